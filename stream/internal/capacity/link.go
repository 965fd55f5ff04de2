// Package capacity estimates the bit rate that the link to one viewer can carry.
//
// Every transport can say how far the viewer has received. If that falls behind what was sent, or
// much is lost, the link is full, and the rate at which it delivers is its capacity. The limit is
// then set just under that, and raised again, slowly at first, until the link fills once more.
//
// pion's controller (interceptor/pkg/gcc) is not used: it needs WebRTC's own feedback, and rises
// by 8% a second, so it takes over half a minute from 300 kbit/s back to 4 Mbit/s.
package capacity

import (
	"math"
	"sync"
	"time"
)

const (
	// A link is full when data has queued on it for longer than maxQueueing, in all reports for queueingLasts.
	maxQueueing   = 60 * time.Millisecond
	queueingLasts = 200 * time.Millisecond
	// A link is also full when it loses more than this share. A radio loses less at any rate.
	maxLoss = 0.1

	// usedShare of the capacity is for video. While there is a queue it is less, to empty that in about drainTime.
	usedShare  = 0.85
	leastShare = 0.5
	drainTime  = 2 * time.Second
	// A delay that a lower rate has not shortened in steadyDelay is no queue, but a longer route.
	steadyDelay = time.Second
	// provedShare of a rate that has been delivered is certain. The rest allows for uneven reports.
	provedShare = 0.9

	// After restTime the limit rises. It gains speed by acceleration each second, up to fastestRise. Both are shares a second.
	restTime     = 2500 * time.Millisecond
	acceleration = 0.028
	fastestRise  = 0.35
	// One report counts for longestStep at most, and for cautiousRise until the limit has grown by wellPastCapacity.
	longestStep      = 2 * time.Second
	cautiousRise     = 0.07
	wellPastCapacity = 1.3
	// unlimited is above any encoder's rate, in bits a second.
	unlimited = 1e9

	// A viewer that confirms nothing for this long, and for three of its usual intervals, is frozen.
	frozenAfter = 1500 * time.Millisecond
	// A viewer that has not reported after firstReportWait never will.
	firstReportWait = 10 * time.Second
)

// Link is the estimate for one viewer. Its zero value has no limit. It is safe for concurrent use.
type Link struct {
	mu      sync.Mutex
	ledger  ledger
	reports reports

	queued streak
	// overloadedAt is when the link was last sent more than it delivered, and queueingThen its queue at that time.
	overloadedAt time.Time
	queueingThen time.Duration
	capacity     float64       // bits a second, when the link was last full
	growth       float64       // of the limit since then
	clearFor     time.Duration // since then
	limit        float64       // 0 for none

	startedAt time.Time // of a limit that was given, and not measured
	standing  standing
}

// StartAt gives a new link the limit of one that it probably replaces.
func (l *Link) StartAt(now time.Time, limit int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.limit, l.capacity, l.growth = float64(limit), float64(limit)/usedShare, 1
	l.startedAt = now
}

// Sent records a frame that was ready to be sent at the given time.
func (l *Link) Sent(at time.Time, size Amount) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.ledger.add(at, size)
}

// ConfirmPackets says that the viewer has had the packet with this number, counted from 1 and cut
// to 16 bits, and has lost so many in all.
func (l *Link) ConfirmPackets(now time.Time, number uint16, lost int64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	sent := l.ledger.sent.Packets
	l.confirm(now, sent-int64(uint16(sent)-number), inPackets, lost)
}

// ConfirmBytes says that the viewer has had so many bytes in all.
func (l *Link) ConfirmBytes(now time.Time, total int64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.confirm(now, total, inBytes, 0)
}

func (l *Link) confirm(now time.Time, count int64, unit func(Amount) int64, lost int64) {
	waited := l.ledger.waiting(now)
	sentAt, isNews := l.ledger.confirm(count, unit)
	if !isNews {
		return
	}
	r := &l.reports
	if !r.add(report{now, sentAt, l.ledger.confirmed, lost}, waited) {
		l.queued = streak{}
		return
	}
	queueing := max(l.ledger.waiting(now)-r.roundTrip(), 0)
	queued := queueing > maxQueueing
	lasting := l.queued.length(now, queued) >= queueingLasts || queued && r.seldom()
	switch lossy := r.losesMoreThan(maxLoss); {
	case lasting || lossy:
		l.lower(now, queueing, lossy || r.fallingBehind())
	case !queued:
		l.raise(r.interval())
	}
}

func (l *Link) lower(now time.Time, queueing time.Duration, overloaded bool) {
	delivered := max(l.reports.deliveryRate(), 1)
	switch {
	case overloaded || l.limit == 0 || l.clearFor > steadyDelay:
		l.capacity, l.overloadedAt, l.queueingThen = delivered, now, queueing
	case now.Sub(l.overloadedAt) > steadyDelay && queueing > l.queueingThen-maxQueueing:
		l.reports.forgetRoundTrip()
	default:
		l.capacity = max(l.capacity, provedShare*delivered)
	}
	l.growth, l.clearFor = 1, 0
	l.limit = l.capacity * max(usedShare-queueing.Seconds()/drainTime.Seconds(), leastShare)
}

func (l *Link) raise(elapsed time.Duration) {
	if l.limit == 0 {
		return
	}
	// A viewer that reports seldom gets small steps, as a wrong one lasts until its next report.
	elapsed = min(elapsed, longestStep)
	l.clearFor += elapsed
	rise := min(acceleration*max(l.clearFor-restTime, 0).Seconds(), fastestRise) * elapsed.Seconds()
	if l.growth < wellPastCapacity {
		rise = min(rise, cautiousRise)
	}
	l.growth *= math.Exp(rise)
	// The link may deliver more than was thought: when it catches up after a stall, or while its viewer is left out.
	l.growth = max(l.growth, provedShare*l.reports.deliveryRate()/l.capacity)
	if l.limit = l.capacity * usedShare * l.growth; l.limit > unlimited {
		l.limit, l.standing = 0, standing{}
	}
}

// Limit returns the bits a second that the viewer should be sent at most, or 0 for any. served is false
// if lowering the rate to that would not help: the viewer is frozen, or its link carries less than floor.
func (l *Link) Limit(now time.Time, floor int) (limit int, served bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if !l.reports.any() && now.Sub(l.startedAt) > firstReportWait {
		l.limit = 0 // nothing would ever raise it
	}
	carries := math.Inf(1)
	if l.limit > 0 {
		limit, carries = max(int(l.limit), floor, 1), l.capacity*l.growth
	}
	l.standing.review(now, carries/float64(floor), l.clearFor)
	frozen := l.reports.any() && l.reports.silence(now, l.ledger.waiting(now)) > max(frozenAfter, 3*l.reports.interval())
	return limit, !l.standing.hopeless && !frozen
}

// RoundTrip returns the time from sending to confirmation on the empty link, or 0 before the first report.
func (l *Link) RoundTrip() time.Duration {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.reports.roundTrip()
}
