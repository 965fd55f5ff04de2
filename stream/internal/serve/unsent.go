package serve

import (
	"net"

	"golang.org/x/sys/unix"
)

const unsentBytes = 64 << 10

// LimitUnsent stops the kernel from holding seconds of video for a slow
// viewer. Unlike a small send buffer, it costs a distant one no throughput.
func LimitUnsent(conn *net.TCPConn) {
	if raw, err := conn.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) {
			_ = unix.SetsockoptInt(int(fd), unix.IPPROTO_TCP, unix.TCP_NOTSENT_LOWAT, unsentBytes)
		})
	}
}
