package capturesrc_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"net"
	"slices"
	"strings"
	"testing"

	"golang.org/x/net/ipv4"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/gsttest"
	"github.com/camtap/camtap/internal/testrig/streamtest"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

func packetStat(p *gsttest.Pipeline, name string) int {
	count, _ := p.El("in").Get("stats").(gstkit.Structure).Int(name)
	return int(count)
}

func expectWarning(p *gsttest.Pipeline, text string) {
	p.Until("a warning of "+text, func() bool { return strings.Contains(fmt.Sprint(p.Warnings), text) })
}

func dial(t *testing.T, from, to string) *net.UDPConn {
	conn := must(net.DialUDP("udp", &net.UDPAddr{IP: net.ParseIP(from)}, must(net.ResolveUDPAddr("udp", to))(t)))(t)
	t.Cleanup(func() { conn.Close() })
	return conn
}

func TestRowsInDatagramsMakeFramesAndALostOneIsConcealed(t *testing.T) {
	const width, height = 64, 24
	address := testenv.FreeUDPAddress(t)
	p := gsttest.New(t, "capturesrc name=in location=udp://%s packet-header=4 packet-counter=1:2:le packet-range=0-%d packet-payload=%d"+
		" ! rawparse width=%[3]d height=%d pixels=gray8"+out, address, height-1, width, height)
	p.To(gstkit.Paused) // the kernel keeps them, so that no wait can run out between two
	sender, pixels := dial(t, "", address), noise(4*width*height)
	var order []int
	for row := 20; row < 4*height; row++ {
		order = append(order, row)
	}
	order[27], order[28] = order[28], order[27] // across the end of a frame
	order = slices.DeleteFunc(order, func(row int) bool { return row == 2*height+5 })
	for i, row := range order {
		must(sender.Write(slices.Concat([]byte{9, byte(row % height), 0, 9}, pixels[row*width:][:width])))(t)
		if i == 40 {
			must(sender.Write([]byte("some other news")))(t)
		}
	}
	p.To(gstkit.Playing)
	copy(pixels[(2*height+5)*width:][:width], pixels[(height+5)*width:])
	for n := 1; n < 4; n++ {
		if got := p.Next("out"); !bytes.Equal(got.Data, pixels[n*width*height:][:width*height]) || got.Corrupted != (n == 2) {
			t.Fatalf("frame %d is wrong; corrupted: %v", n, got.Corrupted)
		}
	}
	if packetStat(p, "lost") != 1 || packetStat(p, "rejected") != 1 || packetStat(p, "reordered") == 0 {
		t.Errorf("counted %v", p.El("in").Get("stats"))
	}
	expectWarning(p, "datagrams lost: 1")
}

func TestWhatTheKernelDropsIsCountedAndKeepsBareFramesInStep(t *testing.T) {
	const size, sent = 200 * 250, 1000 // far more than a socket holds
	address := testenv.FreeUDPAddress(t)
	p := gsttest.New(t, "capturesrc name=in location=udp://%s ! rawparse name=p width=200 height=750 pixels=gray8 ! appsink name=out sync=false", address)
	p.To(gstkit.Paused)
	sender := dial(t, "", address)
	send := func(from, to int) {
		for n := from; n < to; n++ {
			must(sender.Write(bytes.Repeat([]byte{byte(n % 3)}, size)))(t)
		}
	}
	send(0, sent)
	p.To(gstkit.Playing)
	p.Until("every datagram to be counted", func() bool { return packetStat(p, "datagrams")+packetStat(p, "kernel-drops") == sent })
	expectWarning(p, "dropped by this machine's kernel")
	for n := sent; n < sent+5; n++ {
		send(n, n+1)
		p.Until("the datagram", func() bool { return packetStat(p, "datagrams")+packetStat(p, "kernel-drops") == n+1 })
	}
	stats := func() gstkit.Structure { return p.El("p").Get("stats").(gstkit.Structure) }
	p.Until("every frame to be counted", func() bool { return stats().Value("frames").(uint64)+stats().Value("dropped").(uint64) == (sent+5)/3 })
	for range stats().Value("frames").(uint64) {
		if got := p.Next("out").Data; got[0] != 0 || got[size] != 1 || got[2*size] != 2 {
			t.Fatal("a frame is out of step")
		}
	}
}

func TestASecondHostIsNotMixedIn(t *testing.T) {
	address := testenv.FreeUDPAddress(t)
	p := gsttest.New(t, "capturesrc name=in location=udp://%s"+out, address)
	p.To(gstkit.Paused)
	for _, from := range []string{"127.0.0.1", "127.0.0.2", "127.0.0.1"} {
		must(dial(t, from, address).Write([]byte(from)))(t)
	}
	p.To(gstkit.Playing)
	if got, first := receive(p, 18); string(got) != "127.0.0.1127.0.0.1" || first.PTS == gstkit.NoTime {
		t.Errorf("got %q at %v", got, first.PTS)
	}
	expectWarning(p, "it is from 127.0.0.2")
}

func TestMulticastAndEveryAddress(t *testing.T) {
	if !streamtest.InNamespace(t) {
		return
	}
	group := gsttest.Play(t, "capturesrc location=udp://239.7.7.7:5000?interface=lo"+out)
	other := gsttest.Play(t, "capturesrc location=udp://239.7.7.8:5000?interface=lo"+out)
	every := gsttest.Play(t, "capturesrc location=udp://:5001 packet-header=2"+out)
	sender := ipv4.NewPacketConn(must(net.ListenPacket("udp4", "127.0.0.1:0"))(t))
	defer sender.Close()
	must(0, sender.SetMulticastInterface(must(net.InterfaceByName("lo"))(t)))(t)
	for _, to := range []string{"239.7.7.7:5000", "239.7.7.8:5000", "127.0.0.1:5001"} {
		must(sender.WriteTo([]byte(to), nil, must(net.ResolveUDPAddr("udp", to))(t)))(t)
	}
	if got := fmt.Sprintf("%s %s %s", group.Next("out").Data, other.Next("out").Data, every.Next("out").Data); got != "239.7.7.7:5000 239.7.7.8:5000 7.0.0.1:5001" {
		t.Errorf("got %q", got)
	}
	for location, want := range map[string]string{"udp://:5001": "already in use", "udp://10.77.0.9:5000": "not an address of this machine"} {
		if err := gsttest.Failure(t, "capturesrc location=%s ! fakesink", location); !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", location, err)
		}
	}
}

func TestALossReachesTheParserThroughLogicSample(t *testing.T) {
	address := testenv.FreeUDPAddress(t)
	p := gsttest.New(t, "capturesrc location=udp://%s packet-counter=0:2:be ! logicsample unit=2 channels=0-7"+
		" ! rawparse width=4 height=4 pixels=gray8"+out, address)
	p.To(gstkit.Paused)
	sender := dial(t, "", address)
	for _, number := range []uint16{7, 9} {
		must(sender.Write(append(binary.BigEndian.AppendUint16(nil, number), noise(32)...)))(t)
	}
	p.To(gstkit.Playing)
	expectWarning(p, "an unknown number of bytes was lost")
}

func TestATCPStreamEndsWithItsServerOrWaitsForIt(t *testing.T) {
	server := must(net.Listen("tcp", "127.0.0.1:0"))(t)
	defer server.Close()
	content := noise(600_000)
	serve := func() {
		if conn, err := server.Accept(); err == nil {
			_, _ = conn.Write(content)
			conn.Close()
		}
	}
	go serve()
	p := gsttest.Play(t, "capturesrc location=tcp://%s"+out, server.Addr())
	if got, _ := receive(p, len(content)); !bytes.Equal(got, content) || len(p.Collect("out")) > 0 {
		t.Error("the bytes differ")
	}

	p = gsttest.Play(t, "capturesrc loop=true is-live=true location=tcp://%s"+out, server.Addr())
	for range 2 {
		go serve()
		if got, first := receive(p, len(content)); !bytes.Equal(got, content) || !first.Discont {
			t.Errorf("the bytes differ, or discont is %v", first.Discont)
		}
	}
	expectWarning(p, "went away")
	p.To(gstkit.Null) // while the server is silent

	server.Close()
	if err := gsttest.Failure(t, "capturesrc location=tcp://%s ! fakesink", server.Addr()); !strings.Contains(err.Error(), "connection refused") {
		t.Errorf("got %v", err)
	}
	expectWarning(gsttest.Play(t, "capturesrc loop=true location=tcp://%s"+out, server.Addr()), "connection refused; waiting for it")
}
