package rtsp

import (
	"context"
	"crypto/tls"
	"net"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/pion/rtcp"
	"golang.org/x/sys/unix"

	"github.com/camtap/camtap/stream"
	"github.com/camtap/camtap/stream/internal/senderreport"
)

const socketInterval = 100 * time.Millisecond

// feedback tells a viewer what has reached its player or server.
type feedback struct {
	viewer *stream.Viewer
	// socket carries the video, and tells much sooner than receiver reports. It is nil over UDP and in an HTTP tunnel.
	socket syscall.RawConn

	written  atomic.Int64 // payload bytes given to gortsplib
	overhead int64        // other bytes that the socket has taken: headers, RTSP, RTCP and TLS
	lost     int64
}

// hear also asks for a keyframe when a receiver does, or counts more packets lost.
func (f *feedback) hear(packet rtcp.Packet) {
	switch packet := packet.(type) {
	case *rtcp.PictureLossIndication, *rtcp.FullIntraRequest:
		f.viewer.ReportLoss()
	case *rtcp.ReceiverReport:
		for _, report := range packet.Reports {
			total := senderreport.TotalLost(report)
			if total > max(f.lost, 0) {
				f.viewer.ReportLoss()
			}
			if f.lost = total; f.socket == nil {
				f.viewer.ReportPackets(uint16(report.LastSequenceNumber), total)
			}
		}
	}
}

// watchSocket reports what TCP has delivered, until ctx ends.
func (f *feedback) watchSocket(ctx context.Context) {
	for tick := time.Tick(socketInterval); f.socket != nil; {
		select {
		case <-ctx.Done():
			return
		case <-tick:
		}
		if info, queued, ok := tcpState(f.socket); ok {
			// The difference is the overhead less what gortsplib still holds, so its highest value is the overhead.
			delivered := int64(info.Bytes_acked)
			f.overhead = max(f.overhead, delivered+int64(queued)-f.written.Load())
			f.viewer.ReportBytes(delivered - f.overhead)
		}
	}
}

// socketOf returns nil for a connection that does not show its socket.
func socketOf(conn net.Conn) syscall.RawConn {
	if secure, ok := conn.(*tls.Conn); ok {
		conn = secure.NetConn()
	}
	if plain, ok := conn.(syscall.Conn); ok {
		if socket, err := plain.SyscallConn(); err == nil {
			return socket
		}
	}
	return nil
}

// tcpState gives the kernel's figures, and the bytes that are not yet acknowledged. In this order
// an acknowledgement that comes between the two questions is counted in neither, and never in both.
func tcpState(socket syscall.RawConn) (info *unix.TCPInfo, queued int, ok bool) {
	if socket != nil {
		_ = socket.Control(func(fd uintptr) { // a closed socket has no state
			var err error
			if info, err = unix.GetsockoptTCPInfo(int(fd), unix.IPPROTO_TCP, unix.TCP_INFO); err == nil {
				queued, _ = unix.IoctlGetInt(int(fd), unix.SIOCOUTQ)
				ok = true
			}
		})
	}
	return info, queued, ok
}
