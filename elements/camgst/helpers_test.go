package camgst_test

import (
	"encoding/json"
	"log"
	"reflect"
	"runtime"
	"testing"
	"time"
	"unsafe"

	"github.com/go-gst/go-gst/gst"
	"github.com/go-gst/go-gst/gst/app"

	"github.com/camtap/camtap/elements"
	"github.com/camtap/camtap/elements/camgst"
	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

const (
	sd16b   = "camsimsrc camera=sd16b is-live=false ! sd16bparse"
	toSink  = " ! appsink name=out sync=false max-buffers=1"
	patient = gst.ClockTime(testenv.Patience)
)

func TestMain(m *testing.M) {
	if err := elements.Register(); err != nil {
		log.Fatal(err)
	}
	m.Run()
}

// pipeline is one that go-gst runs, with an appsink named out.
type pipeline struct {
	*gst.Pipeline
	t    *testing.T
	sink *app.Sink
}

func play(t *testing.T, description string) *pipeline {
	t.Helper()
	p, err := gst.NewPipelineFromString(description + toSink)
	if err != nil {
		t.Fatal(err)
	}
	out, err := p.GetElementByName("out")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := p.SetState(gst.StateNull); err != nil {
			t.Error(err)
		}
		runtime.KeepAlive(p)
	})
	if err := p.SetState(gst.StatePlaying); err != nil {
		t.Fatal(err)
	}
	return &pipeline{p, t, app.SinkFromElement(out)}
}

// next returns a frame that lasts until the test ends.
func (p *pipeline) next() (*gst.Buffer, *gst.Caps) {
	p.t.Helper()
	sample := p.sink.TryPullSample(patient)
	if sample == nil {
		p.t.Fatal("no frame came")
	}
	defer camgst.Release(sample)
	buffer, caps := sample.GetBuffer(), sample.GetCaps()
	p.t.Cleanup(func() { camgst.Release(buffer); camgst.Release(caps) })
	return buffer, caps
}

// await returns the next message of one type, and keeps the frames moving meanwhile.
func await[T camgst.Message](p *pipeline) (found T) {
	p.t.Helper()
	bus := p.GetPipelineBus()
	defer runtime.KeepAlive(bus)
	testenv.Eventually(p.t, "a message", func() (ok bool) {
		camgst.Release(p.sink.TryPullSample(gst.ClockTime(time.Millisecond)))
		for message := bus.Pop(); message != nil; message = bus.Pop() {
			if found, ok = camgst.ParseMessage(message).(T); ok {
				break
			}
		}
		return ok
	})
	return found
}

func (p *pipeline) send(line string) uint {
	p.t.Helper()
	command, id := camgst.NewCommand(line)
	defer camgst.Release(command)
	if !p.SendEvent(command) {
		p.t.Fatalf("nothing took %q", line)
	}
	return id
}

func structure(t *testing.T, text string) *gst.Structure {
	t.Helper()
	s := gst.NewStructureFromString(text)
	if s == nil {
		t.Fatalf("cannot parse %s", text)
	}
	return s
}

// parsePosted reads a structure as an element message.
func parsePosted(t *testing.T, text string) camgst.Message {
	t.Helper()
	poster := gst.NewBin("poster")
	defer runtime.KeepAlive(poster)
	return camgst.ParseMessage(gst.NewElementMessage(poster, structure(t, text)))
}

// parseAttached reads a structure's fields as a frame's facts.
func parseAttached(t *testing.T, text string) camgst.Facts {
	t.Helper()
	fields, ok := gstkit.ParseStructure(text)
	if !ok {
		t.Fatalf("cannot parse %s", text)
	}
	buffer := gst.NewEmptyBuffer()
	defer camgst.Release(buffer)
	gstkit.BorrowBuffer(unsafe.Pointer(buffer.Instance())).AddFacts(fields)
	return camgst.FactsOf(buffer)
}

// typedFacts and typedMessage leave out the untyped fields.
func typedFacts(facts camgst.Facts) camgst.Facts {
	facts.Fields = nil
	return facts
}

func typedMessage(message camgst.Message) camgst.Message {
	if message != nil {
		reflect.ValueOf(message).Elem().FieldByName("Envelope").SetZero()
	}
	return message
}

func expectEqual(t *testing.T, what string, got, want any) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		// JSON shows what the pointers point at.
		gotText, _ := json.Marshal(got)
		wantText, _ := json.Marshal(want)
		t.Errorf("%s:\n got %T %s\nwant %T %s", what, got, gotText, want, wantText)
	}
}
