package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/camtap/camtap/elements"
	"github.com/camtap/camtap/wire"
)

func (c *capture) delayAndScaling() ([]string, error) {
	delay, err := c.medianDelay()
	if err != nil {
		return nil, err
	}
	noisePath := c.path + "-noise"
	if err := os.WriteFile(noisePath, noise(24<<20), 0o600); err != nil {
		return nil, err
	}
	cells := []string{fmt.Sprintf("%.2f", delay.Seconds()*1000)}
	for _, path := range []string{c.path, noisePath} {
		// The first pass carries the start-up, and is taken off both.
		startUp := job{path: path, repeats: 1, block: largeBlock, element: c.element(), noFrame: path == noisePath}
		once, tenfold := startUp, startUp
		once.repeats, tenfold.repeats = 1+3, 1+30
		costs, err := leastCosts(once, tenfold, startUp)
		if err != nil {
			return nil, err
		}
		cells = append(cells, fmt.Sprintf("%.1f×", (costs[1].cpu-costs[2].cpu).Seconds()/(costs[0].cpu-costs[2].cpu).Seconds()),
			fmt.Sprintf("%.2f×", float64(costs[1].memory)/float64(costs[0].memory)))
	}
	return cells, nil
}

// frameEnd returns how many bytes of a frame period it takes for the frame to leave.
func (c *capture) frameEnd() (int, error) {
	dec, err := c.variant.NewDecoder(wire.OnFrame(func(*wire.Frame) error { return nil }), wire.Options{})
	if err != nil {
		return 0, err
	}
	_, err = dec.Write(c.data[:3*len(c.period)])
	for i := 0; err == nil && i < len(c.period); i++ {
		if _, err = dec.Write(c.period[i : i+1]); dec.Stats().Frames == 4 {
			return i + 1, err
		}
	}
	return 0, errors.Join(err, errors.New("a frame does not end within its period"))
}

func (c *capture) medianDelay() (time.Duration, error) {
	end, err := c.frameEnd()
	if err != nil {
		return 0, err
	}
	reader, writer, err := os.Pipe()
	if err != nil {
		return 0, err
	}
	defer reader.Close()
	defer writer.Close()
	pipeline, err := elements.Launch(fmt.Sprintf("fdsrc fd=%d blocksize=65536 ! %s ! appsink name=out sync=false async=false",
		reader.Fd(), strings.Join(c.element(), " ")))
	if err != nil {
		return 0, err
	}
	defer pipeline.Close()
	if err := pipeline.Play(); err != nil {
		return 0, err
	}
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	_ = writer.SetWriteDeadline(time.Now().Add(time.Minute)) // a pipe always takes one

	var arrived time.Time
	receive := func() error {
		return pipeline.NextFrame(ctx, "out", func(elements.Frame) error { arrived = time.Now(); return nil })
	}
	write := func(data []byte) error { _, err := writer.Write(data); return err }
	if err := errors.Join(write(c.data[:2*len(c.period)]), receive(), receive()); err != nil {
		return 0, err
	}
	delays := make([]time.Duration, 101)
	for i := range delays {
		err := write(c.period[:end-1])
		time.Sleep(5 * time.Millisecond) // a camera's pace leaves the parser idle too
		sent := time.Now()
		if err := errors.Join(err, write(c.period[end-1:end]), receive(), write(c.period[end:])); err != nil {
			return 0, err
		}
		delays[i] = arrived.Sub(sent)
	}
	slices.Sort(delays)
	return delays[len(delays)/2], nil
}
