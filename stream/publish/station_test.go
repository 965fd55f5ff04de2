package publish_test

import (
	"fmt"
	"net"
	"net/netip"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pion/rtcp"
	"github.com/pion/rtp"

	st "github.com/camtap/camtap/internal/testrig/streamtest"
)

// station listens for bare RTP, and like a real one begins at a keyframe.
type station struct {
	st.Tally
	address string
	reports st.Reports
	sender  atomic.Value // the address that the latest packet came from
}

// receive hands on each datagram that comes to an address, and returns that with its port.
func receive(t *testing.T, address string, take func(datagram []byte, from netip.Addr)) string {
	network := "udp4"
	if strings.HasPrefix(address, "[") {
		network = "udp6"
	}
	socket := st.Must(net.ListenPacket(network, address))(t).(*net.UDPConn)
	t.Cleanup(func() { socket.Close() })
	go func() {
		for {
			datagram := make([]byte, 1500)
			size, from, err := socket.ReadFromUDPAddrPort(datagram)
			if err != nil {
				return
			}
			take(datagram[:size], from.Addr())
		}
	}()
	return socket.LocalAddr().String()
}

func startStation(t *testing.T, address string) *station {
	s, seen := &station{}, map[[2]uint32]bool{}
	depacketise := st.Depacketiser(func(frame st.Frame) {
		if frame.Key() || s.Counts().Frames > 0 {
			s.Add(frame)
		}
	})
	s.address = receive(t, address, func(datagram []byte, from netip.Addr) {
		var packet rtp.Packet
		if packet.Unmarshal(datagram) != nil || packet.PayloadType != 96 {
			return
		}
		// What is sent to a group comes twice, as both ends of the namespace's link are here.
		if id := [2]uint32{packet.SSRC, uint32(packet.SequenceNumber)}; !seen[id] {
			seen[id] = true
			s.sender.Store(from.String())
			s.reports.AddRTP(&packet)
			depacketise(&packet)
		}
	})
	return s
}

func TestStationMayStartLate(t *testing.T) {
	t.Parallel()
	if !st.InNamespace(t) {
		return
	}
	source := st.Running(t, 3000)
	start(t, source, "rtp://localhost")
	st.Await(t, "frames to be refused", func() bool { return source.Stats().Publishing && source.Written() > 20 })
	startStation(t, "127.0.0.1:5600").Expect(t, 10)
	if len(source.Warnings()) > 0 {
		t.Error(source.Warnings())
	}
}

func TestStationsByBroadcastMulticastAndIPv6(t *testing.T) {
	t.Parallel()
	if !st.InNamespace(t) {
		return
	}
	expect := func(target, listener string) {
		station, source := startStation(t, listener), st.Running(t, 100)
		start(t, source, "rtp://"+target)
		station.Expect(t, 3)
	}
	expect("10.77.0.255", ":5600")
	expect("255.255.255.255:5602", ":5602")
	expect("224.0.0.1:5604", ":5604") // every host is in this group, and in ff02::1
	st.AddAddress(t, "fe80::1")
	expect("[::1]:5606", "[::]:5606")
	expect("[ff02::1%25lan]:5608", "[::]:5608")
}

func TestStationIsReachedWhenTheNetworkChanges(t *testing.T) {
	t.Parallel()
	if !st.InNamespace(t) {
		return
	}
	st.IP(t, "route delete default")
	station, source := startStation(t, ":5600"), st.Running(t, 100)
	start(t, source, "rtp://224.0.0.1")
	st.Await(t, "a warning", func() bool { return len(source.Warnings()) > 0 })
	if warning := source.Warnings()[0]; !strings.Contains(warning, "rtp://224.0.0.1: network is unreachable") {
		t.Error(warning)
	}
	st.IP(t, "route add 224.0.0.0/4 dev lan src "+st.OwnAddress)
	st.Await(t, "video by the new route", func() bool { return station.sender.Load() == st.OwnAddress })
	st.AddAddress(t, "10.77.0.3")
	st.IP(t, "route replace 224.0.0.0/4 dev lan src 10.77.0.3")
	st.Await(t, "video from the new address", func() bool { return station.sender.Load() == "10.77.0.3" })
}

func TestStationGetsCaptureTimeOnTheNextPortIfThatIsSafeOrAskedFor(t *testing.T) {
	t.Parallel()
	if !st.InNamespace(t) {
		return
	}
	listen := func(host string, port int) *station {
		s := startStation(t, fmt.Sprint(host, ":", port))
		receive(t, fmt.Sprint(host, ":", port+1), func(datagram []byte, _ netip.Addr) {
			if packets, err := rtcp.Unmarshal(datagram); err == nil {
				s.reports.AddRTCP(packets[0])
			}
		})
		return s
	}
	without := []*station{listen("127.0.0.1", 5600), listen("127.0.0.1", 5602)}
	start(t, st.Running(t, 100), "rtp://127.0.0.1 rtp://127.0.0.1:5602?rtcp=off")
	for target, with := range map[string]*station{"127.0.0.2:5600?rtcp=on": listen("127.0.0.2", 5600), "127.0.0.2:5602": listen("127.0.0.2", 5602)} {
		source := startSilent(t, "rtp://"+target)
		with.reports.ExpectCaptureTime(t, source, time.Hour, true)
		with.reports.ExpectCaptureTime(t, source, time.Minute, false)
	}
	for _, s := range without {
		if s.Expect(t, 3); s.reports.Count() > 0 {
			t.Errorf("%s got %d reports", s.address, s.reports.Count())
		}
	}
}
