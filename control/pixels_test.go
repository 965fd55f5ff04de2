package control_test

import (
	"errors"
	"strings"
	"sync"
	"testing"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/iray"
	"github.com/camtap/camtap/internal/testrig/ptytest"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

var (
	temperatures  = control.Pixels{Kind: control.PixelsTemperatures, Source: "temp"}
	unknownLevels = control.Pixels{Kind: control.PixelsLevels}
)

func levels(source string) control.Pixels {
	return control.Pixels{Kind: control.PixelsLevels, Source: source}
}

func wantPixels(t *testing.T, session *control.Session, want control.Pixels) {
	t.Helper()
	if got, _ := session.Pixels(); got != want {
		t.Errorf("the pixels are %+v, want %+v", got, want)
	}
}

func awaitPixels(t *testing.T, session *control.Session, want control.Pixels) {
	t.Helper()
	testenv.Eventually(t, "the pixels to be settled", func() bool {
		got, _ := session.Pixels()
		return got == want
	})
}

func wantDoubt(t *testing.T, session *control.Session) {
	t.Helper()
	if got, _ := session.Pixels(); got.Doubt == "" {
		t.Errorf("the pixels are %+v, with no doubt", got)
	}
}

// scriptedCore is a MicroIII whose replies a test can replace.
type scriptedCore struct {
	*ptytest.Line
	*ptytest.Memory
	mu     sync.Mutex
	script func(call control.Call, reply []byte) []byte
}

func newScriptedCore(t *testing.T) *scriptedCore {
	core := &scriptedCore{Memory: ptytest.NewMemory(micro3)}
	core.Line = ptytest.New(t, micro3.Device.Split, func(line *ptytest.Line, request []byte) {
		core.mu.Lock()
		defer core.mu.Unlock()
		reply := core.Answer(request)
		if call, _ := micro3.Device.Decode(request); core.script != nil {
			reply = core.script(call, reply)
		}
		line.Send(reply)
	})
	return core
}

func (c *scriptedCore) play(script func(call control.Call, reply []byte) []byte) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.script = script
}

func answerNothing(control.Call, []byte) []byte { return nil }

func ignoreWrites(call control.Call, reply []byte) []byte {
	if call.Read {
		return reply
	}
	return nil
}

func refuseWrites(call control.Call, reply []byte) []byte {
	if call.Read {
		return reply
	}
	return micro3.Device.Refuse(call, control.FaultFailed)
}

func TestPixelsFollowTheCommands(t *testing.T) {
	for _, c := range []struct {
		camera *control.Camera
		list   string
		want   control.Pixels
	}{
		{micro3, "zoom 2; gain-mode low; video-interface lvds", control.Pixels{}},
		{micro3, "video-source temp; gain-mode low", temperatures},
		{micro3, "video-source temp; video-source nuc", levels("nuc")},
		{micro3, "video-source drc; video-interface cds2", control.Pixels{Kind: control.PixelsTemperatures, Source: "drc"}},
		{micro3, "video-interface cds2; video-source drc; video-interface cmos", levels("drc")},
		{micro3, "raw 01 5C 01 04", temperatures},
		{micro3, "video-source temp; raw AA 05 01 5C 01 01 0E EB AA", levels("nuc")},
		{micro3, "video-source temp; raw 01 5C 01 03", unknownLevels},
		{micro3, "video-source temp; raw 01 5C 01 04 00", unknownLevels},
		{micro3, "video-interface cds2; raw 01 5D 02 02", unknownLevels},
		{micro3, "video-source temp; video-interface cds2; factory-reset confirm", unknownLevels},
		{micro3, "video-source temp; raw 01 82 02 confirm", unknownLevels},
		{iray.LGC6122(), "video-source osd", levels("osd")},
		{ad081cl, "factory-reset confirm", control.Pixels{}},
	} {
		t.Run(c.list, func(t *testing.T) {
			line, _ := ptytest.Camera(t, c.camera)
			session := open(t, c.camera, line, control.Options{})
			for _, command := range control.SplitList(c.list) {
				if _, err := session.Do(t.Context(), command); err != nil {
					t.Fatal(err)
				}
			}
			wantPixels(t, session, c.want)
		})
	}
}

func TestPixelsAreInDoubtBeforeTheFirstByte(t *testing.T) {
	var session *control.Session
	session = open(t, micro3, newScriptedCore(t).Line, control.Options{OnTrace: func(direction control.Direction, _ []byte) {
		if direction == control.Sent {
			wantDoubt(t, session)
		}
	}})
	for _, command := range []string{"video-source temp", "gain-mode low", "video-interface lvds", "raw 01 5C 01", "factory-reset confirm"} {
		_, before := session.Pixels()
		if _, err := session.Do(t.Context(), command); err != nil {
			t.Fatal(err)
		}
		if now, after := session.Pixels(); now.Doubt != "" || !after.After(before) {
			t.Errorf("after %s: %+v, since %v", command, now, after)
		}
	}
	if allocations := testing.AllocsPerRun(100, func() { session.Pixels() }); allocations > 0 {
		t.Errorf("Pixels makes %v allocations", allocations)
	}
}

func TestAStartupSourceIsInDoubtUntilItIsTaken(t *testing.T) {
	for _, submitted := range []bool{false, true} {
		core, release := newScriptedCore(t), make(chan struct{})
		core.play(func(_ control.Call, reply []byte) []byte { <-release; return reply })
		startup := calls(t, "zoom 2; video-source temp")
		if submitted {
			startup = startup[:1]
		}
		session := open(t, micro3, core.Line, control.Options{Startup: startup})
		if submitted {
			if err := session.SubmitStartup(parse(t, micro3, "video-source temp"), func(control.Result, error) {}); err != nil {
				t.Error(err)
			}
		}
		wantDoubt(t, session)
		close(release)
		awaitPixels(t, session, temperatures)
	}
}

func TestARefusedSourceLeavesTheOldMeaning(t *testing.T) {
	core := newScriptedCore(t)
	session := open(t, micro3, core.Line, control.Options{})
	wantResult(t, session, "video-source nuc", "ok")
	core.play(refuseWrites)
	for _, command := range []string{"video-source temp", "raw 01 5C 01 04", "video-interface cds2", "factory-reset confirm"} {
		_, err := session.Do(t.Context(), command)
		wantError(t, err, control.FaultFailed)
		wantPixels(t, session, levels("nuc"))
	}
}

func TestALostAnswerKeepsTheDoubtUntilTheSourceIsSentAgain(t *testing.T) {
	for _, watch := range []bool{false, true} {
		core := newScriptedCore(t)
		session := open(t, micro3, core.Line, control.Options{Watch: watch, Timeout: brief / 3, Startup: calls(t, "video-source temp")})
		awaitPixels(t, session, temperatures)
		core.play(ignoreWrites)
		testenv.Eventually(t, "the command to be sent", func() bool {
			_, err := session.Do(t.Context(), "video-source nuc")
			return errors.Is(err, control.ErrTimeout) && strings.Contains(core.Writes(), "nuc")
		})
		if _, err := answered(t, session, "fpa-temperature"); err != nil {
			t.Error(err)
		}
		wantDoubt(t, session)
		core.play(nil)
		awaitPixels(t, session, levels("nuc"))
	}
}

func TestASignOfARestartPutsThePixelsInDoubt(t *testing.T) {
	for name, c := range map[string]struct {
		afterwards func(control.Call, []byte) []byte
		want       control.Pixels
	}{"restored": {nil, temperatures}, "refused": {refuseWrites, unknownLevels}} {
		t.Run("silence, "+name, func(t *testing.T) {
			core := newScriptedCore(t)
			session := open(t, micro3, core.Line, control.Options{Timeout: brief / 3, Startup: calls(t, "video-source temp")})
			awaitPixels(t, session, temperatures)
			core.play(answerNothing)
			_, err := session.Do(t.Context(), "fpa-temperature")
			wantError(t, err, control.ErrTimeout)
			wantDoubt(t, session)
			core.play(c.afterwards)
			awaitPixels(t, session, c.want)
		})
		t.Run("lost port, "+name, func(t *testing.T) {
			core := newScriptedCore(t)
			session := open(t, micro3, core.Line, control.Options{})
			wantResult(t, session, "video-source temp", "ok")
			core.Unplug()
			testenv.Eventually(t, "the port to be lost", func() bool { return !session.Connected() })
			wantDoubt(t, session)
			core.play(c.afterwards)
			core.Plug()
			awaitPixels(t, session, c.want)
		})
	}
}

func TestConfirmPixelsSendsTheChoiceAgain(t *testing.T) {
	core := newScriptedCore(t)
	session := open(t, micro3, core.Line, control.Options{})
	wantResult(t, session, "video-interface lvds", "ok")
	session.ConfirmPixels()
	wantPixels(t, session, control.Pixels{})
	wantResult(t, session, "video-source temp", "ok")

	// An answer that was already on its way confirms nothing.
	arrived, release := make(chan struct{}, 8), make(chan struct{})
	core.play(func(_ control.Call, reply []byte) []byte { arrived <- struct{}{}; <-release; return reply })
	session.ConfirmPixels()
	wantDoubt(t, session)
	<-arrived
	for range 100 {
		session.ConfirmPixels()
	}
	close(release)
	awaitPixels(t, session, temperatures)
	if got := core.Writes(); got != "video-interface lvds"+strings.Repeat("; video-source temp", 3) {
		t.Errorf("the camera got %q", got)
	}
}

func TestAssumedCallsAreNeverSentAndOutlastARestart(t *testing.T) {
	core := newScriptedCore(t)
	session := open(t, micro3, core.Line, control.Options{Assumed: calls(t, "video-source temp; video-interface cmos")})
	session.ConfirmPixels()
	wantPixels(t, session, temperatures)
	core.Unplug()
	testenv.Eventually(t, "the loss of the port", func() bool { return !session.Connected() })
	core.Plug()
	testenv.Eventually(t, "the camera", func() bool { _, err := session.Do(t.Context(), "zoom 2"); return err == nil })
	wantPixels(t, session, temperatures)
	if got := core.Writes(); got != "zoom 2" {
		t.Errorf("the camera got %q", got)
	}
}
