package rtc

import (
	"bytes"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pion/rtcp"
	"github.com/pion/rtp"
	"github.com/pion/sdp/v3"
	"github.com/pion/webrtc/v4"

	st "github.com/camtap/camtap/internal/testrig/streamtest"
	"github.com/camtap/camtap/stream"
)

const (
	testSSRC    = 7
	framePeriod = 20 * time.Millisecond
	playoutID   = 3
)

// call is a sender whose packets the test answers, on synctest's clock.
type call struct {
	*videoSender
	t      *testing.T
	source *st.Source
	wire   []*rtp.Packet
}

func newCall(t *testing.T) *call {
	c := &call{t: t, source: st.NewSource(t)}
	agreed := webrtc.RTPSendParameters{
		Encodings: []webrtc.RTPEncodingParameters{{RTPCodingParameters: webrtc.RTPCodingParameters{SSRC: testSSRC}}},
		RTPParameters: webrtc.RTPParameters{
			Codecs:           []webrtc.RTPCodecParameters{{RTPCodecCapability: webrtc.RTPCodecCapability{RTCPFeedback: []webrtc.RTCPFeedback{nackFeedback}}}},
			HeaderExtensions: []webrtc.RTPHeaderExtensionParameter{{URI: playoutDelayURI, ID: playoutID}, {URI: sdp.TransportCCURI, ID: 4}},
		},
	}
	viewer := c.source.NewViewer()
	c.videoSender = newVideoSender(viewer, agreed, func(packet *rtp.Packet) error {
		c.wire = append(c.wire, packet.Clone())
		return nil
	})
	go func() { _ = viewer.Send(t.Context(), c.write) }()
	synctest.Wait()
	return c
}

// frame returns the ten packets of the next frame, one period later.
func (c *call) frame() []*rtp.Packet {
	c.wire = nil
	if err := c.source.Next(11_000); err != nil {
		c.t.Fatal(err)
	}
	time.Sleep(framePeriod)
	synctest.Wait()
	return c.wire
}

// ask returns what is sent again.
func (c *call) ask(lost ...*rtp.Packet) []*rtp.Packet {
	var numbers []uint16
	for _, packet := range lost {
		numbers = append(numbers, packet.SequenceNumber)
	}
	c.wire = nil
	c.hear([]rtcp.Packet{&rtcp.TransportLayerNack{Nacks: rtcp.NackPairsFromSequenceNumbers(numbers)}})
	return c.wire
}

func (c *call) confirm(packet *rtp.Packet) {
	c.hear([]rtcp.Packet{&rtcp.TransportLayerCC{BaseSequenceNumber: packet.SequenceNumber, PacketStatusCount: 1}})
}

func TestResendsStayWithinTheirBudgetAndThenGiveWayToAKeyframe(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := newCall(t)
		var sent, resent int
		for range 500 {
			packets := c.frame()
			sent, resent = sent+len(packets), resent+len(c.ask(packets...))
		}
		if resent < sent/5 || resent > sent/4+10*resendAllowance/1100 {
			t.Errorf("%d of %d packets were sent again", resent, sent)
		}
		if keyframes := c.source.Stats().Keyframes; keyframes < 10 || keyframes > 12 {
			t.Errorf("%d keyframes in 10 s", keyframes)
		}
		if old := (&rtp.Packet{Header: rtp.Header{SequenceNumber: c.frame()[0].SequenceNumber - historyPackets}}); len(c.ask(old)) > 0 {
			t.Error("a packet that is no longer kept was answered with another")
		}
	})
}

func TestSteadyLossOnALongRoundTripBringsAPlayoutDelay(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const roundTripFrames = 5
		c := newCall(t)
		var frames [][]*rtp.Packet
		play := func(length time.Duration, lossy bool) (playoutDelay []byte) {
			for range length / framePeriod {
				if frames = append(frames, c.frame()); len(frames) < roundTripFrames {
					continue
				}
				arrived := frames[len(frames)-roundTripFrames]
				c.confirm(arrived[len(arrived)-1])
				if !lossy || len(frames)%2 == 0 {
					continue
				}
				again := c.ask(arrived[3])
				if len(again) != 1 || !bytes.Equal(st.Must(again[0].Marshal())(t), st.Must(arrived[3].Marshal())(t)) {
					t.Fatalf("%v was sent again as %v", arrived[3], again)
				}
				if len(c.ask(arrived[3])) > 0 {
					t.Fatal("a packet was sent again twice in one round trip")
				}
			}
			return frames[len(frames)-1][0].GetExtension(playoutID)
		}
		none, twoRoundTrips := []byte{0, 0, 0}, []byte{0x01, 0x40, 0x14} // 20 units of 10 ms, twice
		got := [][]byte{play(time.Second, false), play(2*framePeriod, true), play(time.Second, true), play(4*time.Second, false)}
		if want := [][]byte{none, none, twoRoundTrips, none}; !slices.EqualFunc(got, want, bytes.Equal) {
			t.Errorf("with no loss, one, many and none again, the delays are %x, want %x", got, want)
		}
		if limit := stream.Capacity(1, c.source.Feed); limit != 0 {
			t.Errorf("a loss of 5%% set a limit of %d", limit)
		}
	})
}

func TestEitherKindOfReportGivesTheCapacity(t *testing.T) {
	for _, arrivals := range []bool{true, false} {
		synctest.Test(t, func(t *testing.T) {
			c := newCall(t)
			var queue []*rtp.Packet
			for range 100 {
				queue = append(queue, c.frame()...)[5:] // half of 4.4 Mbit/s gets through
				if arrivals {
					c.confirm(queue[0])
				} else {
					c.hear([]rtcp.Packet{&rtcp.ReceiverReport{Reports: []rtcp.ReceptionReport{
						{SSRC: testSSRC + 1}, {SSRC: testSSRC, LastSequenceNumber: uint32(queue[0].SequenceNumber), TotalLost: 1<<24 - 1},
					}}})
				}
			}
			if limit := stream.Capacity(1, c.source.Feed); limit < 1_000_000 || limit > 2_200_000 {
				t.Errorf("arrival reports %v: the limit is %d", arrivals, limit)
			}
		})
	}
}
