package capacity

import (
	"math"
	"time"
)

const (
	// window is the least time over which rates are measured.
	window = 500 * time.Millisecond
	// maxReports bounds a window's memory, whatever a viewer sends.
	maxReports = 256

	// A silence of over outageLength is an outage if steadyReports reports have come without one.
	outageLength  = 600 * time.Millisecond
	steadyReports = 10

	// The round trip is the least of the last one or two periods, so that it follows a change of route.
	roundTripPeriod = 10 * time.Second
	// maxRoundTrip is above a satellite's. The rest of a longer delay is a queue.
	maxRoundTrip = time.Second
)

// report is one confirmation from a viewer.
type report struct {
	at     time.Time
	sentAt time.Time // of the newest frame that it confirms
	Amount
	lost int64 // packets, in all
}

// reports are a viewer's latest confirmations, and what follows from them.
type reports struct {
	recent []report
	steady int // how many have come since the last long silence

	roundTrips  [2]time.Duration // the least of this period and of the last
	periodStart time.Time
}

// add takes a report that data had waited so long for. It returns whether there is enough to measure.
func (r *reports) add(next report, waited time.Duration) bool {
	if !r.any() || r.silence(next.at, waited) <= outageLength {
		r.steady++
	} else {
		// A fade or a frozen player loses and delays much, and says nothing about the capacity.
		if r.steady >= steadyReports {
			r.recent = nil
		}
		r.steady = 0
	}
	r.recent = append(r.recent, next)
	for len(r.recent) > maxReports || len(r.recent) > 2 && next.at.Sub(r.recent[1].at) >= window {
		r.recent = r.recent[1:]
	}
	r.noteRoundTrip(next)
	return r.span() >= window || len(r.recent) == maxReports && r.span() > 0
}

func (r *reports) noteRoundTrip(next report) {
	trip := min(next.at.Sub(next.sentAt), maxRoundTrip)
	switch {
	case r.periodStart.IsZero():
		r.roundTrips, r.periodStart = [2]time.Duration{trip, trip}, next.at
	case next.at.Sub(r.periodStart) > roundTripPeriod:
		r.roundTrips, r.periodStart = [2]time.Duration{trip, r.roundTrips[0]}, next.at
	default:
		r.roundTrips[0] = min(r.roundTrips[0], trip)
	}
}

// forgetRoundTrip keeps only what the recent reports show.
func (r *reports) forgetRoundTrip() {
	r.periodStart = time.Time{}
	for _, each := range r.recent {
		r.noteRoundTrip(each)
	}
}

func (r *reports) roundTrip() time.Duration { return min(r.roundTrips[0], r.roundTrips[1]) }

func (r *reports) any() bool           { return len(r.recent) > 0 }
func (r *reports) first() report       { return r.recent[0] }
func (r *reports) last() report        { return r.recent[len(r.recent)-1] }
func (r *reports) span() time.Duration { return r.last().at.Sub(r.first().at) }

// silence is how long a report has been overdue, given how long data has waited for one.
func (r *reports) silence(now time.Time, waited time.Duration) time.Duration {
	return min(now.Sub(r.last().at), waited-r.roundTrip())
}

// interval is the time between the last two reports.
func (r *reports) interval() time.Duration {
	return r.last().at.Sub(r.recent[max(len(r.recent)-2, 0)].at)
}

// seldom reports whether the viewer's reports come too far apart to wait for a second opinion.
func (r *reports) seldom() bool { return r.interval() > time.Second }

func (r *reports) loss() (lost, packets float64) {
	packets = float64(r.last().Packets - r.first().Packets)
	return min(max(float64(r.last().lost-r.first().lost), 0), packets), packets
}

// losesMoreThan allows for chance, which is large among few packets.
func (r *reports) losesMoreThan(share float64) bool {
	const deviations = 2.5
	lost, packets := r.loss()
	return lost > share*packets+deviations*math.Sqrt(share*(1-share)*packets)
}

// fallingBehind reports whether the frames took clearly longer to arrive than to send.
func (r *reports) fallingBehind() bool {
	return r.span()-r.last().sentAt.Sub(r.first().sentAt) > maxQueueing/2
}

// deliveryRate is in bits a second.
func (r *reports) deliveryRate() float64 {
	lost, packets := r.loss()
	return 8 * float64(r.last().Video-r.first().Video) * (1 - lost/max(packets, 1)) / r.span().Seconds()
}
