package web_test

import (
	"fmt"
	"net"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/pion/ice/v4"

	st "github.com/camtap/camtap/internal/testrig/streamtest"
	"github.com/camtap/camtap/stream"
	"github.com/camtap/camtap/stream/rtc"
	"github.com/camtap/camtap/stream/web"
)

const ownIPv6, otherIPv6 = "fd77::1", "fd77::2"

// candidateLine's groups are the address and the port.
var candidateLine = regexp.MustCompile(`a=candidate:\S+ \d \w+ \d+ (\S+) (\d+) .*\n`)

// onlyAt leaves an answer the candidates of one address.
func onlyAt(address string) func(answer string) string {
	return func(answer string) string {
		return candidateLine.ReplaceAllStringFunc(answer, func(line string) string {
			if candidateLine.FindStringSubmatch(line)[1] != address {
				return ""
			}
			return line
		})
	}
}

func pageAt(t *testing.T, site *web.Site, address string) string {
	return "http://" + net.JoinHostPort(address, fmt.Sprint(portOf(t, site.URL()))) + "/"
}

// offered returns the addresses that a new viewer is given, sorted, and the port of the last.
func offered(t *testing.T, page string) (addresses []string, port string) {
	t.Helper()
	reply := expect(t, 201, "", "POST", page+"whep?token=look", firefoxOffer, "Content-Type", sdpType)
	for _, match := range candidateLine.FindAllStringSubmatch(reply.Body, -1) {
		addresses, port = append(addresses, match[1]), match[2]
	}
	slices.Sort(addresses)
	return slices.Compact(addresses), port
}

func expectOffered(t *testing.T, page string, want ...string) {
	t.Helper()
	slices.Sort(want)
	if got, _ := offered(t, page); !slices.Equal(got, want) {
		t.Fatalf("the candidates are at %v, want %v", got, want)
	}
}

// expectVideo plays over UDP and over TCP, from one address to another. The
// client ignores a reply that comes from any but the address that it asked.
func expectVideo(t *testing.T, page, from, to string) {
	t.Helper()
	for _, tcp := range []bool{false, true} {
		client := watch(t, page, st.Options{Token: "look", TCP: tcp, From: from, EditAnswer: onlyAt(to)})
		client.Expect(t, 3)
		client.Close()
	}
}

func TestRepliesLeaveFromTheAddressThatWasAsked(t *testing.T) {
	if !st.InNamespace(t) {
		return
	}
	for _, address := range []string{"0.0.0.0", "::", st.OwnAddress} {
		site := serve(t, st.Running(t, 4000), stream.Endpoint{Address: address, Access: tokens}, rtc.ICE{TCP: true})
		expectVideo(t, pageAt(t, site, st.OwnAddress), st.OtherAddress, st.OwnAddress)
	}
}

func TestIPv6(t *testing.T) {
	if !st.InNamespace(t) {
		return
	}
	both := serve(t, st.Running(t, 100), stream.Endpoint{Address: "::", Access: tokens}, rtc.ICE{TCP: true})
	st.AddAddress(t, ownIPv6)
	st.AddAddress(t, otherIPv6)
	expectVideo(t, pageAt(t, both, ownIPv6), otherIPv6, ownIPv6)

	ipv4 := serve(t, st.Running(t, 100), stream.Endpoint{Address: "0.0.0.0", Access: tokens}, rtc.ICE{TCP: true})
	expectOffered(t, pageAt(t, ipv4, st.OwnAddress), "127.0.0.1", st.OwnAddress, st.OtherAddress)
	if _, err := st.Request("GET", pageAt(t, ipv4, ownIPv6), ""); err == nil {
		t.Error("0.0.0.0 answered on IPv6")
	}
}

func TestAddressesThatComeAndGo(t *testing.T) {
	if !st.InNamespace(t) {
		return
	}
	page := pageAt(t, serve(t, st.Running(t, 100), stream.Endpoint{Address: "0.0.0.0", Access: tokens}, rtc.ICE{TCP: true}), "127.0.0.1")
	local := serve(t, st.Running(t, 100), stream.Endpoint{}, rtc.ICE{}).URL()
	steady := watch(t, page, st.Options{Token: "look", From: st.OtherAddress, EditAnswer: onlyAt(st.OwnAddress)})
	for _, address := range []string{"10.78.0.1", "10.79.0.1", "10.78.0.1"} {
		st.AddAddress(t, address)
		expectOffered(t, page, "127.0.0.1", st.OwnAddress, st.OtherAddress, address)
		expectVideo(t, page, st.OtherAddress, address)
		watch(t, local, st.Options{From: address, EditAnswer: onlyAt(address)}).Expect(t, 3)
		st.RemoveAddress(t, address)
	}
	steady.Expect(t, 3)

	_, port := offered(t, page)
	st.AddAddress(t, "10.78.0.1")
	st.Must(net.ListenPacket("udp", "10.78.0.1:"+port))(t).Close() // the socket went with its address
}

func TestICEPortTakenOnOneOfEveryAddress(t *testing.T) {
	if !st.InNamespace(t) {
		return
	}
	taken := st.Must(net.ListenPacket("udp", st.OwnAddress+":8189"))(t)
	defer taken.Close()
	_, err := web.Serve(st.NewSource(t).Feed, stream.Endpoint{Address: "::", Access: tokens}, rtc.ICE{Port: 8189}, nil)
	if err == nil || !strings.Contains(err.Error(), st.OwnAddress+":8189: address already in use") {
		t.Errorf("got %v", err)
	}
}

func TestICEBindsApartFromHTTP(t *testing.T) {
	if !st.InNamespace(t) {
		return
	}
	page := serve(t, st.Running(t, 100), stream.Endpoint{Access: tokens}, rtc.ICE{Address: st.OwnAddress, TCP: true}).URL()
	expectOffered(t, page, st.OwnAddress)
	expectVideo(t, page, st.OtherAddress, st.OwnAddress)

	page = serve(t, st.Running(t, 100), stream.Endpoint{Access: tokens}, rtc.ICE{PublicAddress: st.OwnAddress, TCP: true}).URL()
	expectVideo(t, page, st.OtherAddress, st.OwnAddress)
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

// Firefox and libnice cannot send to loopback.
func TestLoopbackServerIsReachedByTheMachinesOwnAddressAlone(t *testing.T) {
	if !st.InNamespace(t) {
		return
	}
	for _, config := range []rtc.ICE{{}, {PublicAddress: "localhost:9000"}, {PublicAddress: "192.0.2.1", Address: "127.0.0.1"}} {
		page := serve(t, st.Running(t, 100), stream.Endpoint{}, config).URL()
		stranger := watch(t, page, st.Options{From: st.OtherAddress, EditAnswer: onlyAt(st.OwnAddress)})
		watch(t, page, st.Options{From: st.OwnAddress, EditAnswer: onlyAt(st.OwnAddress)}).Expect(t, 30)
		if stranger.Counts().Frames > 0 {
			t.Errorf("%+v: another host got video from a server on loopback", config)
		}
	}
}

func TestLoopbackServerRanksItsOtherAddressesBelowPeerReflexiveOnes(t *testing.T) {
	if !st.InNamespace(t) {
		return
	}
	const peerReflexive = 110 << 24 // RFC 8445, 5.1.2.2
	page := serve(t, st.NewSource(t), stream.Endpoint{}, rtc.ICE{}).URL()
	answer := expect(t, 201, "", "POST", page+"whep", firefoxOffer, "Content-Type", sdpType).Body
	for address, above := range map[string]bool{"127.0.0.1": true, st.OwnAddress: false} {
		candidate := st.Must(ice.UnmarshalCandidate(strings.TrimSpace(candidateLine.FindString(onlyAt(address)(answer))[2:])))(t)
		if candidate.Priority() > peerReflexive != above {
			t.Errorf("%s has priority %d", address, candidate.Priority())
		}
	}
}
