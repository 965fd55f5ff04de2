// Package probe tells what a capture of unknown shape holds, and how to decode it.
//
// It reads the start of the capture in many ways (sample size, byte order,
// clock, wiring) and lets each link's own decoder judge: a reading is right if
// it gives rows of one length. Faults that leave the rows intact, such as
// swapped data lanes, are told by which wiring gives the smoothest picture.
// Bare frames have no link, and are told by their picture alone.
package probe

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/camtap/camtap/internal/capturefile"
	"github.com/camtap/camtap/internal/recording"
	"github.com/camtap/camtap/wire"
)

// ErrNoLink is wrapped by the error for a file in which no link is found.
var ErrNoLink = errors.New("no video link found")

// Options adjust a probe.
type Options struct {
	// Quick stops at the first whole frame, so the counts cover only that much.
	Quick bool
	// Progress, if set, is told how much of the file has been read, from 0 to 1.
	Progress func(float64)
}

// File probes a capture in any form that capturefile opens, or a recording.
func File(ctx context.Context, path string, options Options) (*Report, error) {
	if recording.Is(path) {
		return probeRecording(ctx, path, options)
	}
	file, err := capturefile.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	var in io.Reader = file
	if options.Progress != nil {
		in = &watchedFile{file, options.Progress}
	}
	report, err := probeStream(ctx, in, file.Info, options.Quick)
	if errors.Is(err, ErrNoLink) {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if err != nil {
		return nil, err
	}
	report.Pipeline = launchLine("capturesrc", path, report.Decoder, report.CDS2)
	return report, nil
}

type watchedFile struct {
	*capturefile.File
	tell func(float64)
}

func (w *watchedFile) Read(p []byte) (int, error) {
	w.tell(w.Progress())
	return w.File.Read(p)
}

func probeStream(ctx context.Context, in io.Reader, info capturefile.Info, quick bool) (*Report, error) {
	capture := &source{ctx: ctx, in: in}
	head := capture.head()
	if err := refuseByContent(head); err != nil {
		return nil, cmp.Or(capture.failure(), err)
	}
	search := newSearch(ctx, head, info.Unit)
	found := search.run()
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	// The high bits of bare pixels can pass for strobes, but a link has blanking, and bare frames have none.
	if found == nil || found.link.timed {
		if bare := findBareFrames(head, capture.err != nil); bare != nil && (found == nil || bare.Height > 0) {
			return bare.report(capture, info, quick)
		}
	}
	if found == nil {
		if err := capture.failure(); err != nil {
			return nil, err
		}
		if report := search.blankLines(info); report != nil {
			return report, nil
		}
		return nil, search.refusal()
	}

	widest := takeSurvey(capture.peek, found, found.link.variant, wire.Options{}, true)
	chosen := chooseSettings(found, widest.picture(), widest.first != nil)
	blocks := capture.all
	if quick {
		blocks = capture.peek
	}
	counted := takeSurvey(blocks, found, chosen.variant, wire.Options{CropWidth: chosen.cropWidth, CropHeight: chosen.cropHeight}, quick)
	// Faulty text is an error wherever it is; a compressed file that was cut short still has its start.
	if err := capture.failure(); err != nil && (info.Form != capturefile.Raw || ctx.Err() != nil) {
		return nil, err
	}
	report := newReport(info, chosen, counted)
	if err := capture.failure(); err != nil {
		report.Notes = append(report.Notes, "reading stopped early: "+err.Error())
	}
	return report, nil
}

func probeRecording(ctx context.Context, path string, options Options) (*Report, error) {
	file, err := recording.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	r := &Report{
		Form: "recording", Interface: "recording", Link: fmt.Sprintf("camtap recording, version %d", recording.Version),
		Width: file.Width, Height: file.Height, Depth: file.Pixels.Depth,
		TempScale: file.Pixels.Scale.Step, TempOffset: file.Pixels.Scale.Offset,
		FrameRate: float64(file.RateNum) / float64(file.RateDen),
		Pipeline:  launchLine("recordingsrc", path, "", false),
	}
	for ctx.Err() == nil && (!options.Quick || r.Frames == 0) {
		switch frame, err := file.Next(); {
		case err == nil && frame.Damaged:
			r.Frames, r.Damaged = r.Frames+1, r.Damaged+1
		case err == nil:
			r.Frames, r.WholeFrames = r.Frames+1, r.WholeFrames+1
		case errors.Is(err, recording.ErrChecksum):
			r.Damaged, r.Dropped = r.Damaged+1, r.Dropped+1
		case errors.Is(err, io.EOF):
			return r, nil
		default:
			r.Notes = append(r.Notes, err.Error())
			return r, nil
		}
		if options.Progress != nil {
			options.Progress(file.Progress())
		}
	}
	return r, ctx.Err()
}
