package core

import (
	"bytes"
	"fmt"
	"time"

	"github.com/camtap/camtap/control"
)

// Preset carries out a list of commands through the camera's protocol, and
// saves the outcome as the settings that it powers on with.
func (c *Core) Preset(list string) error {
	calls, err := c.Table.ParseList(list)
	if err != nil {
		return err
	}
	for _, call := range calls {
		if err := call.CheckConfirmed(); err != nil {
			return err
		}
		if _, err := call.Run(directLink{c}); err != nil {
			return fmt.Errorf("%s: %w", call, err)
		}
	}
	c.frame, c.time = 0, 0
	c.save()
	c.PowerOn()
	return nil
}

// directLink is a [control.Link] straight to a camera, on which no real time passes.
type directLink struct{ *Core }

func (directLink) DryRun() bool      { return false }
func (directLink) SetBaud(int) error { return nil }

func (b directLink) Sleep(d time.Duration) error {
	b.time += d
	return nil
}

func (b directLink) Exchange(request control.Request) ([][]byte, error) {
	var heard []byte
	for frame := range frames(b.Table.Device.Split, request.Bytes) {
		heard = append(heard, b.Request(frame)...)
	}
	if request.Match == nil {
		return nil, nil
	}
	// Some answers come only with the video, which a shutter can hold up.
	for limit := b.time + 2*time.Second; b.time < limit; {
		for frame := range frames(b.Table.Split, heard) {
			if mine, refusal := request.Match(frame); mine {
				return [][]byte{frame}, refusal
			}
		}
		out, err := b.Expose(nil, true)
		if err != nil {
			return nil, err
		}
		if heard = bytes.Clone(out.Serial); out.VideoOnSerial {
			heard = append(heard, out.Video...)
		}
	}
	return nil, control.ErrTimeout
}

func frames(split control.SplitFunc, data []byte) func(yield func([]byte) bool) {
	return func(yield func([]byte) bool) {
		for len(data) > 0 {
			advance, frame := split(data)
			if advance == 0 || frame != nil && !yield(frame) {
				return
			}
			data = data[advance:]
		}
	}
}
