package rtc

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/pion/rtcp"
	"github.com/pion/rtp"
	"github.com/pion/sdp/v3"
	"github.com/pion/webrtc/v4"

	"github.com/camtap/camtap/stream"
	"github.com/camtap/camtap/stream/internal/senderreport"
)

var (
	nackFeedback    = webrtc.RTCPFeedback{Type: webrtc.TypeRTCPFBNACK}
	arrivalFeedback = webrtc.RTCPFeedback{Type: webrtc.TypeRTCPFBTransportCC}
)

// videoSender writes a viewer's packets to a connection, and acts on the RTCP that comes back.
//
// A packet that cannot be written is a lost packet. ICE decides when the peer has gone.
type videoSender struct {
	viewer                 *stream.Viewer
	ssrc                   uint32
	playoutID, transportID uint8 // of header extensions; 0 if not agreed
	writeRTP               func(*rtp.Packet) error

	mu            sync.Mutex
	history       history
	playout       playout
	hearsArrivals bool // the peer reports arrivals many times a second, so its receiver reports add nothing
}

func newVideoSender(viewer *stream.Viewer, agreed webrtc.RTPSendParameters, writeRTP func(*rtp.Packet) error) *videoSender {
	s := &videoSender{viewer: viewer, ssrc: uint32(agreed.Encodings[0].SSRC), writeRTP: writeRTP}
	// With arrival reports, loss is counted from the NACKs, so they are of use only together.
	asksAgain := slices.ContainsFunc(agreed.Codecs, func(c webrtc.RTPCodecParameters) bool { return slices.Contains(c.RTCPFeedback, nackFeedback) })
	for _, extension := range agreed.HeaderExtensions {
		switch {
		case extension.URI == playoutDelayURI:
			s.playoutID = uint8(extension.ID)
		case extension.URI == sdp.TransportCCURI && asksAgain:
			s.transportID = uint8(extension.ID)
		}
	}
	return s
}

func (s *videoSender) write(_ context.Context, packet *rtp.Packet, _ time.Time) error {
	packet.SSRC = s.ssrc // for the sender reports
	now := time.Now()
	s.mu.Lock()
	sent := sentPacket{
		payload: packet.Payload, timestamp: packet.Timestamp, sequence: packet.SequenceNumber, marker: packet.Marker,
		playoutDelay: s.playout.delay(now),
	}
	s.history.add(sent, now)
	s.mu.Unlock()
	s.transmit(sent)
	return nil
}

// transmit gives the same bytes each time. SRTP must never encrypt two different packets under one sequence number.
func (s *videoSender) transmit(sent sentPacket) {
	packet := rtp.Packet{Payload: sent.payload, Header: rtp.Header{
		Version: 2, Marker: sent.marker, SequenceNumber: sent.sequence, Timestamp: sent.timestamp,
	}}
	// An id that does not fit is only a lost hint.
	if s.playoutID != 0 {
		_ = packet.SetExtension(s.playoutID, playoutExtension(sent.playoutDelay))
	}
	if s.transportID != 0 {
		// The connection has one stream, so the stream's numbers serve for the whole transport.
		_ = packet.SetExtension(s.transportID, []byte{byte(sent.sequence >> 8), byte(sent.sequence)})
	}
	_ = s.writeRTP(&packet)
}

func (s *videoSender) hear(packets []rtcp.Packet) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, packet := range packets {
		switch packet := packet.(type) {
		case *rtcp.PictureLossIndication, *rtcp.FullIntraRequest:
			s.viewer.ReportLoss()
		case *rtcp.TransportLayerNack:
			s.resend(packet.Nacks)
		case *rtcp.TransportLayerCC:
			if s.transportID != 0 && packet.PacketStatusCount > 0 {
				s.hearsArrivals = true
				s.viewer.ReportPackets(packet.BaseSequenceNumber+packet.PacketStatusCount-1, s.history.lost)
			}
		case *rtcp.ReceiverReport:
			for _, report := range packet.Reports {
				if report.SSRC == s.ssrc && !s.hearsArrivals {
					s.viewer.ReportPackets(uint16(report.LastSequenceNumber), senderreport.TotalLost(report))
				}
			}
		}
	}
}

func (s *videoSender) resend(missing []rtcp.NackPair) {
	now, roundTrip, lostBefore := time.Now(), s.viewer.RoundTrip(), s.history.lost
	for _, pair := range missing {
		for sequence := range pair.Range {
			switch sent, answer := s.history.request(sequence, now, roundTrip); answer {
			case sendAgain:
				s.transmit(sent)
			case sendKeyframe:
				s.viewer.ReportLoss()
			}
		}
	}
	if s.history.lost > lostBefore {
		s.playout.noteLoss(now, roundTrip)
	}
}
