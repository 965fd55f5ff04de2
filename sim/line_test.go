package sim_test

import (
	"bytes"
	"errors"
	"image"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/internal/testrig/testenv"
	"github.com/camtap/camtap/sim"
	"github.com/camtap/camtap/wire/fault"
)

func read(t *testing.T, line io.ReadCloser, n int) []byte {
	t.Helper()
	defer time.AfterFunc(testenv.Patience, func() { line.Close() }).Stop()
	data := make([]byte, n)
	must(io.ReadFull(line, data))(t)
	return data
}

func TestRepliesAreTheManualsBytes(t *testing.T) {
	t.Parallel()
	for camera, exchanges := range map[string][][2]string{
		"lgc6122": {
			{"AA 05 01 4C 01 04 01 EB AA", "55 04 4C 33 01 D9 EB AA"},
			{"AA 05 01 21 02 10 E3 EB AA", "55 04 20 33 01 AD EB AA"},
			{"AA 04 01 21 00 D0 EB AA", "55 04 21 33 10 BD EB AA"},
			{"AA 04 01 DC 00 8B EB AA", "55 04 DC 33 00 68 EB AA"},
			{"AA 05 01 4C 01 03 00 EB AA", "55 04 4C 33 00 D8 EB AA"},
			{"AA 05 07 12 00 00 C8 EB AA", "55 05 FF FF 33 FB 86 EB AA"},
			{"AA 04 01 C3 00 73 EB AA", "55 05 FF FF 33 FD 88 EB AA"},
			{"AB", "55 05 FF FF 33 FF 8A EB AA"},
			{"AA 04 01", "55 05 FF FF 33 F1 7C EB AA"},
			{"AA 04 01 7F 02 30 EB AA", "55 04 7F 33 01 0C EB AA"},
		},
		"micro3": {
			{"AA 08 07 12 01 48 26 00 00 3A EB AA", "55 05 07 12 33 01 A7 EB AA"},
			{"AA 05 07 12 00 00 C8 EB AA", "55 08 07 12 33 48 26 00 00 17 EB AA"},
			{"AA 05 07 82 00 00 38 EB AA", "55 09 07 82 33 00 41 00 64 00 BF EB AA"},
			{"AA 05 07 7E 00 00 34 EB AA", "55 0C 07 7E 33 3E 01 FE 00 42 01 02 01 9C EB AA"},
		},
		"ad081cl": {
			{"tr1=1\r\n", "Complete\r\n"}, {"TR1?\r\n", "TR1=1\r\n"}, {"VN?\r\n", "VN=100\r\n"},
			{"TRX=0\r\n", "01 Unknown Command!!\r\n"}, {"TR1=99\r\n", "02 Bad Parameter!!\r\n"},
			{"EB=1\r\n", "Complete\r\n"}, {"EA?\r\n", "EA?\r\nEA=0\r\n"},
		},
	} {
		line := must(must(sim.New(sim.Config{Camera: camera, Size: small}))(t).Connect())(t)
		for _, exchange := range exchanges {
			request, want := []byte(exchange[0]), []byte(exchange[1])
			if camera != "ad081cl" {
				request, want = unhex(t, exchange[0]), unhex(t, exchange[1])
			}
			// The last byte comes apart from the rest, as it may on a real line.
			must(line.Write(request[:len(request)-1]))(t)
			must(line.Write(request[len(request)-1:]))(t)
			if got := read(t, line, len(want)); !bytes.Equal(got, want) {
				t.Errorf("%s: %q was answered with % X, not % X", camera, exchange[0], got, want)
			}
		}
	}
}

func TestEveryPrintedRequestIsUnderstood(t *testing.T) {
	for _, name := range []string{"lgc6122", "micro3", "sd16b", "horizon"} {
		var heard string
		camera := must(sim.New(sim.Config{Camera: name, Log: func(line string) { heard = line }}))(t)
		for row := range strings.Lines(string(testenv.ReadShared(t, "vectors/"+name+".tsv"))) {
			fields := strings.Split(row, "\t")
			// The SD16B's table 4 misprints the count of calibration points.
			if fields[0] != "request" || strings.HasPrefix(fields[1], "AA 55 00 68 00 1C") {
				continue
			}
			heard = ""
			must(must(camera.Connect())(t).Write(unhex(t, fields[1])))(t)
			for _, unread := range []control.Fault{control.FaultUnknown, control.FaultParameter, control.FaultChecksum, control.FaultHeader} {
				if heard == "" || strings.HasSuffix(heard, unread.Error()) {
					t.Errorf("%s: %s: %q", name, fields[1], heard)
					break
				}
			}
		}
	}
}

func TestEveryExampleOfEveryCommandWorks(t *testing.T) {
	blank := testenv.WriteFile(t, "blank.raw", bytes.Repeat([]byte{0, 1}, 640*512))
	preludes := map[string]string{"centroid": "centroid-reports on; ", "firmware-block": "firmware-begin 999 confirm; "}
	for _, model := range sim.Models() {
		config := sim.Config{Camera: model.Name, Frames: blank, Size: image.Pt(640, 256)}
		if model.Name == "sd16b" {
			config.Frames, config.Size = testenv.WriteFile(t, "small.raw", make([]byte, 2*small.X*small.Y)), small
		}
		for _, command := range must(sim.New(config))(t).Commands().Commands {
			config.Settings = preludes[command.Name] + strings.Join(command.Examples, "; ")
			if _, err := sim.New(config); err != nil {
				t.Errorf("%s: %v", model.Name, err)
			}
		}
	}
}

func TestCommandsGetThroughABadLine(t *testing.T) {
	t.Parallel()
	for camera, read := range map[string]string{"lgc6122": "contrast", "micro3": "alarm-low", "ad081cl": "gain 1"} {
		r := newRig(t, sim.Config{Camera: camera, Seed: 5})
		const delay = 5 * time.Millisecond
		r.setFaults(sim.Faults{Noisy: true, ReplyDelay: delay})
		for _, value := range strings.Fields("1 2 3 5 8 13 21 34") {
			began := time.Now()
			if got := r.do(read + " " + value + "; " + read).Values.Words(); got != value || time.Since(began) < 2*delay {
				t.Errorf("%s: read %s for %s after %v", camera, got, value, time.Since(began))
			}
		}
	}
}

func TestASilentCameraHearsNothing(t *testing.T) {
	for _, faults := range []sim.Faults{{Silent: true}, {RequestLoss: 1}} {
		camera := must(sim.New(sim.Config{Camera: "ad081cl", Size: small}))(t)
		line := must(camera.Connect())(t)
		send := func(request string, faults sim.Faults) {
			if err := camera.SetFaults(faults); err != nil {
				t.Fatal(err)
			}
			must(io.WriteString(line, request))(t)
		}
		send("GA1=7\r\n", faults)
		send("GA1?\r\n", sim.Faults{})
		if got := string(read(t, line, 7)); got != "GA1=0\r\n" {
			t.Errorf("%+v: got %q", faults, got)
		}
	}
}

func TestVideoFaultsComeAtTheirRate(t *testing.T) {
	config := sim.Config{Interface: "cmos", WordBits: 32}
	r := newRig(t, config)
	whole := len(r.next().Bytes)
	r.setFaults(sim.Faults{Video: fault.Slip, VideoRate: 0.25})
	slipped := 0
	for range 200 {
		switch len(r.next().Bytes) - whole {
		case -4, 4:
			slipped++
		case 0:
		default:
			t.Fatal("a slip was not one clock")
		}
	}
	if slipped < 30 || slipped > 70 {
		t.Errorf("%d of 200 frames slipped", slipped)
	}
	for _, wrong := range []sim.Faults{{VideoRate: 2}, {RequestLoss: -1}, {ReplyDelay: time.Hour}} {
		if err := r.SetFaults(wrong); !errors.Is(err, control.ErrInvalid) {
			t.Errorf("%+v: %v", wrong, err)
		}
	}
}

// FuzzLine sends any bytes, and then any command line, to each camera.
func FuzzLine(f *testing.F) {
	blank := testenv.WriteFile(f, "blank.raw", make([]byte, 2*small.X*small.Y))
	for i, model := range sim.Models() {
		for _, command := range must(sim.New(sim.Config{Camera: model.Name, Frames: blank, Size: small}))(f).Commands().Commands[:4] {
			f.Add(uint8(i), []byte("\xAA\x04\x01\xC3\x00\x72\xEB\xAAPE1=5\r\n"), strings.Join(command.Examples, ";"))
		}
	}
	f.Fuzz(func(t *testing.T, which uint8, junk []byte, list string) {
		model := sim.Models()[int(which)%len(sim.Models())]
		link := model.Interfaces[int(which)/len(sim.Models())%len(model.Interfaces)]
		camera := must(sim.New(sim.Config{Camera: model.Name, Interface: link.Name, Frames: blank, Size: small}))(t)
		line := must(camera.Connect())(t)
		must(line.Write(junk))(t)
		calls, _ := camera.Commands().ParseList(list)
		for _, call := range calls[:min(len(calls), 8)] {
			requests, _ := call.DryRun()
			must(line.Write(bytes.Join(requests, nil)))(t)
			if frame := must(camera.Next(nil))(t); frame.Period <= 0 {
				t.Fatalf("after %s, time stands still", call)
			}
		}
	})
}
