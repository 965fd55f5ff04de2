package web_test

import (
	"fmt"
	"net"
	"regexp"
	"strings"
	"testing"

	st "github.com/camtap/camtap/internal/testrig/streamtest"
	"github.com/camtap/camtap/stream"
	"github.com/camtap/camtap/stream/rtc"
)

var loopbackCandidates = regexp.MustCompile(`a=candidate:.* 127\.0\.0\.1 .*\n`)

func withoutLoopback(answer string) string { return loopbackCandidates.ReplaceAllString(answer, "") }

func TestEveryInterface(t *testing.T) {
	if !st.InNamespace(t) {
		return
	}
	for _, address := range []string{"0.0.0.0", "::", st.OwnAddress} {
		site := serve(t, st.Running(t, 4000), stream.Endpoint{Address: address, Access: tokens}, rtc.ICE{TCP: true})
		page := fmt.Sprintf("http://%s:%d/", st.OwnAddress, portOf(t, site.URL()))
		watch(t, page, st.Options{Token: "look", From: st.OtherAddress, EditAnswer: withoutLoopback}).Expect(t, 5)
	}
}

func TestSilentSTUNServerDoesNotStopViewers(t *testing.T) {
	if !st.InNamespace(t) {
		return
	}
	silent := st.Must(net.ListenPacket("udp", "127.0.0.1:0"))(t)
	defer silent.Close()
	page := serve(t, st.Running(t, 100), stream.Endpoint{}, rtc.ICE{Servers: "stun:" + silent.LocalAddr().String()}).URL()
	client := watch(t, page, st.Options{})
	client.Expect(t, 5)
	if _, _, err := silent.ReadFrom(make([]byte, 1500)); err != nil || !strings.Contains(client.Header.Get("Link"), "stun:") {
		t.Errorf("%v, %v", err, client.Header)
	}
}

func TestFirefoxReachesLoopbackByTheMachinesOwnAddress(t *testing.T) {
	if !st.InNamespace(t) {
		return
	}
	page := serve(t, st.Running(t, 100), stream.Endpoint{}, rtc.ICE{}).URL()
	watch(t, page, st.Options{EditAnswer: func(answer string) string {
		if strings.Contains(withoutLoopback(answer), "a=candidate") {
			t.Errorf("another browser was given more than loopback:\n%s", answer)
		}
		return answer
	}})

	firefox := func(from string) *st.WHEPClient {
		return watch(t, page, st.Options{
			From:      from,
			EditOffer: func(offer string) string { return strings.Replace(offer, "o=-", "o=mozilla...THIS_IS_SDPARTA-99.0", 1) },
			EditAnswer: func(answer string) string {
				return strings.ReplaceAll(withoutLoopback(answer), st.OtherAddress, st.OwnAddress)
			},
		})
	}
	stranger := firefox(st.OtherAddress)
	firefox(st.OwnAddress).Expect(t, 50)
	if stranger.Counts().Frames > 0 {
		t.Error("another host got video from a server on loopback")
	}
}
