package serve_test

import (
	"net"
	"net/netip"
	"runtime"
	"testing"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	st "github.com/camtap/camtap/internal/testrig/streamtest"
	"github.com/camtap/camtap/stream/internal/serve"
)

func listenUDP(t *testing.T, address string) *net.UDPConn {
	conn := st.Must(serve.ListenUDP(st.Must(serve.Resolve(address, 0))(t)))(t)
	t.Cleanup(func() { conn.Close() })
	return conn
}

// expectSourceFollowsOwners sends from a socket on every address to a peer, which the kernel would reach from the peer's own address.
func expectSourceFollowsOwners(t *testing.T, every, peerAddress, first, second string) {
	var sources serve.SourceAddresses
	server, peer := sources.Apply(listenUDP(t, every)), listenUDP(t, peerAddress)
	expectSource := func(want string) {
		t.Helper()
		st.Must(server.WriteTo([]byte("video"), peer.LocalAddr()))(t)
		_ = peer.SetReadDeadline(time.Now().Add(time.Minute))
		if _, from, err := peer.ReadFromUDPAddrPort(make([]byte, 16)); err != nil || from.Addr().String() != want {
			t.Fatalf("on %s, the packet came from %s, want %s: %v", every, from, want, err)
		}
	}
	at := serve.Bound(peer.LocalAddr())
	sources.Add("old", at, netip.MustParseAddr(first))
	sources.Add("neighbour", netip.AddrPortFrom(at.Addr(), at.Port()^1), netip.MustParseAddr(second))
	expectSource(first)
	sources.Add("new", at, netip.MustParseAddr(second))
	expectSource(second)
	sources.Remove("old")
	expectSource(second)
	sources.Remove("new")
	expectSource(peerAddress)
}

func TestSourceAddresses(t *testing.T) {
	if !st.InNamespace(t) {
		return
	}
	expectSourceFollowsOwners(t, "0.0.0.0", "127.0.0.1", st.OwnAddress, st.OtherAddress)
	expectSourceFollowsOwners(t, "::", "127.0.0.1", st.OwnAddress, st.OtherAddress)
	st.AddAddress(t, "fd77::1")
	st.AddAddress(t, "fd77::2")
	expectSourceFollowsOwners(t, "::", "::1", "fd77::1", "fd77::2")
}

func TestSocketOnOneAddressSendsPlainly(t *testing.T) {
	conn := listenUDP(t, "127.0.0.1")
	if new(serve.SourceAddresses).Apply(conn) != net.PacketConn(conn) {
		t.Error("the socket was wrapped")
	}
}

// refuseIPv6 makes the kernel answer this goroutine as one that has no IPv6 does.
func refuseIPv6(t *testing.T) {
	runtime.LockOSThread() // for good, so that the filter ends with the thread
	const callOffset, familyOffset = 0, 16
	filter := []unix.SockFilter{
		{Code: unix.BPF_LD | unix.BPF_W | unix.BPF_ABS, K: callOffset},
		{Code: unix.BPF_JMP | unix.BPF_JEQ, K: unix.SYS_SOCKET, Jf: 3},
		{Code: unix.BPF_LD | unix.BPF_W | unix.BPF_ABS, K: familyOffset},
		{Code: unix.BPF_JMP | unix.BPF_JEQ, K: unix.AF_INET6, Jf: 1},
		{Code: unix.BPF_RET, K: unix.SECCOMP_RET_ERRNO | uint32(unix.EAFNOSUPPORT)},
		{Code: unix.BPF_RET, K: unix.SECCOMP_RET_ALLOW},
	}
	program := &unix.SockFprog{Len: uint16(len(filter)), Filter: &filter[0]}
	_ = unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) // without it the next call fails
	if _, _, errno := unix.Syscall(unix.SYS_PRCTL, unix.PR_SET_SECCOMP, unix.SECCOMP_MODE_FILTER, uintptr(unsafe.Pointer(program))); errno != 0 {
		t.Skipf("cannot filter system calls: %v", errno)
	}
}

func TestEveryAddressOnAKernelWithoutIPv6(t *testing.T) {
	if !st.InNamespace(t) {
		return
	}
	refuseIPv6(t)
	at := st.Must(serve.Resolve("::", 8554))(t)
	listener := st.Must(serve.ListenTCP(at, nil))(t)
	defer listener.Close()
	st.Must(serve.ListenUDP(at))(t).Close()
	st.Must(net.Dial("tcp", st.OwnAddress+":8554"))(t).Close()
	// Streams share a server by its address.
	if bound := serve.Bound(listener.Addr()); bound != at {
		t.Errorf("%s was bound as %s", at, bound)
	}
}
