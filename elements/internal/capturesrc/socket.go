package capturesrc

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/camtap/camtap/internal/datagram"
	"github.com/camtap/camtap/internal/netaddress"
)

const (
	// batchSize is the number of datagrams that one system call takes.
	batchSize = 64
	// socketBuffer is asked of the kernel. It holds a tenth of a second at 40 MB/s.
	socketBuffer = 8 << 20
)

// socket is a UDP socket that is read in batches, and tells what the kernel dropped.
// Neither package net nor udpsrc can do that.
type socket struct {
	descriptor
	room    int  // that the kernel gave
	backlog bool // the last batch was full

	messages [batchSize]message
	slots    [batchSize]slot
}

// message is the kernel's mmsghdr.
type message struct {
	unix.Msghdr
	size uint32
}

type slot struct {
	vector unix.Iovec
	from   unix.RawSockaddrInet6
	// The one control message that is asked for.
	control struct {
		unix.Cmsghdr
		dropped uint32
	}
	data []byte
}

func listen(location string) (*socket, error) {
	address, err := netaddress.Parse(location)
	if err != nil {
		return nil, err
	}
	local, err := net.ResolveUDPAddr("udp", address.HostPort)
	if err != nil {
		return nil, err
	}
	var device int
	if name := address.Interface + local.Zone; name != "" {
		found, err := net.InterfaceByName(name)
		if err != nil {
			return nil, fmt.Errorf("this machine has no network interface %q", name)
		}
		device = found.Index
	}
	ip := local.AddrPort().Addr().Unmap()
	if address.Interface != "" && !ip.IsMulticast() {
		return nil, errors.New("an interface is for a multicast group: give this machine's own address alone")
	}
	if !ip.IsValid() { // every address, of both families if the machine has both
		if s, err := openSocket(netip.IPv6Unspecified(), local.Port, 0); !errors.Is(err, unix.EAFNOSUPPORT) {
			return s, err
		}
		ip = netip.IPv4Unspecified()
	}
	return openSocket(ip, local.Port, device)
}

func openSocket(ip netip.Addr, port, device int) (*socket, error) {
	family, local := unix.AF_INET6, unix.Sockaddr(&unix.SockaddrInet6{Addr: ip.As16(), Port: port, ZoneId: uint32(device)})
	if ip.Is4() {
		family, local = unix.AF_INET, &unix.SockaddrInet4{Addr: ip.As4(), Port: port}
	}
	fd, err := unix.Socket(family, unix.SOCK_DGRAM|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	s := &socket{descriptor: descriptor(fd)}
	if err := s.bind(ip, local, device); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	memory := make([]byte, batchSize*datagram.MaxSize)
	for i := range s.slots {
		slot, m := &s.slots[i], &s.messages[i]
		slot.data = memory[i*datagram.MaxSize:][:datagram.MaxSize]
		slot.vector.Base = &slot.data[0]
		slot.vector.SetLen(len(slot.data))
		m.Name, m.Iov, m.Control = (*byte)(unsafe.Pointer(&slot.from)), &slot.vector, (*byte)(unsafe.Pointer(&slot.control))
		m.SetIovlen(1)
	}
	return s, nil
}

func (s *socket) bind(ip netip.Addr, local unix.Sockaddr, device int) error {
	fd := int(s.descriptor)
	set := func(level, option, value int) error { return unix.SetsockoptInt(fd, level, option, value) }
	if set(unix.SOL_SOCKET, unix.SO_RCVBUFFORCE, socketBuffer) != nil {
		_ = set(unix.SOL_SOCKET, unix.SO_RCVBUF, socketBuffer) // the kernel gives what it allows
	}
	s.room, _ = unix.GetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUF) // on failure it is zero, and counts as small
	err := set(unix.SOL_SOCKET, unix.SO_RXQ_OVFL, 1)
	if ip.IsMulticast() { // other programs may listen to the group too
		err = errors.Join(err, set(unix.SOL_SOCKET, unix.SO_REUSEADDR, 1))
	}
	if ip.Is6() {
		err = errors.Join(err, set(unix.IPPROTO_IPV6, unix.IPV6_V6ONLY, 0))
	}
	if err != nil {
		return err
	}
	switch err := unix.Bind(fd, local); {
	case errors.Is(err, unix.EADDRNOTAVAIL):
		return fmt.Errorf("%v is not an address of this machine: give the one that the sender sends to, or none", ip)
	case err != nil || !ip.IsMulticast():
		return err
	case ip.Is4():
		err = unix.SetsockoptIPMreqn(fd, unix.IPPROTO_IP, unix.IP_ADD_MEMBERSHIP, &unix.IPMreqn{Multiaddr: ip.As4(), Ifindex: int32(device)})
		return joinError(err)
	default:
		err = unix.SetsockoptIPv6Mreq(fd, unix.IPPROTO_IPV6, unix.IPV6_JOIN_GROUP, &unix.IPv6Mreq{Multiaddr: ip.As16(), Interface: uint32(device)})
		return joinError(err)
	}
}

func joinError(err error) error {
	if errors.Is(err, unix.ENODEV) {
		return errors.New("no route leads to the group: name the network interface, as in ?interface=eth0")
	}
	return err
}

// waitForBatch waits for more datagrams, as waking for each costs more than all else.
func (s *socket) waitForBatch() {
	if s.room >= socketBuffer/2 {
		time.Sleep(2 * time.Millisecond)
		return
	}
	// A socket of the usual size holds two milliseconds of gigabit Ethernet, and time.Sleep takes one at least.
	_ = unix.Nanosleep(new(unix.NsecToTimespec(int64(250*time.Microsecond))), nil) // a shorter sleep does no harm
}

// receive lends take each datagram that is waiting, up to one batch, with the kernel's count of drops before it.
func (s *socket) receive(take func(data []byte, from netip.Addr, dropped uint32)) error {
	for i := range s.messages {
		s.messages[i].Namelen = unix.SizeofSockaddrInet6
		s.messages[i].SetControllen(int(unsafe.Sizeof(s.slots[i].control)))
		s.slots[i].control.dropped = 0 // the kernel leaves a count of zero out
	}
	n, _, errno := unix.Syscall6(unix.SYS_RECVMMSG, uintptr(s.descriptor), uintptr(unsafe.Pointer(&s.messages[0])), batchSize, 0, 0, 0)
	s.backlog = errno == 0 && n == batchSize
	if errno == unix.EAGAIN || errno == unix.EINTR {
		return nil
	} else if errno != 0 {
		return errno
	}
	for i := range n {
		slot := &s.slots[i]
		take(slot.data[:s.messages[i].size], slot.sender(), slot.control.dropped)
	}
	return nil
}

func (s *slot) sender() netip.Addr {
	if s.from.Family == unix.AF_INET { // whose address lies where the other family has its flow
		return netip.AddrFrom4([4]byte(binary.NativeEndian.AppendUint32(make([]byte, 0, 4), s.from.Flowinfo)))
	}
	return netip.AddrFrom16(s.from.Addr).Unmap()
}

// dropped returns the kernel's count of drops so far, or zero if it will not tell.
func (s *socket) dropped() uint32 {
	var counts [unix.SK_MEMINFO_VARS]uint32
	size := uint32(unsafe.Sizeof(counts))
	_, _, _ = unix.Syscall6(unix.SYS_GETSOCKOPT, uintptr(s.descriptor), unix.SOL_SOCKET, unix.SO_MEMINFO,
		uintptr(unsafe.Pointer(&counts)), uintptr(unsafe.Pointer(&size)), 0)
	return counts[unix.SK_MEMINFO_DROPS]
}

// dropAdvice says what to do about datagrams that the kernel drops.
func (s *socket) dropAdvice() string {
	if s.room < socketBuffer {
		return fmt.Sprintf("give it more room with sysctl -w net.core.rmem_max=%d", socketBuffer)
	}
	return "the pipeline is too slow for the stream"
}
