package camctl

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/catalogue"
	"github.com/camtap/camtap/elements/internal/commands"
	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/survey"
)

const (
	defaultPollInterval = 1000 // ms
	maxBaud             = 12_000_000
	maxMilliseconds     = 24 * 60 * 60 * 1000
	usualID             = -1

	// lastReadingsLimit is how long the end of the stream waits for polls, so that a short pipeline has its readings.
	lastReadingsLimit = 1500 * time.Millisecond
)

type settings struct {
	camera       *control.Camera
	port         string
	baud         int
	deviceID     int
	waitForPort  bool
	watch        bool
	timeout      int
	commands     string
	poll         string
	pollInterval int
}

// route is where commands go: to this element's own port, or further upstream.
type route interface {
	send(line string)
	finish()
	stop()
}

type camctl struct {
	el       *gstkit.Element
	settings settings
	runner   *commands.Runner
	arrivals commands.Arrivals

	mu      sync.Mutex
	route   route    // nil unless started
	written []string // to `command`, and not yet sent
}

func newCamctl(el *gstkit.Element) *camctl {
	c := &camctl{el: el, settings: settings{deviceID: usualID, watch: true, pollInterval: defaultPollInterval}}
	s := &c.settings
	gstkit.Enum(el, &s.camera, "camera", "Model of the camera; needed with port", cameraChoices())
	gstkit.Var(el, &s.port, "port", "Serial device or tcp://HOST:PORT; if empty, commands go to the source upstream")
	gstkit.Number(el, &s.baud, "baud", "Baud rate (0 = the model's own)", 0, maxBaud)
	gstkit.Number(el, &s.deviceID, "device-id", "Address of a horizon sensor (-1 = the usual one)", usualID, 255)
	gstkit.Var(el, &s.waitForPort, "wait-for-port", "Start even if the port is missing, and open it when it appears")
	gstkit.Number(el, &s.timeout, "timeout", "Milliseconds to wait for a reply (0 = the model's own)", 0, maxMilliseconds)
	gstkit.Var(el, &s.commands, "commands", "Commands, separated by semicolons, to run at the start and when the camera has restarted")
	gstkit.Var(el, &s.watch, "watch", "Look for a camera that restarts while its port stays open, and restore its settings")
	gstkit.Trigger(el, "command", "Writing this sends a command now", c.send)
	gstkit.Var(el, &s.poll, "poll", "Readings, separated by semicolons, to post as camtap-reading messages")
	gstkit.Number(el, &s.pollInterval, "poll-interval", "Milliseconds between polls", 10, maxMilliseconds)
	c.runner = commands.NewRunner(el)
	return c
}

func cameraChoices() []gstkit.Choice[*control.Camera] {
	choices := []gstkit.Choice[*control.Camera]{{Name: "upstream", Blurb: "That of the element upstream which owns the port"}}
	for _, camera := range catalogue.All() {
		choices = append(choices, gstkit.Choice[*control.Camera]{Value: camera, Name: camera.Name, Blurb: camera.Title})
	}
	return choices
}

func (c *camctl) Start() error {
	s := gstkit.Load(c.el, &c.settings)
	start := c.startUpstream
	if s.port != "" {
		start = c.startPort
	}
	started, err := start(s)
	if err != nil {
		return err
	}
	c.mu.Lock()
	c.route = started
	c.mu.Unlock()
	c.send("")
	return nil
}

// send keeps commands until the element has started, and then sends those first.
func (c *camctl) send(list string) {
	c.mu.Lock()
	c.written = append(c.written, control.SplitList(list)...)
	started, lines := c.route, c.written
	if started == nil {
		c.mu.Unlock()
		return
	}
	c.written = nil
	c.mu.Unlock()
	for _, line := range lines {
		started.send(line)
	}
}

func (c *camctl) startPort(s settings) (route, error) {
	camera := s.camera
	if camera == nil {
		_, err := catalogue.Lookup("")
		return nil, fmt.Errorf("port needs camera, as the same bytes mean different things to different models: %w", err)
	}
	if s.deviceID != usualID {
		if camera.WithID == nil {
			return nil, fmt.Errorf("device-id is set, but the %s has no address", camera.Name)
		}
		camera = camera.WithID(byte(s.deviceID))
	}
	startup, poll, err := s.parseLists(camera)
	if err != nil {
		return nil, err
	}
	c.arrivals = commands.Arrivals{}
	implied := slices.Concat(survey.Take(c.el, gstkit.Upstream).Implied, survey.Take(c.el, gstkit.Downstream).Implied)
	assumed, _ := camera.ParseList(strings.Join(implied, ";")) // Another model has no such command.
	return ownPort{c.el, c.runner}, c.runner.Start(camera, control.Options{
		Port:         s.port,
		Baud:         s.baud,
		Timeout:      time.Duration(s.timeout) * time.Millisecond,
		WaitForPort:  s.waitForPort,
		Startup:      startup,
		Assumed:      assumed,
		Watch:        s.watch,
		Poll:         poll,
		PollInterval: time.Duration(s.pollInterval) * time.Millisecond,
	})
}

func (c *camctl) startUpstream(s settings) (route, error) {
	var camera *control.Camera // stays nil if no element owns a port yet, as behind decodebin
	if found := survey.Take(c.el, gstkit.Upstream); found.TakesCommands {
		camera = found.Camera
	}
	if camera != nil && s.camera != nil && camera.Name != s.camera.Name {
		return nil, fmt.Errorf("camera is %s, but the port upstream belongs to a %s", s.camera.Name, camera.Name)
	}
	if camera == nil {
		camera = s.camera
	}
	if camera != nil {
		if _, _, err := s.parseLists(camera); err != nil {
			return nil, err
		}
	}
	return startInjector(c.el, s), nil
}

// parseLists refuses a mistake in the properties before the pipeline runs.
func (s settings) parseLists(camera *control.Camera) (startup, poll []control.Call, err error) {
	startup, err = camera.ParseList(s.commands)
	for _, call := range startup {
		err = errors.Join(err, call.CheckConfirmed())
	}
	if err != nil {
		return nil, nil, fmt.Errorf("commands: %w", err)
	}
	if poll, err = camera.ParseList(s.poll); err != nil {
		return nil, nil, fmt.Errorf("poll: %w", err)
	}
	for _, call := range poll {
		if !call.Read {
			return nil, nil, fmt.Errorf("poll: %q reads nothing", call)
		}
	}
	return startup, poll, nil
}

func (c *camctl) Stop() {
	c.mu.Lock()
	started := c.route
	c.route = nil
	c.mu.Unlock()
	started.stop()
}

func (c *camctl) currentRoute() route {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.route
}

// Report names the camera even with no port, when this element only hands commands on.
func (c *camctl) Report(found *survey.Survey) {
	if s := gstkit.Load(c.el, &c.settings); s.port != "" {
		c.runner.Report(found, s.camera)
		found.NoUnaskedReads = !s.watch
	} else if found.Camera == nil {
		found.Camera = s.camera
	}
}

// Preview says, in order with the frames, what the commands have made of their pixels.
func (c *camctl) Preview(buffer gstkit.Buffer) {
	if session := c.runner.Session(); session != nil {
		c.runner.AnnouncePixels(c.arrivals.Pixels(c.el, buffer, session))
	}
}

func (c *camctl) UpstreamEvent(event gstkit.Event) bool { return c.runner.UpstreamEvent(event) }

func (c *camctl) DownstreamEvent(_ *gstkit.Pad, event gstkit.Event) (consumed bool, err error) {
	if upstream, ok := c.currentRoute().(*injector); ok && event.Type() == gstkit.EventStreamStart {
		upstream.streamStarted()
	}
	if event.Type() == gstkit.EventSegment {
		c.arrivals.Segment = event.Segment()
	}
	return false, nil
}

// Finish keeps a short pipeline from ending before its commands have run.
func (c *camctl) Finish() {
	if current := c.currentRoute(); current != nil {
		current.finish()
	}
}

// ownPort is the route to this element's own serial port.
type ownPort struct {
	el     *gstkit.Element
	runner *commands.Runner
}

func (p ownPort) send(line string) { p.runner.Submit(commands.NewID(), line) }
func (p ownPort) stop()            { p.runner.Stop() }

func (p ownPort) finish() {
	commands.BeforeEnd(p.el, lastReadingsLimit, p.runner.Flush)
	p.runner.Finish()
}
