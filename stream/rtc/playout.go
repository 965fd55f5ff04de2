package rtc

import "time"

const (
	playoutDelayURI  = "http://www.webrtc.org/experiments/rtp-hdrext/playout-delay"
	playoutDelayUnit = 10 * time.Millisecond

	// Loss is steady once it has come steadyLosses times, each within lossMemory of the one before.
	steadyLosses = 4
	lossMemory   = 3 * time.Second
	// Losses that are closer together than lossBurst count as one.
	lossBurst = 100 * time.Millisecond

	// On a round trip shorter than this, a resend comes too soon for the wait to be seen.
	visibleRoundTrip = 30 * time.Millisecond
	maxPlayoutDelay  = 500 * time.Millisecond
)

// playout chooses how long a browser holds each frame before it shows it. That is no time at all, unless the
// link loses packets steadily. Then it is enough for two resends, so that the picture does not stop for each.
type playout struct {
	losses   int
	lastLoss time.Time
	hold     time.Duration
}

func (p *playout) noteLoss(now time.Time, roundTrip time.Duration) {
	switch since := now.Sub(p.lastLoss); {
	case since < lossBurst:
		return
	case since > lossMemory:
		*p = playout{}
	}
	p.losses++
	p.lastLoss = now
	// It is chosen once, as each change makes the picture jerk.
	if p.hold == 0 && p.losses >= steadyLosses && roundTrip >= visibleRoundTrip {
		p.hold = min(2*roundTrip, maxPlayoutDelay)
	}
}

func (p *playout) delay(now time.Time) time.Duration {
	if now.Sub(p.lastLoss) > lossMemory {
		return 0
	}
	return p.hold
}

// playoutExtension gives a delay as both the least and the most, in 12 bits each.
func playoutExtension(delay time.Duration) []byte {
	units := uint32(delay / playoutDelayUnit)
	both := units<<12 | units
	return []byte{byte(both >> 16), byte(both >> 8), byte(both)}
}
