package v4l2

import (
	"reflect"
	"time"

	"github.com/camtap/camtap/elements/internal/gstkit"
)

// assembler copies one session's buffers into whole, progressive frames. The
// driver's own memory must not travel downstream: while any is mapped, an
// unplugged device keeps its number, and would come back under another name.
type assembler struct {
	pad     *gstkit.Pad
	session *session

	caps        gstkit.Structure // as v4l2src gives them
	info        *gstkit.VideoInfo
	alternate   bool // each buffer is one field
	bayerStride int

	frame   gstkit.Frame
	first   field // the one in frame, while it waits for the other
	damaged bool  // some of frame's rows are wrong

	previous field
}

// field describes a buffer, which may also be a whole frame.
type field struct {
	top    bool
	number uint64
	time   time.Duration
}

// result is what one buffer led to.
type result struct {
	frame   gstkit.Buffer // owned, if there is one
	damaged uint64        // frames left out because the driver marked an error, or rows were missing
	lost    uint64        // frames that did not arrive
}

func (a *assembler) configure(caps gstkit.Structure) (err error) {
	a.frame.Release()
	a.caps, a.alternate = caps, caps.Text("interlace-mode") == "alternate"
	out := caps.Without("field-order").With("interlace-mode", "progressive")
	if a.bayerStride = 0; caps.Name == bayerVideo {
		width, _ := caps.Int("width")
		out, a.bayerStride = asGrey(out), max(a.session.device.Stride(), int(width))
	}
	in := out
	if height, _ := caps.Int("height"); a.alternate {
		in = in.With("height", int(height)/2)
	}
	if a.info, err = gstkit.NewVideoInfo(in); err != nil {
		return err
	}
	return a.pad.SetCaps(out)
}

func (a *assembler) add(buffer gstkit.Buffer, caps gstkit.Structure) (r result, err error) {
	if !reflect.DeepEqual(caps, a.caps) {
		if err := a.configure(caps); err != nil {
			return r, err
		}
	}
	this := field{top: buffer.Has(gstkit.TopFieldFirst), number: buffer.Offset(), time: buffer.PTS()}
	r.lost, a.previous = lostBetween(a.previous, this, a.info.Framerate.Time(1)), this
	second := a.frame.Valid() && a.completes(this)
	if !second {
		if a.frame.Valid() {
			r.lost++ // its other field never came
		}
		if err := a.pad.NewFrame(&a.frame); err != nil {
			return r, err
		}
		a.first, a.damaged = this, false
	}
	if buffer.Has(gstkit.Corrupted) || !a.copyIn(buffer, this) {
		a.damaged = true
	}
	switch {
	case a.alternate && !second:
	case a.damaged:
		a.frame.Release()
		r.damaged++
	default:
		r.frame = a.frame.Finish()
	}
	return r, nil
}

// lostBetween counts the frames that are missing between two buffers.
func lostBetween(previous, next field, period time.Duration) uint64 {
	if next.number <= previous.number+1 {
		return 0
	}
	if previous.number != 0 {
		return next.number - previous.number - 1
	}
	// v4l2src numbers its first frame 0, and the rest one higher than the driver
	// does. Not every driver starts at 0, so here the times must agree.
	if period <= 0 {
		return 0
	}
	return min(next.number-2, uint64(max(0, (next.time-previous.time+period/2)/period-1)))
}

// completes reports whether a field belongs to the one that waits. Both fields of a frame
// have one number. But v4l2src stays at 0 for a driver that counts otherwise, and then their order must tell.
func (a *assembler) completes(f field) bool {
	return f.number == a.first.number && f.top != a.first.top && (f.number != 0 || f.top == a.session.device.BottomFieldFirst())
}

// copyIn puts a buffer's rows in their places, and reports whether it had them all.
func (a *assembler) copyIn(buffer gstkit.Buffer, f field) (whole bool) {
	firstRow, step := 0, 1
	if a.alternate {
		if step = 2; !f.top {
			firstRow = 1
		}
	}
	if a.bayerStride > 0 { // v4l2src gives these bytes with no description of their rows
		err := buffer.Read(func(data []byte) error {
			if whole = len(data) >= (a.info.Height-1)*a.bayerStride+a.info.Width; whole {
				copyRows(a.frame.Planes[0], gstkit.Plane{Bytes: data, Stride: a.bayerStride}, firstRow, step)
			}
			return nil
		})
		return whole && err == nil
	}
	var in gstkit.Frame
	if in.Hold(buffer, a.info) != nil {
		return false
	}
	defer in.Release()
	for i, plane := range in.Planes {
		copyRows(a.frame.Planes[i], plane, firstRow, step)
	}
	return true
}

func copyRows(dst, src gstkit.Plane, firstRow, step int) {
	if dst.Stride <= 0 || src.Stride <= 0 {
		return
	}
	for from, to := 0, firstRow*dst.Stride; from < len(src.Bytes) && to < len(dst.Bytes); from, to = from+src.Stride, to+step*dst.Stride {
		copy(dst.Bytes[to:min(to+dst.Stride, len(dst.Bytes))], src.Bytes[from:min(from+src.Stride, len(src.Bytes))])
	}
}
