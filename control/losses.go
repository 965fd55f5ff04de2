package control

// losses counts the requests that a camera has skipped. A busy camera answers
// late; one that restarts never answers what it was sent meanwhile.
type losses struct {
	// answerable holds the requests that are expected to be answered, so that one
	// which this camera always ignores is not counted again and again.
	answerable       map[string]bool
	everAnswered     bool
	unansweredProbes int

	count         int
	silentAtFirst bool // requests were lost before the first answer
}

// maxAnswerable bounds the memory for a session that sends ever new values.
const maxAnswerable = 1024

func (l *losses) expectAnswer(request []byte) {
	if l.answerable == nil || len(l.answerable) >= maxAnswerable {
		l.answerable = map[string]bool{}
	}
	l.answerable[string(request)] = true
}

// note records an answer, and the requests before it that got none.
func (l *losses) note(skipped []Request, answered Request) {
	if len(skipped) == 1 && skipped[0].MayBeIgnored && l.unansweredProbes == 0 && !l.answerable[string(skipped[0].Bytes)] {
		skipped = nil
	}
	for _, request := range skipped {
		if l.answerable[string(request.Bytes)] {
			l.count++
		}
	}
	for _, request := range skipped {
		delete(l.answerable, string(request.Bytes))
	}
	if len(skipped) > 0 {
		l.silentAtFirst = l.silentAtFirst || !l.everAnswered
		if l.unansweredProbes > 0 {
			l.count += 1 + l.unansweredProbes
		}
	}
	l.everAnswered, l.unansweredProbes = true, 0
	l.expectAnswer(answered.Bytes)
}

// take returns what has been counted, and starts again from nothing.
func (l *losses) take() (count int, silentAtFirst bool) {
	count, silentAtFirst = l.count, l.silentAtFirst
	l.count, l.silentAtFirst = 0, false
	return count, silentAtFirst
}
