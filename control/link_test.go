package control_test

import (
	"sync/atomic"
	"testing"
	"time"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/internal/testrig/ptytest"
)

func TestReplySplitAcrossReadsAndBehindNoise(t *testing.T) {
	for _, c := range []struct {
		camera                  *control.Camera
		noise, reply, ask, want string
	}{
		// A start that promises 255 bytes, a damaged reply, an unasked frame, and another command's reply.
		{micro3, "\x00\x55\xFF\x55\x05\xC3\x33\x00\x11\x2C\xEB\xAA\xAA\x04\x01\xC3\x00\x72\xEB\xAA\x55\x05\x7C\x33\x75\x12\x90\xEB\xAA\x55",
			"\x55\x05\xC3\x33\xCB\x11\x2C\xEB\xAA", "fpa-temperature", "45.55 °C"},
		{ad081cl, "GA1?\r\n\r\nGA2=7\r\n\xFF\x00x", "GA1=-84\r\n", "gain 1", "-84"},
	} {
		var received atomic.Int64
		line := ptytest.New(t, c.camera.Device.Split, func(line *ptytest.Line, _ []byte) {
			for i, b := range []byte(c.noise + c.reply) {
				line.Send([]byte{b})
				for i < len(c.noise+c.reply)-1 && received.Load() <= int64(i) && t.Context().Err() == nil {
					time.Sleep(100 * time.Microsecond)
				}
			}
		})
		session := open(t, c.camera, line, control.Options{OnBytes: func(data []byte) { received.Add(int64(len(data))) }})
		wantResult(t, session, c.ask, c.want)
	}
}

// The camera holds a reply back until the next request comes: the worst moment.
func TestLateReplyNeverAnswersTheNextCommand(t *testing.T) {
	for name, c := range map[string]struct {
		camera            *control.Camera
		first, late, next string
		want              string
	}{
		"the same read":   {micro3, "emissivity", "\x55\x08\x07\x12\x33\x48\x26\x00\x00\x17\xEB\xAA", "emissivity", "0.01"},
		"an error frame":  {micro3, "zoom 2", "\x55\x04\xFF\x33\xFB\x86\xEB\xAA", "flip both", "ok"},
		"a refusal":       {ad081cl, "gain 1 5", "02 Bad Parameter!!\r\n", "gain 2 6", "ok"},
		"the same query":  {ad081cl, "gain 1", "GA1=99\r\n", "gain 1", "-84"},
		"a late Complete": {ad081cl, "gain 1 5", "Complete\r\n", "raw XX=1", control.FaultUnknown.Error()},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			memory := ptytest.NewMemory(c.camera)
			line := ptytest.New(t, c.camera.Device.Split, func(line *ptytest.Line, request []byte) {
				switch len(line.Requests()) {
				case 1:
				case 2:
					line.Send(append([]byte(c.late), memory.Answer(request)...))
				default:
					line.Send(memory.Answer(request))
				}
			})
			session := open(t, c.camera, line, control.Options{Timeout: brief, Attempts: 1})
			_, err := session.Do(t.Context(), c.first)
			wantError(t, err, control.ErrTimeout)
			result, err := answered(t, session, c.next)
			got := result.String()
			if err != nil {
				got = err.Error()
			}
			if got != c.want {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}

func TestSilenceNamesPortBaudAndCauses(t *testing.T) {
	t.Parallel()
	line := ptytest.New(t, micro3.Device.Split, func(*ptytest.Line, []byte) {})
	session := open(t, micro3, line, control.Options{Timeout: brief, Baud: 57600})
	for _, command := range []string{"zoom 2", "shutter"} { // For the second, it is the probe that goes unanswered.
		_, err := session.Do(t.Context(), command)
		wantError(t, err, control.ErrTimeout, line.Path, "57600 baud", "power", "TX and RX", "12 s")
	}
}

func TestOnlyWhatIsSafeIsRepeated(t *testing.T) {
	badChecksum := micro3.Device.Refuse(control.Call{}, control.FaultChecksum)
	for name, c := range map[string]struct {
		command string
		reply   []byte
		times   int
		class   error
	}{
		"a setting, unanswered": {"flip both", nil, 3, control.ErrTimeout},
		"a step, unanswered":    {"crosshair-move up", nil, 1, control.ErrTimeout},
		"a setting, garbled":    {"flip both", badChecksum, 3, control.FaultChecksum},
		"a reset, garbled":      {"factory-reset confirm", badChecksum, 1, control.FaultChecksum},
		"a setting, refused":    {"flip both", []byte("\x55\x04\x4C\x33\x00\xD8\xEB\xAA"), 1, control.FaultFailed},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			line := ptytest.New(t, micro3.Device.Split, func(line *ptytest.Line, _ []byte) { line.Send(c.reply) })
			var sent atomic.Int64
			options := control.Options{Attempts: 3, OnTrace: func(direction control.Direction, _ []byte) {
				if direction == control.Sent {
					sent.Add(1)
				}
			}}
			if c.reply == nil {
				options.Timeout = brief
			}
			_, err := open(t, micro3, line, options).Do(t.Context(), c.command)
			wantError(t, err, c.class)
			if sent.Load() != int64(c.times) {
				t.Errorf("sent %d times, want %d", sent.Load(), c.times)
			}
		})
	}
}

// The camera sits on its replies through a retry and a probe, then gives them all.
func TestVeryLateRepliesGoToTheirOwnRequests(t *testing.T) {
	t.Parallel()
	memory := ptytest.NewMemory(micro3)
	var held []byte
	var isLater atomic.Bool
	line := ptytest.New(t, micro3.Device.Split, func(line *ptytest.Line, request []byte) {
		count := len(line.Requests())
		if count > 2 {
			memory.Set("emissivity", 0.5)
		}
		if call, _ := micro3.Device.Decode(request); call.Command.Name == "emissivity" || isLater.Load() {
			held = append(held, memory.Answer(request)...)
		}
		if count > 3 {
			line.Send(held)
			held = nil
			isLater.Store(true)
		}
	})
	session := open(t, micro3, line, control.Options{Timeout: brief})
	_, err := session.Do(t.Context(), "emissivity")
	wantError(t, err, control.ErrTimeout)
	if result, err := answered(t, session, "emissivity"); err != nil || result.String() != "0.5" {
		t.Errorf("got %q, %v", result, err)
	}
}
