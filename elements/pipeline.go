package elements

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/camtap/camtap/elements/internal/gstkit"
)

// pollInterval is how soon a wait inside GStreamer notices a cancelled context.
const pollInterval = 50 * time.Millisecond

// drainLimit is how long an interrupted pipeline has to finish its files.
const drainLimit = 3 * time.Second

// Pipeline runs a GStreamer pipeline with none of the bindings' ownership rules.
// Its methods may be called from several goroutines, but not during or after Close.
type Pipeline struct {
	kit         *gstkit.Pipeline
	lastCommand atomic.Uint32
}

// Message is an element message or a warning from the bus.
type Message struct {
	Source  string         // the element that posted it
	Name    string         // "camtap-reply"; empty for a warning
	Fields  map[string]any // scalars, and maps and slices of them
	Warning error          // an *Error
}

// Launch registers camtap's elements and builds a pipeline from a
// gst-launch-1.0 description. Text from users belongs in [Pipeline.Set], not in
// the description.
func Launch(description string) (*Pipeline, error) {
	if err := Register(); err != nil {
		return nil, err
	}
	kit, err := gstkit.Launch(description)
	if err != nil {
		return nil, err
	}
	return &Pipeline{kit: kit}, nil
}

// Close stops the pipeline at once and frees it.
func (p *Pipeline) Close() { p.kit.Close() }

// Set writes an element's property from a value or from its text.
func (p *Pipeline) Set(element, property string, value any) error {
	object, err := p.kit.Element(element)
	if err != nil {
		return err
	}
	return object.Set(property, value)
}

// Get reads an element's property, or gives nil. An enum comes as its name and
// a structure as a map.
func (p *Pipeline) Get(element, property string) any {
	object, err := p.kit.Element(element)
	if err != nil {
		return nil
	}
	value := object.Get(property)
	if structure, ok := value.(gstkit.Structure); ok {
		return structure.Map()
	}
	return value
}

// Counter reads one field of an element's stats property. It gives zero if there is no such field.
func (p *Pipeline) Counter(element, field string) uint64 {
	stats, _ := p.Get(element, "stats").(map[string]any)
	count, _ := stats[field].(uint64)
	return count
}

// Play opens the pipeline's files and ports and starts it.
func (p *Pipeline) Play() error { return exported(p.kit.SetState(gstkit.Playing)) }

// Rest stops the data and closes the sources, but keeps the sinks' servers up.
// Play starts it again, and forgets how the last run ended.
func (p *Pipeline) Rest() error { return exported(p.kit.SetState(gstkit.Ready)) }

// Wait hands messages to hear, which may be nil, until the stream ends, or fails with an [*Error].
// When ctx is cancelled it ends the stream, so that files are finished, and
// returns ctx's error.
func (p *Pipeline) Wait(ctx context.Context, hear func(Message)) error {
	if ended, err := p.listen(ctx, hear); ended {
		return err
	}
	// A source takes the EOS only when it is not stuck behind a stalled sink.
	sent := make(chan struct{})
	go func() {
		defer close(sent)
		p.kit.SendEOS()
	}()
	draining, stop := context.WithTimeout(context.WithoutCancel(ctx), drainLimit)
	defer stop()
	ended, err := p.listen(draining, hear)
	if !ended || err != nil {
		_ = p.Rest() // going down frees whatever is stuck, and does not fail
	}
	<-sent
	return cmp.Or(err, ctx.Err())
}

func (p *Pipeline) listen(ctx context.Context, hear func(Message)) (ended bool, err error) {
	for ctx.Err() == nil {
		m, ok := p.kit.Pop(pollInterval)
		switch {
		case !ok:
		case m.Kind == gstkit.MessageEOS, m.Kind == gstkit.MessageError:
			return true, exported(m.Err)
		case hear != nil:
			hear(Message{Source: m.Source, Name: m.Content.Name, Fields: m.Content.Map(), Warning: exported(m.Err)})
		}
	}
	return false, nil
}

// Command sends a camera command upstream from an element. The answer comes to
// Wait as a camtap-reply message with the id returned here.
func (p *Pipeline) Command(from, command string) (id uint, err error) {
	object, err := p.kit.Element(from)
	if err != nil {
		return 0, err
	}
	id = uint(p.lastCommand.Add(1))
	if !object.SendUpstream(gstkit.NewStructure("camtap-command", "command", command, "id", id)) {
		return 0, gstkit.OfKind(ErrNoCamera, fmt.Errorf("no running element before %s controls a camera", from))
	}
	return id, nil
}

// Frame is a raw video frame. Of a planar format it has the first plane.
type Frame struct {
	Format        string // "GRAY16_LE"
	Width, Height int
	Pixels        []byte // rows, Stride bytes apart
	Stride        int
	Time          time.Duration
	Number        uint64    // skips where frames were lost
	Captured      time.Time // of a live frame; otherwise zero
	Damaged       bool
	Caps          map[string]any // with bpp, temp-scale and temp-offset where they apply
	Facts         map[string]any // the frame's meta
}

// NextFrame waits for a frame at an appsink and lends it to use, which must not
// keep or change its pixels. It returns io.EOF when the stream has ended. A
// failure shows only in Wait, so run that beside it and cancel ctx when it returns.
func (p *Pipeline) NextFrame(ctx context.Context, appsink string, use func(Frame) error) error {
	object, err := p.kit.Element(appsink)
	if err != nil {
		return err
	}
	lend := func(buffer gstkit.Buffer, format gstkit.Structure) error { return lendFrame(buffer, format, use) }
	for {
		if err := object.Pull(pollInterval, lend); !errors.Is(err, gstkit.ErrNoBuffer) {
			return err
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
}

func lendFrame(buffer gstkit.Buffer, format gstkit.Structure, use func(Frame) error) error {
	info, err := gstkit.NewVideoInfo(format)
	if err != nil {
		return err
	}
	var frame gstkit.Frame
	if err := frame.Hold(buffer, info); err != nil {
		return err
	}
	defer frame.Release()
	return use(Frame{
		Format: info.Format, Width: info.Width, Height: info.Height,
		Pixels: frame.Planes[0].Bytes, Stride: frame.Planes[0].Stride,
		Time: buffer.PTS(), Number: buffer.Offset(), Captured: buffer.CaptureTime(), Damaged: buffer.Has(gstkit.Corrupted),
		Caps: format.Map(), Facts: buffer.Facts().Map(),
	})
}
