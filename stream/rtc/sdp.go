package rtc

import (
	"errors"
	"fmt"
	"net/netip"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pion/sdp/v3"
	"github.com/pion/webrtc/v4"

	"github.com/camtap/camtap/stream"
)

const constrainedBaseline = "42e01f"

// Public candidates rank below the local ones of their protocol, so a direct path wins.
const udpPriority, tcpPriority = 2_000_000_000, 1_000_000_000

// udpHostCandidate's groups are the priority and the address.
var udpHostCandidate = regexp.MustCompile(`a=candidate:\S+ \d udp (\d+) (\S+) \d+ typ host`)

var errNoH264 = errors.New("the offer does not receive H.264 video with packetization-mode=1; the browser may lack an H.264 decoder")

func h264Codec(payloadType uint8, parameters string) webrtc.RTPCodecParameters {
	return webrtc.RTPCodecParameters{
		RTPCodecCapability: webrtc.RTPCodecCapability{MimeType: webrtc.MimeTypeH264, ClockRate: stream.ClockRate, SDPFmtpLine: parameters},
		PayloadType:        webrtc.PayloadType(payloadType),
	}
}

// profileOf returns an SPS's profile-level-id, or the commonest if there is none yet.
func profileOf(sps []byte) string {
	if len(sps) < 4 {
		return constrainedBaseline
	}
	return fmt.Sprintf("%x", sps[1:4])
}

// chooseCodec picks the offer's H.264 format that is nearest the stream's
// profile. Any other is the fallback: browsers decode more profiles than they offer.
func chooseCodec(offer *sdp.SessionDescription, profile string) (webrtc.RTPCodecParameters, error) {
	var best webrtc.RTPCodecParameters
	bestFit := -1
	for _, media := range offer.MediaDescriptions {
		_, sendOnly := media.Attribute("sendonly")
		_, inactive := media.Attribute("inactive")
		if media.MediaName.Media != "video" || sendOnly || inactive {
			continue
		}
		section := sdp.SessionDescription{MediaDescriptions: []*sdp.MediaDescription{media}}
		codecs := section.GetCodecMap()
		for _, name := range media.MediaName.Formats {
			number, err := strconv.ParseUint(name, 10, 7)
			codec := codecs[uint8(number)]
			if err != nil || !strings.EqualFold(codec.Name, "H264") || parameter(codec.Fmtp, "packetization-mode") != "1" {
				continue
			}
			if fit := profileFit(parameter(codec.Fmtp, "profile-level-id"), profile); fit > bestFit {
				best, bestFit = h264Codec(codec.PayloadType, codec.Fmtp), fit
			}
		}
	}
	if bestFit < 0 {
		return best, errNoH264
	}
	return best, nil
}

// profileFit ranks an offered profile: the stream's own, then those that include it, then the rest.
func profileFit(offered, profile string) int {
	switch {
	case len(offered) != len(profile):
		return 0
	case offered[:2] == "42" && profile[:2] == "42" && offered[2] == 'e':
		return 4 // constrained baseline, which hardware decoders take
	case offered[:2] == profile[:2]:
		return 3
	case offered[:2] > profile[:2]:
		return 2
	}
	return 1
}

func parameter(parameters, name string) string {
	for pair := range strings.SplitSeq(strings.ToLower(parameters), ";") {
		if value, ok := strings.CutPrefix(strings.TrimSpace(pair), name+"="); ok {
			return value
		}
	}
	return ""
}

// attributeValues returns the values of an attribute in SDP or a fragment of it.
func attributeValues(text, name string) []string {
	var values []string
	for line := range strings.Lines(text) {
		if value, ok := strings.CutPrefix(strings.TrimSpace(line), "a="+name+":"); ok {
			values = append(values, value)
		}
	}
	return values
}

// withOneTransport returns what answerTo makes of an offer. pion rejects every section that is not in a
// bundle, and webrtcbin by default offers none. So the video is given a bundle of its own, which only pion sees.
func withOneTransport(offer *sdp.SessionDescription, text string, answerTo func(string) (string, error)) (string, error) {
	video := slices.IndexFunc(offer.MediaDescriptions, func(media *sdp.MediaDescription) bool { return media.MediaName.Media == "video" })
	if _, bundled := offer.Attribute("group"); bundled || video < 0 {
		return answerTo(text)
	}
	mid, _ := offer.MediaDescriptions[video].Attribute("mid")
	text, err := answerTo(strings.Replace(text, "\nm=", "\na=group:BUNDLE "+mid+"\r\nm=", 1))
	if err != nil {
		return "", err
	}
	var answer sdp.SessionDescription
	if err := answer.UnmarshalString(text); err != nil {
		return "", err
	}
	answer.Attributes = slices.DeleteFunc(answer.Attributes, func(a sdp.Attribute) bool { return a.Key == "group" })
	// pion puts the candidates in the first section, which may be the rejected audio.
	var candidates []sdp.Attribute
	for _, media := range answer.MediaDescriptions {
		media.Attributes = slices.DeleteFunc(media.Attributes, func(a sdp.Attribute) bool {
			moves := a.Key == "candidate" || a.Key == "end-of-candidates"
			if moves {
				candidates = append(candidates, a)
			}
			return moves
		})
		if id, _ := media.Attribute("mid"); id == mid {
			media.Attributes = append(media.Attributes, candidates...)
		}
	}
	unbundled, err := answer.Marshal()
	return string(unbundled), err
}

// preferLoopback ranks the machine's other addresses below a peer-reflexive candidate, which is what a browser's own end
// of loopback counts as. Chromium would otherwise choose one of them, and lose the video when that network goes.
func preferLoopback(answer string) string {
	const belowPeerReflexive = 1_800_000_000
	return udpHostCandidate.ReplaceAllStringFunc(answer, func(line string) string {
		match := udpHostCandidate.FindStringSubmatch(line)
		if ip, err := netip.ParseAddr(match[2]); err != nil || ip.IsLoopback() {
			return line
		}
		return strings.Replace(line, " udp "+match[1], " udp "+strconv.Itoa(belowPeerReflexive), 1)
	})
}

// addCandidates advertises the ICE port under its public addresses too. Checks
// sent there arrive on the port like any other, so the agent need not know.
func addCandidates(answer string, public []netip.AddrPort, port uint16, withTCP bool) string {
	var lines []string
	for i, at := range public {
		if at.Port() == 0 {
			at = netip.AddrPortFrom(at.Addr(), port)
		}
		lines = append(lines, fmt.Sprintf("a=candidate:public%d 1 udp %d %s %d typ host\r\n", i, udpPriority-i, at.Addr(), at.Port()))
		if withTCP {
			lines = append(lines, fmt.Sprintf("a=candidate:publictcp%d 1 tcp %d %s %d typ host tcptype passive\r\n", i, tcpPriority-i, at.Addr(), at.Port()))
		}
	}
	all := slices.Collect(strings.Lines(answer))
	first := slices.IndexFunc(all, func(line string) bool { return strings.HasPrefix(line, "a=candidate:") })
	if first < 0 {
		return answer
	}
	return strings.Join(slices.Insert(all, first, lines...), "")
}
