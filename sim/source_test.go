package sim_test

import (
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/internal/testrig/testenv"
	"github.com/camtap/camtap/sim"
)

func sendsTemperatures(camera *sim.Camera) bool {
	return slices.ContainsFunc(camera.OutputSettings(), func(call control.Call) bool {
		return call.String() == "video-source temp" || call.String() == "video-interface cds2"
	})
}

func TestOutputSettings(t *testing.T) {
	for want, config := range map[string]sim.Config{
		"[video-source temp video-interface cmos]": {Camera: "micro3", Settings: "video-source temp"},
		"[video-source drc video-interface cds2]":  {Camera: "micro3", Interface: "cds2"},
		"[video-source nuc video-interface lvdsf]": {Camera: "lgc6122"},
		"[]": {Camera: "sd16b"},
	} {
		if got := fmt.Sprint(newRig(t, config).OutputSettings()); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// unreliableLine loses replies on their way to the host.
type unreliableLine struct {
	io.ReadWriteCloser
	repliesToLose *atomic.Int32
	afterWrite    func()
}

func (l unreliableLine) Read(data []byte) (int, error) {
	for {
		n, err := l.ReadWriteCloser.Read(data)
		if err != nil || l.repliesToLose.Add(-1) < 0 {
			return n, err
		}
	}
}

func (l unreliableLine) Write(data []byte) (int, error) {
	defer l.afterWrite()
	return l.ReadWriteCloser.Write(data)
}

func TestPixelsThatAreSurelyTemperaturesAreTemperatures(t *testing.T) {
	commands := []string{
		"video-source temp", "video-source temp", "video-source temp", "video-source nuc", "video-source drc", "raw 01 5C 01 04",
		"raw 01 5C 01 00", "raw 01 5C 01 03", "video-interface cds2", "video-interface cmos", "gain-mode low", "zoom 2",
		"fpa-temperature", "factory-reset confirm", "save",
	}
	for seed := range uint64(8) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			random := rand.New(rand.NewPCG(seed, 0))
			camera := must(sim.New(sim.Config{Camera: "micro3", Size: small}))(t)
			var (
				opened        atomic.Pointer[control.Session]
				repliesToLose atomic.Int32
				timesSure     atomic.Int32
			)
			check := func() {
				session := opened.Load()
				if session == nil {
					return
				}
				pixels, before := session.Pixels()
				really := sendsTemperatures(camera)
				if _, after := session.Pixels(); after.Equal(before) && pixels.Kind == control.PixelsTemperatures && pixels.Doubt == "" {
					if timesSure.Add(1); !really {
						t.Errorf("the session says %+v, but the core has %v", pixels, camera.OutputSettings())
					}
				}
			}
			options := control.Options{
				Watch: seed%2 == 0, Timeout: 10 * time.Millisecond, ReopenInterval: time.Millisecond, Assumed: camera.OutputSettings(),
				Open: func(int) (io.ReadWriteCloser, error) {
					line, err := camera.Connect()
					return unreliableLine{line, &repliesToLose, check}, err
				},
			}
			if seed%4 < 2 {
				options.Startup = must(camera.Commands().ParseList("video-source temp; zoom 3"))(t)
			}
			session := must(control.Open(withoutLongTimeouts(camera.Commands()), options))(t)
			defer session.Close()
			opened.Store(session)
			for range 60 {
				switch random.IntN(12) {
				case 0, 1:
					repliesToLose.Store(1 + random.Int32N(4))
				case 2:
					session.ConfirmPixels()
				case 3:
					testenv.Eventually(t, "the port", session.Connected)
					must(0, camera.SetFaults(sim.Faults{Unplugged: true}))(t)
					testenv.Eventually(t, "the loss of the port", func() bool { return !session.Connected() })
					must(0, camera.SetFaults(sim.Faults{}))(t)
					check()
					testenv.Eventually(t, "the port", session.Connected)
				default:
					_, _ = session.Do(t.Context(), commands[random.IntN(len(commands))])
				}
				check()
			}
			testenv.Eventually(t, "temperatures with no doubt", func() bool {
				_, _ = session.Do(t.Context(), "video-source temp")
				before := timesSure.Load()
				check()
				return timesSure.Load() > before
			})
		})
	}
}

// withoutLongTimeouts keeps a lost answer to a slow command from costing seconds.
func withoutLongTimeouts(camera *control.Camera) *control.Camera {
	quick := *camera
	quick.Commands = nil
	for _, original := range camera.Commands {
		command := *original
		if original.Write != nil {
			command.Write = func(link control.Link, values control.Values) (control.Values, error) {
				return original.Write(usualTimeoutLink{link}, values)
			}
		}
		quick.Commands = append(quick.Commands, &command)
	}
	return &quick
}

type usualTimeoutLink struct{ control.Link }

func (l usualTimeoutLink) Exchange(request control.Request) ([][]byte, error) {
	request.Timeout = 0
	return l.Link.Exchange(request)
}
