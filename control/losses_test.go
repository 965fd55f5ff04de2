package control

import "testing"

func TestOnlyRequestsThatWereAnsweredBeforeCountAsLost(t *testing.T) {
	known, ignored, probe := Request{Bytes: []byte("known")}, Request{Bytes: []byte("ignored")}, Request{Bytes: []byte("probe")}
	var l losses
	l.note(nil, known)
	for i, step := range []struct {
		skipped          []Request
		unansweredProbes int
		want             int
	}{
		{[]Request{ignored, ignored}, 0, 0},
		{nil, 2, 0}, // The camera was only slow.
		{[]Request{known, known}, 0, 2},
		{[]Request{known, known}, 0, 0}, // It has not been answered since.
		{[]Request{ignored}, 1, 2},
	} {
		l.unansweredProbes = step.unansweredProbes
		l.note(step.skipped, probe)
		if got, silentAtFirst := l.take(); got != step.want || silentAtFirst {
			t.Errorf("step %d: %d lost, want %d; silent at first: %v", i, got, step.want, silentAtFirst)
		}
	}
}
