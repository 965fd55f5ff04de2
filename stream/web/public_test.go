package web_test

import (
	"context"
	"net"
	"net/netip"
	"strings"
	"sync/atomic"
	"testing"

	"golang.org/x/net/dns/dnsmessage"

	st "github.com/camtap/camtap/internal/testrig/streamtest"
	"github.com/camtap/camtap/stream"
	"github.com/camtap/camtap/stream/rtc"
	"github.com/camtap/camtap/stream/web"
)

// nameServer answers all of this process's questions. It knows camera.test, and fails while that has no address.
type nameServer struct{ address atomic.Pointer[netip.Addr] }

func startNameServer(t *testing.T) *nameServer {
	s, conn := &nameServer{}, st.Must(net.ListenPacket("udp", "127.0.0.1:0"))(t)
	t.Cleanup(func() { conn.Close() })
	net.DefaultResolver = &net.Resolver{PreferGo: true, Dial: func(context.Context, string, string) (net.Conn, error) {
		return net.Dial("udp", conn.LocalAddr().String())
	}}
	go func() {
		for buffer := make([]byte, 1500); ; {
			var message dnsmessage.Message
			n, from, err := conn.ReadFrom(buffer)
			if err != nil || message.Unpack(buffer[:n]) != nil {
				return
			}
			s.answer(&message)
			reply, _ := message.Pack()
			_, _ = conn.WriteTo(reply, from)
		}
	}()
	return s
}

func (s *nameServer) answer(message *dnsmessage.Message) {
	message.Response, message.RecursionAvailable = true, true
	switch question, address := message.Questions[0], s.address.Load(); {
	case address == nil:
		message.RCode = dnsmessage.RCodeServerFailure
	case question.Name.String() != "camera.test.":
		message.RCode = dnsmessage.RCodeNameError
	case question.Type == dnsmessage.TypeA:
		message.Answers = []dnsmessage.Resource{{
			Header: dnsmessage.ResourceHeader{Name: question.Name, Class: question.Class},
			Body:   &dnsmessage.AResource{A: address.As4()},
		}}
	}
}

func TestPublicNameIsFollowed(t *testing.T) {
	if !st.InNamespace(t) {
		return
	}
	names, source := startNameServer(t), st.NewSource(t)
	page := serve(t, source, stream.Endpoint{}, rtc.ICE{Address: st.OwnAddress, PublicAddress: "camera.test:9000"}).URL()
	if got := source.Warnings(); len(got) != 1 || !strings.Contains(got[0], "camera.test cannot be looked up yet") {
		t.Errorf("warnings: %q", got)
	}
	expectOffered(t, page, st.OwnAddress)
	for _, address := range []string{"192.0.2.1", "192.0.2.2"} {
		names.address.Store(new(netip.MustParseAddr(address)))
		// A viewer does not wait long for a name server, so on a busy machine the first may get the old address.
		st.Await(t, "the name's new address", func() bool {
			answer := expect(t, 201, "", "POST", page+"whep", firefoxOffer, "Content-Type", sdpType).Body
			return strings.Contains(answer, " "+address+" 9000 ")
		})
	}
	_, err := web.Serve(source.Feed, stream.Endpoint{}, rtc.ICE{PublicAddress: "wrong.test"}, nil)
	if err == nil || !strings.Contains(err.Error(), `"wrong.test" is neither`) {
		t.Errorf("a name that does not exist gave %v", err)
	}
	names.address.Store(nil)
	expectOffered(t, page, st.OwnAddress, "192.0.2.2")
}
