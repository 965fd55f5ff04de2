// Package check tries a camera with reads only, and says which of camtap's
// assumptions hold for it.
//
// [Gather] saves what it sees in a [Report], and [Judge] looks at nothing else.
// So a report that is read back gives the findings that its owner saw.
package check

import (
	"context"
	"fmt"
	"slices"
)

// Verdict is what the evidence says of a claim.
type Verdict string

// The verdicts. Holds and DoesNotHold need evidence that the rival reading would not give.
const (
	Holds       Verdict = "holds"
	DoesNotHold Verdict = "does not hold"
	CannotTell  Verdict = "cannot tell"
)

// Finding is the verdict on one point. Its texts are safe to print.
type Finding struct {
	Point    string  `json:"point"`
	Claim    string  `json:"claim"`
	Verdict  Verdict `json:"verdict"`
	Evidence string  `json:"evidence,omitempty"`
	Advice   string  `json:"advice,omitempty"`
}

func claim(point, text string) Finding { return Finding{Point: point, Claim: text} }

func (f Finding) holds(format string, args ...any) Finding { return f.found(Holds, format, args...) }

func (f Finding) fails(format string, args ...any) Finding {
	return f.found(DoesNotHold, format, args...)
}

func (f Finding) unknown(format string, args ...any) Finding {
	return f.found(CannotTell, format, args...)
}

func (f Finding) found(verdict Verdict, format string, args ...any) Finding {
	f.Verdict, f.Evidence = verdict, plain(fmt.Sprintf(format, args...))
	return f
}

func (f Finding) advise(format string, args ...any) Finding {
	f.Advice = plain(fmt.Sprintf(format, args...))
	return f
}

// Request is one of the requests that a check sent, and how often.
type Request struct {
	Name  string `json:"name"`
	Bytes Hex    `json:"bytes"`
	Times int    `json:"times"`
}

// Result is the outcome of a check.
type Result struct {
	Camera   string    `json:"camera"`
	Sent     []Request `json:"sent"`
	Findings []Finding `json:"findings"`
}

// Points names the findings that have a verdict.
func (r *Result) Points(verdict Verdict) (points []string) {
	for _, f := range r.Findings {
		if f.Verdict == verdict {
			points = append(points, f.Point)
		}
	}
	return points
}

// Replay judges a saved report. It needs no device.
func Replay(ctx context.Context, path string) (*Result, error) {
	report, err := ReadFile(path)
	if err != nil {
		return nil, err
	}
	return Judge(ctx, report)
}

// Judge gives the findings that follow from a report.
func Judge(ctx context.Context, r *Report) (*Result, error) {
	if err := r.validate(); err != nil {
		return nil, fmt.Errorf("the report cannot be judged: %w", err)
	}
	t := newTranscript(r.Camera, r.Port)
	findings := []Finding{judgePort(t)}
	if judge := rulesFor(r.Camera).judgeAnswers; judge != nil {
		findings = append(findings, needPort(findings[0].Verdict == Holds, judge(t)...)...)
	}
	findings = slices.Concat(findings, judgeVideo(ctx, r, t), untried(r.Camera))
	return &Result{Camera: r.Camera, Sent: t.requests(), Findings: findings}, ctx.Err()
}

// needPort withdraws findings that were made on a line that does not work.
func needPort(answers bool, findings ...Finding) []Finding {
	for i, f := range findings {
		if !answers {
			findings[i] = claim(f.Point, f.Claim).unknown("").advise("This needs a port on which the camera answers.")
		}
	}
	return findings
}
