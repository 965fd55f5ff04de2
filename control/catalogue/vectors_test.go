package catalogue_test

import (
	"bytes"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/catalogue"
	"github.com/camtap/camtap/control/internal/table"
	"github.com/camtap/camtap/internal/testrig/ptytest"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// replay is a link whose first request is answered by given bytes, and any
// others by a camera that accepts everything.
type replay struct {
	camera *control.Camera
	first  []byte
	rest   *ptytest.Memory
}

func run(camera *control.Camera, call control.Call, reply []byte) (control.Values, error) {
	return call.Run(&replay{camera, reply, ptytest.NewMemory(camera)})
}

func (*replay) Sleep(time.Duration) error { return nil }
func (*replay) SetBaud(int) error         { return nil }
func (*replay) DryRun() bool              { return false }

func (r *replay) Exchange(request control.Request) (frames [][]byte, err error) {
	data := r.first
	if r.first = nil; data == nil && len(request.Bytes) > 0 {
		data = r.rest.Answer(request.Bytes)
	}
	if request.Match == nil {
		return nil, nil
	}
	for advance, frame := r.camera.Split(data); advance > 0; advance, frame = r.camera.Split(data) {
		if data = data[advance:]; frame == nil {
			continue
		}
		if mine, refusal := request.Match(frame); mine {
			return [][]byte{frame}, refusal
		}
	}
	return nil, control.ErrTimeout
}

func examples(camera *control.Camera) (calls []control.Call) {
	for _, command := range camera.Commands {
		for _, example := range command.Examples {
			calls = append(calls, must(camera.Parse(example)))
		}
	}
	return calls
}

func vectors(t *testing.T, camera, direction string) (frames []string) {
	t.Helper()
	for line := range strings.Lines(string(testenv.ReadShared(t, "vectors/"+camera+".tsv"))) {
		if cells := strings.Split(line, "\t"); cells[0] == direction {
			frames = append(frames, cells[1])
		}
	}
	return frames
}

// stated lists the replies that carry values, with what their manuals say they mean.
var stated = []struct{ camera, command, reply, want string }{
	{"micro3", "fpa-temperature", "55 05 C3 33 CB 11 2C EB AA", "45.55 °C"},
	{"micro3", "core-temperature", "55 05 7C 33 75 12 90 EB AA", "47.25 °C"},
	{"micro3", "crosshair-position", "55 07 44 33 68 01 20 01 5D EB AA", "x 360, y 288"},
	{"micro3", "agc-region", "55 0B 2B 33 58 00 3C 00 28 01 EC 00 67 EB AA", "left 88, top 60, right 296, bottom 236"},
	{"micro3", "high-gain-threshold", "55 06 07 05 33 B0 04 4E EB AA", "120 °C"},
	{"micro3", "high-gain-share", "55 07 07 06 33 5F 00 00 FB EB AA", "95 %"},
	{"micro3", "low-gain-threshold", "55 06 07 07 33 78 05 19 EB AA", "140 °C"},
	{"micro3", "low-gain-share", "55 07 07 08 33 0F 00 00 AD EB AA", "15 %"},
	{"micro3", "reflected-temperature", "55 08 07 0F 33 90 D0 03 00 09 EB AA", "25 °C"},
	{"micro3", "ambient-temperature", "55 08 07 10 33 90 D0 03 00 0A EB AA", "25 °C"},
	{"micro3", "transmission", "55 08 07 11 33 94 11 00 00 4D EB AA", "0.45"},
	{"micro3", "emissivity", "55 08 07 12 33 48 26 00 00 17 EB AA", "0.98"},
	{"micro3", "distance", "55 08 07 13 33 60 EA 00 00 F4 EB AA", "6 m"},
	{"micro3", "spot-position 1", "55 09 07 82 33 00 41 00 64 00 BF EB AA", "x 65, y 100"},
	{"micro3", "area-position 1", "55 0D 07 42 33 00 64 00 64 00 C8 00 C8 00 36 EB AA", "x1 100, y1 100, x2 200, y2 200"},
	{"micro3", "area-min 1", "55 0D 07 48 33 00 42 01 00 00 2B 00 15 00 67 EB AA", "temperature 32.2 °C, x 43, y 21"},
	{"micro3", "area-centre 1", "55 0D 07 4B 33 00 33 01 00 00 96 00 96 00 47 EB AA", "temperature 30.7 °C, x 150, y 150"},
	{"micro3", "area-mean 1", "55 09 07 4C 33 00 33 01 00 00 18 EB AA", "30.7 °C"},
	{"micro3", "alarm-high", "55 08 07 2F 33 90 01 00 00 57 EB AA", "40 °C"},
	{"micro3", "mean-temperature", "55 08 07 2A 33 43 01 00 00 05 EB AA", "32.3 °C"},
	{"micro3", "span-low", "55 08 07 1D 33 40 0D 03 00 04 EB AA", "20 °C"},
	{"micro3", "span-high", "55 08 07 1E 33 80 1A 06 00 55 EB AA", "40 °C"},
	{"micro3", "blackbody-correction", "55 05 07 7C 33 00 10 EB AA", "off"},
	{"micro3", "blackbody-temperature", "55 08 07 7D 33 90 D0 03 00 77 EB AA", "25 °C"},
	{"micro3", "blackbody-region", "55 0C 07 7E 33 3E 01 FE 00 42 01 02 01 9C EB AA", "left 318, top 254, right 322, bottom 258"},
	{"micro3", "part-number", "55 17 70 33 4D 33 36 34 30 54 30 31 31 59 30 31 33 31 32 58 45 4E 4E 58 F0 EB AA", "M3640T011Y01312XENNX"},
	{"lgc6122", "bad-pixel-calibrate", "55 07 9F 33 0C 00 00 00 3A EB AA", "12"},
}

func TestRepliesDecodeToWhatTheManualsState(t *testing.T) {
	for _, c := range stated {
		camera := must(catalogue.Lookup(c.camera))
		values, err := run(camera, must(camera.Parse(c.command)), must(table.ParseHex(c.reply)))
		if err != nil || values.String() != c.want {
			t.Errorf("%s %s gave %q, %v; want %q", c.camera, c.command, values, err, c.want)
		}
	}
}

func TestEveryOtherReplyInTheManualsAcknowledgesAWrite(t *testing.T) {
	hasValues := map[string]bool{}
	for _, c := range stated {
		hasValues[c.camera+c.reply] = true
	}
	for _, name := range []string{"lgc6122", "micro3", "sd16b"} {
		camera := must(catalogue.Lookup(name))
		calls := examples(camera)
		for _, reply := range vectors(t, name, "reply") {
			accepted := hasValues[name+reply]
			for _, call := range calls {
				if accepted || call.Read || call.Command.Name == "raw" {
					continue
				}
				_, err := run(camera, call, must(table.ParseHex(reply)))
				_, unanswered := run(camera, call, []byte{})
				accepted = err == nil && errors.Is(unanswered, control.ErrTimeout)
			}
			if !accepted {
				t.Errorf("%s: no command accepts %s", name, reply)
			}
		}
	}
}

func TestDeviceDecodesEveryExampleToTheSameBytes(t *testing.T) {
	for _, camera := range catalogue.All() {
		for _, call := range examples(camera) {
			if strings.HasSuffix(call.String(), "low-first") {
				continue // It is for a sensor that differs from its manual.
			}
			for _, request := range must(call.DryRun()) {
				advance, frame := camera.Device.Split(request)
				decoded, err := camera.Device.Decode(frame)
				if err != nil || advance != len(request) {
					t.Errorf("%s %s: took %d of %d bytes: %v", camera.Name, call, advance, len(request), err)
				} else if again := must(decoded.DryRun()); !bytes.Equal(again[0], request) {
					t.Errorf("%s %s: decoded as %s, which sends % X", camera.Name, call, decoded, again[0])
				}
			}
		}
	}
}

// FuzzReplies feeds any bytes to every command's decoder, and to both splitters.
func FuzzReplies(f *testing.F) {
	type target struct {
		camera *control.Camera
		call   control.Call
	}
	var targets []target
	for _, camera := range catalogue.All() {
		seen := map[bool]*control.Command{}
		for _, call := range examples(camera) {
			if seen[call.Read] == call.Command {
				continue
			}
			seen[call.Read] = call.Command
			for _, request := range must(call.DryRun()) {
				f.Add(uint16(len(targets)), append(ptytest.NewMemory(camera).Answer(request), request...))
			}
			targets = append(targets, target{camera, call})
		}
	}
	f.Fuzz(func(t *testing.T, index uint16, data []byte) {
		camera, call := targets[int(index)%len(targets)].camera, targets[int(index)%len(targets)].call
		values, err := run(camera, call, data)
		if err == nil && call.Read && len(values) != len(call.Command.Returns()) {
			t.Errorf("%s gave %v", call, values)
		}
		if text := values.String(); strings.ContainsAny(text, "\x00\x1b\r") || strings.ToValidUTF8(text, "") != text {
			t.Errorf("%s gave %q", call, text)
		}
		for _, split := range []control.SplitFunc{camera.Split, camera.Device.Split} {
			advance, frame := split(data)
			if advance < 0 || advance > len(data) || !bytes.HasSuffix(data[:advance], frame) {
				t.Fatalf("took %d bytes for the frame % X", advance, frame)
			}
			_, _ = camera.Device.Decode(frame)
			if camera.Report != nil {
				camera.Report(frame)
			}
		}
	})
}
