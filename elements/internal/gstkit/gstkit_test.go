package gstkit_test

import (
	"bytes"
	"context"
	"io"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/gsttest"
)

const grey = "video/x-raw,format=GRAY8"

var (
	greyPads = []gstkit.PadTemplate{{Name: "sink", Sink: true, Caps: grey}, {Name: "src", Caps: grey}}
	anyPads  = []gstkit.PadTemplate{{Name: "sink", Sink: true, Caps: "ANY"}, {Name: "src", Caps: "ANY"}}
)

func TestMain(m *testing.M) {
	class := func(name string, pads []gstkit.PadTemplate, build gstkit.Constructor) gstkit.Class {
		return gstkit.Class{Name: name, Title: name, Kind: "Testing", Description: name, Pads: pads, New: build}
	}
	err := gstkit.Plugin{Name: "kittest", Description: "test", Version: "0", Origin: "test", Classes: []gstkit.Class{
		class("kitcount", greyPads[1:], gstkit.AsSource(newCounter)),
		class("kitadd", greyPads, gstkit.AsFilter(newAdder)),
		class("kitnote", greyPads, gstkit.AsInspector(func(el *gstkit.Element) *noter { return &noter{el} })),
		class("kitrelay", anyPads, gstkit.AsRelay(func(el *gstkit.Element) *answerer { return &answerer{el} })),
		class("kitsplit", append(slices.Clone(greyPads), gstkit.PadTemplate{Name: "aux", Request: true, Caps: grey}),
			gstkit.AsNode(func(el *gstkit.Element) *splitter { return &splitter{el: el} })),
		class("kitlate", anyPads, gstkit.AsNode(func(el *gstkit.Element) *lateRefuser { return &lateRefuser{el} })),
		class("kitlog", anyPads[:1], gstkit.AsSink(func(el *gstkit.Element) *logger { return &logger{el: el} })),
	}}.RegisterStatic()
	if err != nil {
		panic(err)
	}
	m.Run()
}

// counter makes 6 × 2 frames filled with their number, then blocks or ends.
type counter struct {
	el     *gstkit.Element
	frames int
	block  bool
	next   int
	frame  gstkit.Frame
}

func newCounter(el *gstkit.Element) *counter {
	c := &counter{el: el, frames: 3}
	el.SetTimed(true)
	gstkit.Number(el, &c.frames, "frames", "", 0, 1<<30)
	gstkit.Var(el, &c.block, "block", "")
	return c
}

func (c *counter) Start() error { c.next = 0; return nil }
func (c *counter) Stop()        {}

func (c *counter) Create(ctx context.Context) (gstkit.Buffer, error) {
	if c.next == gstkit.Load(c.el, &c.frames) {
		if gstkit.Load(c.el, &c.block) {
			<-ctx.Done()
			return gstkit.Buffer{}, ctx.Err()
		}
		return gstkit.Buffer{}, io.EOF
	}
	src, rate := c.el.Pad("src"), gstkit.Fraction{Num: 50, Den: 1}
	if c.next == 0 {
		format := gstkit.NewStructure("video/x-raw", "format", "GRAY8", "width", 6, "height", 2, "framerate", rate, "bpp", 8)
		if err := src.SetCaps(format); err != nil {
			return gstkit.Buffer{}, err
		}
	}
	if err := src.NewFrame(&c.frame); err != nil {
		return gstkit.Buffer{}, err
	}
	for i := range c.frame.Planes[0].Bytes {
		c.frame.Planes[0].Bytes[i] = byte(c.next)
	}
	c.frame.SetTime(rate.Time(int64(c.next)), rate.Time(1))
	c.next++
	return c.frame.Finish(), nil
}

type adder struct {
	el       *gstkit.Element
	settings adderSettings
}

type adderSettings struct {
	amount int
	temper string
	rate   gstkit.Fraction
}

func newAdder(el *gstkit.Element) *adder {
	a := &adder{el: el, settings: adderSettings{temper: "calm", rate: gstkit.Fraction{Num: 25, Den: 2}}}
	gstkit.Parsed(el, &a.settings.amount, "amount", "", strconv.Atoi).Live()
	gstkit.Enum(el, &a.settings.temper, "temper", "", []gstkit.Choice[string]{
		{Value: "calm", Name: "calm", Blurb: "Works"}, {Value: "panic", Name: "panic", Blurb: "Panics"},
	})
	gstkit.Var(el, &a.settings.rate, "rate", "")
	gstkit.ReadOnly(el, "stats", "", func() gstkit.Structure { return everyType })
	return a
}

func (*adder) Configure(_, _ *gstkit.VideoInfo) error { return nil }
func (a *adder) Idle() bool                           { return gstkit.Load(a.el, &a.settings).amount == 0 }

func (a *adder) Transform(in, out *gstkit.Frame) error {
	s := gstkit.Load(a.el, &a.settings)
	if s.temper == "panic" {
		_ = (*adder)(nil).settings.amount
	}
	for i, v := range in.Planes[0].Bytes {
		out.Planes[0].Bytes[i] = v + byte(s.amount)
	}
	return nil
}

type noter struct{ el *gstkit.Element }

func (*noter) Configure(_, _ *gstkit.VideoInfo) error { return nil }

func (n *noter) Inspect(frame *gstkit.Frame) error {
	note := gstkit.NewStructure("note", "first", int(frame.Planes[0].Bytes[0]))
	frame.AddFacts(note)
	n.el.Post(note)
	return nil
}

type answerer struct{ el *gstkit.Element }

func (a *answerer) UpstreamEvent(event gstkit.Event) bool {
	if !event.Is("question") {
		return false
	}
	a.el.SendDownstream(gstkit.NewStructure("answer", "to", event.Structure().Text("text")))
	return true
}

type splitter struct {
	el     *gstkit.Element
	format gstkit.Structure
}

func (s *splitter) DownstreamEvent(_ *gstkit.Pad, event gstkit.Event) (bool, error) {
	if event.Type() == gstkit.EventCaps {
		s.format = event.Caps()
	}
	return slices.Contains([]gstkit.EventType{gstkit.EventStreamStart, gstkit.EventCaps, gstkit.EventSegment}, event.Type()), nil
}

func (s *splitter) Chain(_ *gstkit.Pad, buffer gstkit.Buffer) error {
	for _, pad := range []*gstkit.Pad{s.el.Pad("src"), s.el.Pad("aux")} {
		if !pad.Linked() {
			continue
		}
		if !pad.Started() {
			pad.StartStream()
			if err := pad.SetCaps(s.format); err != nil {
				return err
			}
			pad.PushSegment(gstkit.Segment{})
		}
		if err := pad.Push(buffer.Ref()); err != nil {
			return err
		}
	}
	return nil
}

// logger writes down what reaches it, in order.
type logger struct {
	el  *gstkit.Element
	mu  sync.Mutex
	log []string
}

func (l *logger) add(entry string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.log = append(l.log, entry)
}

func (l *logger) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return strings.Join(l.log, " ")
}

func (*logger) Configure(gstkit.Structure) error { return nil }

func (l *logger) Render(buffer gstkit.Buffer, _ time.Duration) error {
	l.add(string(buffer.Bytes()))
	return nil
}

func (l *logger) DownstreamEvent(_ *gstkit.Pad, event gstkit.Event) (bool, error) {
	if event.Is("answer") {
		l.add(event.Structure().Text("to"))
	}
	return false, nil
}

var everyType = gstkit.NewStructure("every", "bool", true, "int", -1, "uint", uint(2), "int64", int64(-1<<40),
	"uint64", uint64(1<<63), "float", 0.1, "text", `a "b", ü`, "bytes", []byte{1, 2}, "rate", gstkit.Fraction{Num: 30000, Den: 1001},
	"inner", gstkit.NewStructure("inner", "x", 1), "list", gstkit.List{1, 2}, "array", gstkit.Array{"a", "b"})

func TestFramesKeepTimesFactsAndCapsThroughEveryKindOfElement(t *testing.T) {
	p := gsttest.Play(t, `kitcount ! kitnote ! kitrelay ! kitadd amount=10 ! kitsplit name=s
		s.src ! queue ! appsink name=one sync=false s.aux ! queue ! appsink name=two sync=false`)
	for _, sink := range []string{"one", "two"} {
		samples := p.Collect(sink)
		if len(samples) != 3 {
			t.Fatalf("%s got %d frames", sink, len(samples))
		}
		for i, s := range samples {
			if !bytes.Equal(s.Data, bytes.Repeat([]byte{byte(10 + i)}, 16)) || s.PTS != time.Duration(i)*20*time.Millisecond ||
				s.Facts.Value("first") != i || s.Caps.Value("bpp") != 8 {
				t.Errorf("%s, frame %d: %+v", sink, i, s)
			}
		}
	}
	if first := p.Await("note").Value("first"); first != 0 {
		t.Errorf("the first message is about frame %v", first)
	}
}

func TestAnIdleFilterWakesUpWhilePlaying(t *testing.T) {
	p := gsttest.Play(t, "appsrc name=in format=time caps=%s,width=4,height=1,framerate=0/1 ! kitadd name=f ! appsink name=out sync=false", grey)
	for _, amount := range []byte{0, 5, 0, 7} {
		p.Set("f", "amount", amount)
		p.Feed("in", []byte{1, 1, 1, 1}, 0)
		if got := p.Next("out").Data[0]; got != 1+amount {
			t.Errorf("amount %d gave %d", amount, got)
		}
	}
}

func TestProperties(t *testing.T) {
	f := gsttest.New(t, "kitadd name=f rate=3/4").El("f")
	for name, want := range map[string]any{"stats": everyType, "temper": "calm", "rate": gstkit.Fraction{Num: 3, Den: 4}, "none": nil} {
		if got := f.Get(name); !reflect.DeepEqual(got, want) {
			t.Errorf("%s is %v, want %v", name, got, want)
		}
	}
	for name, want := range map[string]string{"temper": "one of calm, panic", "amount": "invalid syntax", "stats": "no writable"} {
		if err := f.Set(name, "wild"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("setting %s: got %v, want %q", name, err, want)
		}
	}
}

func TestFailuresReachTheBus(t *testing.T) {
	for description, want := range map[string]string{
		"kitcount ! kitadd amount=1 temper=panic ! fakesink":               "internal error: runtime error: invalid memory address",
		"kitcount ! kitadd amount=lots ! fakesink":                         "amount: ",
		"kitcount ! video/x-raw,width=7 ! fakesink":                        "does not take",
		"fakesrc sizetype=2 sizemax=3 ! " + tiny + " ! kitnote ! fakesink": "3 bytes does not hold a 4 × 4 GRAY8 frame",
	} {
		if err := gsttest.Failure(t, "%s", description); !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %q, want %q", description, err, want)
		}
	}
}

const tiny = grey + ",width=4,height=4,framerate=1/1"

func TestQueuedEventsTravelInOrderWithBuffers(t *testing.T) {
	p := gsttest.Play(t, "appsrc name=in ! kitrelay ! ( queue ! identity ) ! kitlog name=log sync=false")
	sink := p.El("log")
	log := sink.Impl().(*logger)
	p.Feed("in", []byte("one"), gstkit.NoTime)
	p.Until("the first buffer", func() bool { return log.String() == "one" })
	if !sink.SendUpstream(gstkit.NewStructure("question", "text", "why")) {
		t.Error("nothing took the event")
	}
	p.Feed("in", []byte("two"), gstkit.NoTime)
	p.Until("the answer before the second buffer", func() bool { return log.String() == "one why two" })

	var upstream []string
	for object := range sink.Upstream() {
		upstream = append(upstream, object.Factory())
	}
	if want := []string{"identity", "queue", "kitrelay", "appsrc"}; !slices.Equal(upstream, want) {
		t.Errorf("upstream are %v, want %v", upstream, want)
	}
}

func TestFindPassesStockElementsAndBinsAndTakesEveryBranch(t *testing.T) {
	p := gsttest.New(t, `kitcount name=a ! queue ! ( kitrelay name=b ! identity ) ! tee name=t
		t. ! queue ! kitadd name=c amount=1 ! kitlog name=d sync=false  t. ! queue ! kitlog name=e sync=false  kitcount ! kitlog sync=false`)
	names := func(from *gstkit.Element, direction gstkit.Direction) (found string) {
		for el := range gstkit.Find[any](from, direction) {
			found += el.Name()
		}
		return found
	}
	sink := p.El("d").Impl().(*logger).el
	if got := names(sink, gstkit.Upstream); got != "cba" {
		t.Errorf("upstream are %s", got)
	}
	for el := range gstkit.Find[any](sink, gstkit.Upstream) {
		if got := names(el, gstkit.Downstream); el.Name() == "a" && got != "bcde" && got != "becd" {
			t.Errorf("downstream are %s", got)
		}
	}
}

func TestABlockedSourceStopsAndRestarts(t *testing.T) {
	p := gsttest.New(t, "kitcount frames=1 block=true ! appsink name=out sync=false")
	for range 3 {
		p.To(gstkit.Playing)
		if pts := p.Next("out").PTS; pts != 0 {
			t.Errorf("the first frame is at %v", pts)
		}
		p.To(gstkit.Null)
	}
}

func TestElementsComeAndGoWithoutATraceWhileAnotherPipelineStreams(t *testing.T) {
	streaming := gsttest.Play(t, "kitcount frames=1000000000 ! kitadd amount=1 ! kitsplit ! appsink name=out sync=false max-buffers=1 drop=true")
	before := gstkit.Instances()
	for i := range 200 {
		p := gsttest.New(t, "kitcount ! kitnote ! kitrelay ! kitadd amount=1 ! kitsplit name=s s.aux ! kitlog sync=false")
		if i%10 == 0 {
			p.To(gstkit.Playing)
			if err := p.Wait(); err != nil {
				t.Fatal(err)
			}
		}
		p.Close()
	}
	// A pipeline that has played may be freed a moment later, by the thread on which GStreamer ended its change of state.
	streaming.Until("all 1200 elements to be freed", func() bool { return gstkit.Instances() <= before })
	streaming.Next("out")
}
