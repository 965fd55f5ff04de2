package sd16bsrc

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/sd16b"
	"github.com/camtap/camtap/control/sd16b/spi"
	"github.com/camtap/camtap/elements/internal/commands"
	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/parsers"
	"github.com/camtap/camtap/elements/internal/survey"
)

const (
	maxBaud = 12_000_000
	// rowPacketSize is the most that is decoded at once, so that a frame leaves before the next can change the caps.
	rowPacketSize = 333
)

// kernel is nil but in tests.
var kernel spi.Kernel

type settings struct {
	port         string
	baud         int
	waitForPort  bool
	grey         bool
	stallTimeout int
	spi          spi.Config
}

type source struct {
	el       *gstkit.Element
	settings settings
	runner   *commands.Runner
	stream   *parsers.Stream
	backlog  *backlog

	// The streaming thread's alone.
	chunk  chunk
	frames []frame
}

// frame is a decoded buffer, and the format that was current when it was made.
type frame struct {
	buffer gstkit.Buffer
	info   *gstkit.VideoInfo
}

func newSource(el *gstkit.Element) *source {
	src := &source{el: el, settings: settings{
		stallTimeout: int(sd16b.DefaultStallLimit.Milliseconds()),
		spi:          spi.Config{Speed: spi.DefaultSpeed},
	}}
	s := &src.settings
	gstkit.Var(el, &s.port, "port", "Serial device or tcp://HOST:PORT")
	gstkit.Number(el, &s.baud, "baud", "Baud rate (0 = 8000000, or 115200 beside SPI)", 0, maxBaud)
	gstkit.Var(el, &s.waitForPort, "wait-for-port", "Start even if the port is missing, and open it when it appears")
	gstkit.Enum(el, &s.grey, "video-source", "What the pixels hold each time the camera is started", []gstkit.Choice[bool]{
		{Value: false, Name: "temperature", Blurb: "Temperatures, with their scale in the caps"},
		{Value: true, Name: "grey", Blurb: "The detector's corrected grey levels"},
	})
	gstkit.Number(el, &s.stallTimeout, "stall-timeout", "Milliseconds without video before the camera is started again", 100, 3_600_000)
	gstkit.Var(el, &s.spi.Device, "spi-device", "spidev device for the video; if empty, the serial line carries it")
	gstkit.Var(el, &s.spi.Interrupt, "spi-interrupt", "GPIO line on SPI_INT, as gpiochip0:25 or by its name")
	gstkit.Number(el, &s.spi.Speed, "spi-speed", "SPI clock in hertz", spi.MinSpeed, spi.MaxSpeed)
	gstkit.ReadOnly(el, "camera", "Model of the camera", func() string { return sd16b.Camera().Name })
	src.runner = commands.NewRunner(el)
	src.stream = parsers.NewSD16BStream(el, src.keep, nil)
	el.SetLive(true)
	el.SetTimed(true)
	el.SetBuffering(backlogTime)
	return src
}

func (src *source) Start() error {
	s := gstkit.Load(src.el, &src.settings)
	stream, err := src.describeStream(s)
	if err != nil {
		return err
	}
	if err := src.stream.Start(); err != nil {
		return err
	}
	src.backlog = newBacklog()
	err = src.runner.Start(stream.Camera(), control.Options{
		Port: s.port, Baud: s.baud, WaitForPort: s.waitForPort,
		OnBytes: src.receive,
		OnState: func(bool, error) { src.backlog.interrupt() },
	}, stream.Configure)
	if err != nil {
		src.stream.Stop()
	}
	return err
}

func (src *source) describeStream(s settings) (sd16b.Stream, error) {
	stream := sd16b.Stream{Grey: s.grey, StallLimit: time.Duration(s.stallTimeout) * time.Millisecond}
	switch {
	case s.port == "":
		return stream, errors.New("set port to the camera's serial device; it starts the camera even when SPI carries the video")
	case (s.spi.Device == "") != (s.spi.Interrupt == ""):
		return stream, errors.New("SPI needs both spi-device, such as /dev/spidev0.0, and spi-interrupt, such as gpiochip0:25")
	case s.spi.Device != "":
		stream.SPI = &s.spi
		s.spi.Kernel = kernel
		s.spi.OnMissed = src.missedFrameReporter()
	}
	return stream, control.CheckPort(s.port)
}

func (src *source) missedFrameReporter() func() {
	warn := sync.OnceFunc(func() {
		src.el.Warn(errors.New("the host reached SPI_INT too late and passed over a frame: lower its load or raise spi-speed"))
	})
	return func() {
		warn()
		src.el.Infof("passed over a frame on SPI")
	}
}

// receive runs on the port's reader, which must never wait for the pipeline.
func (src *source) receive(data []byte) {
	spell := src.el.PlayingSpell()
	if spell == 0 {
		src.backlog.interrupt()
		return
	}
	if src.backlog.add(data, src.el.RunningTime(), spell) {
		src.el.Warn(errors.New("the pipeline is more than two seconds behind the camera, so its oldest frames are being dropped"))
	}
}

func (src *source) keep(buffer gstkit.Buffer) error {
	src.frames = append(src.frames, frame{buffer, src.el.Pad("src").Info()})
	return nil
}

func (src *source) Create(ctx context.Context) (gstkit.Buffer, error) {
	for {
		for len(src.frames) > 0 {
			next := src.frames[0]
			src.frames = append(src.frames[:0], src.frames[1:]...)
			if next.info == src.el.Pad("src").Info() {
				return next.buffer, nil
			}
			// The first row of another source cut this frame short, and the caps now describe that one.
			next.buffer.Release()
		}
		if err := src.decodeSome(ctx); err != nil {
			return gstkit.Buffer{}, err
		}
	}
}

func (src *source) decodeSome(ctx context.Context) (err error) {
	if len(src.chunk.data) == 0 {
		if src.chunk, err = src.backlog.next(ctx); err != nil {
			return err
		}
		if src.chunk.afterGap {
			return src.stream.Break()
		}
	}
	if src.chunk.spell != src.el.PlayingSpell() {
		src.chunk = chunk{}
		return nil
	}
	piece := src.chunk.data[:min(len(src.chunk.data), rowPacketSize)]
	src.chunk.data = src.chunk.data[len(piece):]
	return src.stream.Write(piece, src.chunk.time)
}

func (*source) Capturing() bool { return true }

func (src *source) Resume() {
	_ = src.stream.Break() // whatever this ends is stale
	src.dropFrames()
}

func (src *source) dropFrames() {
	for _, left := range src.frames {
		left.buffer.Release()
	}
	src.frames = nil
}

func (src *source) Finish() { src.runner.Finish() }

func (src *source) UpstreamEvent(event gstkit.Event) bool { return src.runner.UpstreamEvent(event) }

func (src *source) Report(s *survey.Survey) {
	src.stream.Report(s)
	src.runner.Report(s, sd16b.Camera())
}

func (src *source) Stop() {
	src.runner.Stop()
	src.dropFrames()
	src.chunk, src.backlog = chunk{}, nil
	src.stream.Stop()
}
