package control_test

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/horizon"
	"github.com/camtap/camtap/control/iray"
	"github.com/camtap/camtap/control/sd16b"
	"github.com/camtap/camtap/internal/testrig/ptytest"
	fake "github.com/camtap/camtap/internal/testrig/sd16btest"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

// watched is a session that watches a camera on its own supply.
type watched struct {
	*control.Session
	*ptytest.Powered
	t        *testing.T
	restarts record[control.Restart]
}

func watch(t *testing.T, camera *control.Camera, power *ptytest.Powered, startup, poll string) *watched {
	t.Helper()
	w := &watched{Powered: power, t: t}
	options := control.Options{Watch: true, Timeout: brief / 3, Baud: 115200, PollInterval: time.Hour, OnRestart: w.restarts.add}
	var startupErr, pollErr error
	options.Startup, startupErr = camera.ParseList(startup)
	options.Poll, pollErr = camera.ParseList(poll)
	if err := errors.Join(startupErr, pollErr); err != nil {
		t.Fatal(err)
	}
	w.Session = open(t, camera, power.Line, options)
	return w
}

func (w *watched) do(list string) {
	w.t.Helper()
	for _, line := range control.SplitList(list) {
		if _, err := answered(w.t, w.Session, line); err != nil {
			w.t.Fatalf("%s: %v", line, err)
		}
	}
}

// reboot keeps the power off until the camera has missed so many requests.
func (w *watched) reboot(missed int) *ptytest.Memory {
	w.t.Helper()
	w.Off()
	testenv.Eventually(w.t, "requests to a camera with no power", func() bool { return w.Missed() >= missed })
	return w.On()
}

// awaitWrites allows for a write that is sent twice, as one is on a busy machine.
func awaitWrites(t *testing.T, memory *ptytest.Memory, want string) {
	t.Helper()
	testenv.Eventually(t, "the writes "+want, func() bool {
		return strings.Contains(strings.Join(slices.Compact(control.SplitList(memory.Writes())), "; "), want)
	})
}

func awaitCalls(t *testing.T, memory *ptytest.Memory, call string, count int) {
	t.Helper()
	before := strings.Count(memory.Calls(), call)
	testenv.Eventually(t, "more of "+call, func() bool { return strings.Count(memory.Calls(), call) >= before+count })
}

func TestARebootedCameraGetsItsStartupAndLaterSettings(t *testing.T) {
	for name, c := range map[string]struct {
		camera                     *control.Camera
		startup, poll, later, want string
	}{
		"micro3": {micro3, "video-source temp; shutter", "", "zoom 2; crosshair-move up; raw 01 4C 01 04; zoom 3; save; bad-pixel-save confirm",
			"video-source temp; shutter; flip vertical; zoom 3"},
		"micro3, polled": {micro3, "video-source temp", "fpa-temperature", "spot 1 on; spot 2 on; spot 1 off", "video-source temp; spot 2 on; spot 1 off"},
		"lgc6122":        {iray.LGC6122(), "flip both; save; raw 01 91 02 confirm; zoom 2", "", "polarity black-hot", "flip both; zoom 2; polarity black-hot"},
		"ad081cl":        {ad081cl, "gain 1 5", "", "gain 2 6; factory-reset confirm; user-id A; knee 1 on", "gain 1 5; knee 1 on"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			power := ptytest.NewPowered(t, c.camera)
			power.On()
			w := watch(t, c.camera, power, c.startup, c.poll)
			w.do(c.later)
			memory := w.reboot(3)
			awaitWrites(t, memory, c.want)
			if got := w.restarts.await(t, 1)[0].String(); !strings.Contains(got, "may have restarted") {
				t.Errorf("the user is told %q", got)
			}
			for _, write := range control.SplitList(memory.Writes()) {
				if !slices.Contains(control.SplitList(c.want), write) {
					t.Errorf("%s was sent again", write)
				}
			}
		})
	}
}

func TestACameraPoweredLateGetsEvenAFirstCommandThatIsNotRetried(t *testing.T) {
	t.Parallel()
	w := watch(t, micro3, ptytest.NewPowered(t, micro3), "crosshair-move up; flip both", "")
	awaitWrites(t, w.reboot(2), "crosshair-move up; flip both")
	if got := w.restarts.await(t, 1)[0]; !strings.Contains(got.Cause, "at first") {
		t.Errorf("got %v", got)
	}
}

func TestSettingsAreRestoredBeforeASaveThatFollowsAReboot(t *testing.T) {
	t.Parallel()
	power := ptytest.NewPowered(t, micro3)
	power.On()
	w := watch(t, micro3, power, "", "")
	w.do("flip both")
	memory := w.reboot(3)
	w.do("save")
	if got := memory.Writes(); !strings.HasPrefix(got, "flip both") {
		t.Errorf("the camera got %q", got)
	}
}

func TestAShortRebootIsSeen(t *testing.T) {
	for name, c := range map[string]struct {
		camera       *control.Camera
		setting, ask string
		missed       int
	}{
		"by one lost request":    {micro3, "video-source temp", "core-temperature", 1},
		"by a setting":           {micro3, "alarm-high 40", "alarm-high", 0},
		"by a setting, on JAI":   {ad081cl, "gain 1 5", "gain 1", 0},
		"by the time it has run": {iray.LGC6122(), "flip both", "uptime", 0},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			power := ptytest.NewPowered(t, c.camera)
			memory := power.On()
			w := watch(t, c.camera, power, "", "")
			// On a busy machine, every read before the reboot may have timed out.
			testenv.Eventually(t, "a restart", func() bool {
				memory.Set("uptime", 500)
				w.do(c.setting)
				awaitCalls(t, memory, c.ask, 2)
				if c.missed > 0 {
					memory = w.reboot(c.missed)
				} else {
					memory = w.On()
				}
				awaitCalls(t, memory, c.ask, 3)
				return len(w.restarts.await(t, 0)) > 0
			})
			if got := w.restarts.await(t, 1)[0].String(); !strings.Contains(got, ": "+c.setting) {
				t.Errorf("got %v", got)
			}
			awaitWrites(t, memory, c.setting)
		})
	}
}

func TestWhatIsNoRebootRestoresNothing(t *testing.T) {
	t.Parallel()
	memory := ptytest.NewMemory(ad081cl)
	var held []byte
	// Some requests are answered late, all at once.
	line := ptytest.New(t, ad081cl.Device.Split, func(line *ptytest.Line, request []byte) {
		held = append(held, memory.Answer(request)...)
		if count := len(line.Requests()); count < 12 || count > 14 {
			line.Send(held)
			held = nil
		}
	})
	w := watch(t, ad081cl, &ptytest.Powered{Line: line}, "agc 1 on; gain 1 5; exposure 2 1ms", "")
	awaitCalls(t, memory, "serial-number", 5)
	w.do("exposure-lines 2 50") // It changes what exposure reads.
	memory.Set("gain 1", 80)    // So does automatic gain.
	awaitCalls(t, memory, "serial-number", 3)
	w.Close()
	if len(w.restarts.items) > 0 {
		t.Errorf("got %v", w.restarts.items)
	}
}

func TestSettingsThatLimitEachOtherAreAllRestored(t *testing.T) {
	t.Parallel()
	line, memory := ptytest.Camera(t, ad081cl)
	var restarts record[control.Restart]
	session := open(t, ad081cl, line, control.Options{KeepSettings: true, OnRestart: restarts.add})
	for _, command := range []string{"output-format 1 dual10", "output-mode sync", "exposure-lines 1 700"} {
		wantResult(t, session, command, "ok")
	}
	line.Unplug()
	memory.Set("output-mode", "separate")
	memory.Set("output-format 1", "mono10")
	memory.Set("binning", "on")
	line.Plug()
	got := restarts.await(t, 1)[0]
	if !slices.Equal(got.Sent, []string{"output-mode sync", "output-format 1 dual10"}) || len(got.Failed) != 1 ||
		!strings.Contains(got.String(), "Not restored: exposure-lines 1 700 (700 lines is too long") {
		t.Errorf("got %v", got)
	}
}

func TestStartupStoresNothingAfterAFailure(t *testing.T) {
	line := ptytest.New(t, micro3.Device.Split, func(line *ptytest.Line, _ []byte) {
		line.Send(micro3.Device.Refuse(control.Call{}, control.FaultUnknown))
	})
	var outcomes record[error]
	open(t, micro3, line, control.Options{
		Startup:   calls(t, "calibration-one-point 25 confirm; calibration-save confirm"),
		OnStartup: func(_ control.Call, _ control.Result, err error) { outcomes.add(err) },
	})
	wantError(t, outcomes.await(t, 2)[1], nil, "not sent", "calibration-one-point")
	if len(line.Requests()) != 1 {
		t.Errorf("the camera got % X", line.Requests())
	}
}

// withShortMaxPause is a camera whose reports may pause only briefly.
func withShortMaxPause(camera *control.Camera) *control.Camera {
	short := *camera
	short.Watch.MaxPause = brief / 2
	return &short
}

func TestACameraThatSendsNothingIsSentItsSettingsAgainAndAgain(t *testing.T) {
	for camera, c := range map[*control.Camera]struct{ startup, later, want string }{
		horizon.Sensor(): {"threshold 1; shutter; crosshair on; raw 2F 01", "threshold 2; save", "crosshair on; threshold 2"},
		sd16b.Camera():   {"distance 1; shutter", "auto-shutter off", "distance 1; auto-shutter off"},
	} {
		t.Run(camera.Name, func(t *testing.T) {
			t.Parallel()
			power := ptytest.NewPowered(t, camera)
			memory := power.On()
			w := watch(t, withShortMaxPause(camera), power, c.startup, "")
			w.do(c.later)
			awaitWrites(t, memory, c.want+"; "+c.want)
			memory = w.On()
			awaitWrites(t, memory, c.want+"; "+c.want)
			for _, write := range control.SplitList(memory.Writes()) {
				if !slices.Contains(control.SplitList(c.want), write) {
					t.Errorf("%s was sent again", write)
				}
			}
		})
	}
}

func TestAPauseInTheReportsIsARestart(t *testing.T) {
	for camera, c := range map[*control.Camera]struct {
		startup, later, starts string
		report                 []byte
	}{
		horizon.Sensor(): {"centroid-reports on", "threshold 2", "centroid-reports on", horizon.CentroidReport(1, 2, 3)},
		sd16b.Camera():   {"raw 00 00", "distance 2", "start", slices.Concat(fake.Bytes(fake.Version), fake.Bytes(fake.Spots))},
	} {
		t.Run(camera.Name, func(t *testing.T) {
			t.Parallel()
			power := ptytest.NewPowered(t, camera)
			memory := power.On()
			w := watch(t, withShortMaxPause(camera), power, c.startup, "")
			// Like the real one, it reports only once it has been told to.
			reportUntil := func(what string, done func() bool) {
				testenv.Eventually(t, what, func() bool {
					if strings.Contains(memory.Writes(), c.starts) {
						power.Send(c.report)
					}
					return done()
				})
			}
			if err := w.Submit(t.Context(), parse(t, camera, c.later), func(control.Result, error) {}); err != nil {
				t.Fatal(err)
			}
			reportUntil("the later setting", func() bool { return strings.Contains(memory.Writes(), c.later) })
			memory = power.On()
			reportUntil("a restart with the later setting", func() bool {
				return slices.ContainsFunc(w.restarts.await(t, 0), func(r control.Restart) bool { return slices.Contains(r.Sent, c.later) })
			})
			awaitWrites(t, memory, c.later)
		})
	}
}
