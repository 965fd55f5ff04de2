package rtc

import (
	"math"
	"time"
)

const (
	historyPackets = 1024

	// Resends may add resendShare to what was sent in about the last second, and resendAllowance bytes more.
	resendShare     = 0.25
	resendAllowance = 8 << 10
)

// sentPacket is all that is needed to make a packet again. The payload is the feed's, so keeping it copies nothing.
type sentPacket struct {
	payload      []byte
	timestamp    uint32
	sequence     uint16
	marker       bool
	playoutDelay time.Duration
}

// history answers a viewer's requests for packets that it has lost.
type history struct {
	packets [historyPackets]keptPacket
	lost    int64 // packets that were asked for

	budget    float64 // bytes
	budgetAt  time.Time
	added     int64
	abandoned int64 // how many had been added when the budget last ran out
}

type keptPacket struct {
	sentPacket
	number  int64 // counted from 1
	askedAt time.Time
}

type answer int

const (
	sendNothing answer = iota
	sendAgain
	sendKeyframe
)

func (h *history) add(sent sentPacket, now time.Time) {
	h.added++
	h.packets[sent.sequence%historyPackets] = keptPacket{sentPacket: sent, number: h.added}
	h.budget = h.budget*math.Exp(-now.Sub(h.budgetAt).Seconds()) + resendShare*float64(len(sent.payload))
	h.budgetAt = now
}

func (h *history) request(sequence uint16, now time.Time, roundTrip time.Duration) (sentPacket, answer) {
	kept := &h.packets[sequence%historyPackets]
	// A request that comes within a round trip of the last was made before the answer could arrive.
	if kept.number == 0 || kept.sequence != sequence || now.Sub(kept.askedAt) < roundTrip*3/4 {
		return sentPacket{}, sendNothing
	}
	if kept.askedAt.IsZero() {
		h.lost++
	}
	kept.askedAt = now
	switch size := float64(len(kept.payload)); {
	case kept.number <= h.abandoned:
		return sentPacket{}, sendNothing
	case size > h.budget+resendAllowance:
		// So much is missing that a keyframe costs less, and makes all before it needless.
		h.abandoned = h.added
		return sentPacket{}, sendKeyframe
	default:
		h.budget -= size
		return kept.sentPacket, sendAgain
	}
}
