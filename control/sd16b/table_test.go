package sd16b

import (
	"bytes"
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/internal/testrig/ptytest"
	fake "github.com/camtap/camtap/internal/testrig/sd16btest"
	"github.com/camtap/camtap/internal/testrig/testenv"
	packets "github.com/camtap/camtap/wire/sd16b"
)

func dryRun(t *testing.T, line string) (control.Call, []byte) {
	t.Helper()
	call, err := Camera().Parse(line)
	if err != nil {
		t.Fatal(err)
	}
	requests, err := call.DryRun()
	if err != nil || len(requests) != 1 {
		t.Fatalf("%s: %d requests, %v", line, len(requests), err)
	}
	return call, requests[0]
}

func TestTheCameraSideReadsEveryWrite(t *testing.T) {
	for _, command := range Camera().Commands {
		if command.Write == nil || command.Name == "raw" {
			continue
		}
		for _, example := range command.Examples {
			call, request := dryRun(t, example)
			if got, err := Camera().Device.Decode(request); err != nil || got.String() != call.String() {
				t.Errorf("%s decodes to %v, %v", example, got.Values, err)
			}
		}
	}
	for want, frame := range map[control.Fault][]byte{
		control.FaultChecksum:  packets.AppendPacket(nil, codeShutter, []byte{0}),
		control.FaultUnknown:   packets.AppendRequest(nil, 0x77, nil),
		control.FaultParameter: packets.AppendRequest(nil, codeSpot, []byte{160, 0}),
	} {
		if _, err := Camera().Device.Decode(frame); !errors.Is(err, want) {
			t.Errorf("% X: got %v, want %v", frame, err, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for line, want := range map[string]string{
		"distance 4":                                 "0.01 to 3 m",
		"spot-position 160 0":                        "0 to 159",
		"calibration-points 70 35":                   "lowest first",
		"calibration-points 1 2 3 4 5 6 7 8 9 10 11": "at most 10",
		"raw " + fake.Shutter + " " + fake.Shutter:   "one whole packet",
		"raw ,": "no bytes",
		"firmware-block " + strings.Repeat("00", 129): "at most 128",
		"calibration-finish":                          "confirm",
		"bad-pixel-save":                              "confirm",
		"raw 6D 01":                                   "confirm",
		"raw A0 FF 00 00 57 4C":                       "confirm",
	} {
		call, err := Camera().Parse(line)
		if err == nil {
			err = call.CheckConfirmed()
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", line, err, want)
		}
	}
}

func open(t *testing.T, camera *control.Camera, options control.Options) *control.Session {
	t.Helper()
	session, err := control.Open(camera, options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { session.Close() })
	return session
}

// submit gives a command's outcome as text.
func submit(t *testing.T, session *control.Session, line string) <-chan string {
	outcome := make(chan string, 1)
	go func() {
		result, err := session.Do(t.Context(), line)
		if err != nil {
			outcome <- err.Error()
			return
		}
		outcome <- result.String()
	}()
	return outcome
}

// repeatUntil plays frames until there is an outcome.
func repeatUntil(outcome <-chan string, frame func()) string {
	for {
		frame()
		select {
		case text := <-outcome:
			return text
		case <-time.After(5 * time.Millisecond):
		}
	}
}

func TestRepliesBetweenRows(t *testing.T) {
	ptytest.NeedAnyBaud(t)
	peer := fake.NewPeer(t)
	session := open(t, Camera(), control.Options{Port: peer.Path, Timeout: testenv.Patience})
	frame := fake.Frame(fake.TemperatureRows, 3000)
	copy(frame[20:], packets.AppendDetector(nil, 0)) // pixels that imitate a report
	for line, want := range map[string]string{
		"start":              "id P1510-09, firmware A1611401",
		"fpa-temperature":    "89.8 °C",
		"max-temperature":    "temperature 41.8 °C, x 14, y 73",
		"centre-temperature": "temperature 35 °C, x 60, y 60",
		"min-temperature":    "temperature 30.4 °C, x 3, y 56",
		"spot-temperature":   "temperature 30.4 °C, x 3, y 56",
		"shutter":            "sent",
	} {
		got := repeatUntil(submit(t, session, line), func() { peer.Send(frame, fake.Bytes(fake.Version), fake.Bytes(fake.Detector), fake.Bytes(fake.Spots)) })
		if got != want {
			t.Errorf("%s: got %q, want %q", line, got, want)
		}
	}
}

func TestAReadingStartsAQuietCamera(t *testing.T) {
	ptytest.NeedAnyBaud(t)
	peer := fake.NewPeer(t)
	outcome := submit(t, open(t, Camera(), control.Options{Port: peer.Path, Timeout: 10 * time.Millisecond}), "fpa-temperature")
	peer.Expect(fake.Start)
	if got := repeatUntil(outcome, func() { peer.Send(fake.Bytes(fake.Detector)) }); got != "89.8 °C" {
		t.Error(got)
	}
}

// replay is a link whose camera has sent these bytes.
type replay []byte

func (r replay) Exchange(request control.Request) ([][]byte, error) {
	for data := []byte(r); ; {
		advance, frame := split(data)
		if advance == 0 {
			return nil, context.DeadlineExceeded
		}
		if data = data[advance:]; frame != nil {
			if mine, err := request.Match(frame); mine {
				return [][]byte{frame}, err
			}
		}
	}
}
func (replay) Sleep(time.Duration) error { return nil }
func (replay) SetBaud(int) error         { return nil }
func (replay) DryRun() bool              { return false }

func FuzzPackets(f *testing.F) {
	for _, packet := range []string{fake.Version, fake.Detector, fake.Spots, fake.Ready, fake.Distance, fake.Start} {
		f.Add(fake.Bytes(packet))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, line := range []string{"start", "fpa-temperature", "max-temperature"} {
			call, _ := Camera().Parse(line)
			if values, err := call.Run(replay(data)); (err == nil) != (len(values) == len(call.Command.Results)) {
				t.Fatalf("%s gave %v and %v", line, values, err)
			}
		}
		if len(data) > 0 && len(data) <= packets.MaxData {
			request := packets.AppendRequest(nil, packets.Command(data[0]), data[1:])
			if call, err := Camera().Device.Decode(request); err == nil {
				if again, err := call.DryRun(); err != nil || len(again[0]) != len(request) || !bytes.Equal(again[0][:8], request[:8]) {
					t.Fatalf("% X decodes to %s, which is % X, %v", request, call, again, err)
				}
			}
		}
	})
}
