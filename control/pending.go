package control

import (
	"slices"
	"time"
)

// pending is the requests whose replies may still come. No protocol here numbers
// its messages, so a late reply could pass for the answer to a new request.
type pending struct {
	requests []Request
	since    time.Time // when we stopped waiting for the last of them
	round    int       // picks the probe, so that one round's cannot end the next
	losses   losses
}

// maxPending is more requests than a camera's input buffer holds.
const maxPending = 32

func (p *pending) add(request Request) {
	p.requests = append(p.requests[max(len(p.requests)-maxPending+1, 0):], request)
}

// answersEarlier tells whether a frame answers a request from before the latest few, and
// if so removes that request.
func (p *pending) answersEarlier(frame []byte, latest int) bool {
	index := p.oldestAnsweredBy(frame)
	if index < 0 || index >= len(p.requests)-latest {
		return false
	}
	if p.requests[index].Quiet == 0 { // One line of a listing says nothing about its last.
		p.removeAnswered(frame)
	}
	return true
}

func (p *pending) oldestAnsweredBy(frame []byte) int {
	return slices.IndexFunc(p.requests, func(request Request) bool {
		mine, _ := request.Match(frame)
		return mine
	})
}

// removeAnswered removes the oldest request that a frame answers. A camera answers
// in order, so any before that one will never be answered.
func (p *pending) removeAnswered(frame []byte) {
	if index := p.oldestAnsweredBy(frame); index >= 0 {
		p.losses.note(p.requests[:index], p.requests[index])
		p.requests = slices.Delete(p.requests, 0, index+1)
	}
}

// discard takes a frame that no request is waiting for.
func (c *connection) discard(frame []byte) { c.pending.answersEarlier(frame, 0) }

// takeEarlyAnswer returns the first waiting frame that answers, and leaves the later ones.
func (c *connection) takeEarlyAnswer(answers func([]byte) bool) []byte {
	c.pending.requests = nil
	for len(c.frames) > 0 {
		if frame := <-c.frames; answers(frame) {
			return frame
		}
	}
	return nil
}

// clearPending makes sure that no late reply can follow. It waits a little longer
// for such replies, then asks a probe, and times out if that goes unanswered too.
func (l *link) clearPending() error {
	conn := l.conn
	for range len(conn.frames) {
		conn.discard(<-conn.frames)
	}
	grace := conn.pending.since.Add(conn.session.options.Timeout / 2)
	for len(conn.pending.requests) > 0 {
		frame, err := l.next(grace)
		if err != nil {
			return err
		}
		if frame == nil {
			l.noteMissedAnswer()
			return l.probe()
		}
		conn.discard(frame)
	}
	return nil
}

func (l *link) probe() error {
	conn, session := l.conn, l.conn.session
	if probes := session.camera.Probes; len(probes) > 0 {
		probe := probes[conn.pending.round%len(probes)]
		answered, err := l.ask(probe)
		if err == nil && !answered && len(conn.pending.requests) > 0 {
			err = l.timeoutError(session.options.Timeout)
			conn.pending.losses.unansweredProbes++
			conn.tryNextBaud()
		}
		if err != nil {
			return err
		}
		conn.pending.losses.note(conn.pending.requests, probe)
	}
	l.probeAnswered = true
	conn.pending.requests = nil
	conn.pending.round++
	return nil
}

func (l *link) ask(probe Request) (answered bool, err error) {
	if err := l.conn.write(probe.Bytes); err != nil {
		return false, err
	}
	for deadline := time.Now().Add(l.conn.session.options.Timeout); ; {
		frame, err := l.next(deadline)
		if frame == nil {
			return false, err
		}
		// A refusal names no request, so it may be the late reply itself.
		if mine, refusal := probe.Match(frame); mine && (refusal == nil || len(l.conn.pending.requests) == 0) {
			return true, nil
		}
		l.conn.discard(frame)
	}
}
