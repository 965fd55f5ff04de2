// Package simrig wires a simulated camera to the operating system: its serial
// line to a pseudo-terminal, and its video to a file or a FIFO.
package simrig

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/camtap/camtap/sim"
)

const (
	// pollInterval paces the waits that the kernel gives no event for.
	pollInterval = 10 * time.Millisecond
	// maxLag is how far the clock may run ahead before lost time is given up.
	maxLag = time.Second
)

// Options say where a camera's serial line and video go.
type Options struct {
	// Link, if set, is a symbolic link that is kept pointing at the terminal.
	Link string
	// CheckBaud makes the camera ignore requests while the terminal is set to another rate than its own.
	CheckBaud bool
	// OnPort is called with the terminal's path, at the start and after each replug.
	OnPort func(path string)

	// Video, if set, is a new file, a FIFO or "-" for standard output.
	Video string
	// Overwrite lets Video be a file that exists.
	Overwrite bool
	// Count, unless 0, ends the run after this many frames of video.
	Count int
	// Fast gives frames as fast as they are taken.
	Fast bool
	// ClockError is how fast the camera's clock runs, in per cent.
	ClockError float64
}

// Stats count the frames of a run.
type Stats struct {
	// Sent is how many went to the video output, and Lost how many its reader was too slow for.
	Sent, Lost int
}

// Run runs a camera until ctx ends, or until its video is complete.
func Run(ctx context.Context, camera *sim.Camera, options Options) (Stats, error) {
	if err := checkLink(options.Link); err != nil {
		return Stats{}, err
	}
	video, err := openOutlet(options.Video, options.Overwrite)
	if err != nil {
		return Stats{}, err
	}
	running, stop := context.WithCancelCause(ctx)
	var port sync.WaitGroup
	port.Go(func() { stop(serve(running, camera, options)) })
	if video != nil {
		// A write to standard output cannot be interrupted, so this is not waited for.
		go func() { stop(video.write(running)) }()
	}
	stats, err := play(running, camera, video, options)
	if err == nil {
		close(video.full)
		<-running.Done()
	}
	stop(err)
	port.Wait()
	if err = context.Cause(running); errors.Is(err, context.Canceled) || ctx.Err() != nil {
		err = nil
	}
	return stats, err
}

// play takes frames from the camera, and returns nil once it has Count of them.
func play(ctx context.Context, camera *sim.Camera, video *outlet, options Options) (stats Stats, err error) {
	for due := time.Now(); options.Count == 0 || stats.Sent < options.Count; {
		frame, sent := sim.Frame{}, false
		if buffer, ok := video.take(ctx, options.Fast); ok {
			frame, err = camera.Next(buffer)
			sent = video.give(buffer, frame.Bytes)
		} else if frame.Period, err = camera.Skip(); video.hasReader() {
			stats.Lost++
		}
		if err != nil {
			return stats, err
		}
		if sent {
			stats.Sent++
		}
		due = due.Add(sim.Skewed(frame.Period, options.ClockError))
		if options.Fast && sent || time.Since(due) > maxLag {
			due = time.Now()
		}
		if err := sleep(ctx, time.Until(due)); err != nil {
			return stats, err
		}
	}
	return stats, nil
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
	return ctx.Err()
}
