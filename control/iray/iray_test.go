package iray

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/internal/table"
)

func hex(t *testing.T, text string) []byte {
	t.Helper()
	data, err := table.ParseHex(text)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func parse(t *testing.T, camera *control.Camera, line string) control.Call {
	t.Helper()
	call, err := camera.Parse(line)
	if err != nil {
		t.Fatal(err)
	}
	return call
}

// oneReply is a link that answers with a frame around its body.
type oneReply []byte

func (oneReply) Sleep(time.Duration) error { return nil }
func (oneReply) SetBaud(int) error         { return nil }
func (oneReply) DryRun() bool              { return false }

func (body oneReply) Exchange(request control.Request) ([][]byte, error) {
	_, frame := splitReplies(buildFrame(replyStart, body))
	if mine, refusal := request.Match(frame); mine {
		return [][]byte{frame}, refusal
	}
	return nil, control.ErrTimeout
}

func TestReplies(t *testing.T) {
	for _, c := range []struct {
		camera           *control.Camera
		line, body, want string
		err              error
	}{
		{camera: LGC6122(), line: "fpa-temperature", body: "C3 33 2E FB", want: "-12.34 °C"},
		{camera: LGC6122(), line: "array-mean", body: "C4 33 EB AA", want: "43755"},
		{camera: LGC6122(), line: "uptime", body: "79 33 FF FF FF FF", want: "4294967295"},
		{camera: LGC6122(), line: "self-test", body: "DC 33 00", want: "healthy"},
		{camera: LGC6122(), line: "self-test", body: "DC 33 11", want: "failed: memory, flash"},
		{camera: LGC6122(), line: "contrast 5", body: "20 33 01"},
		{camera: LGC6122(), line: "contrast 5", body: "21 33 01"},
		{camera: LGC6122(), line: "contrast", body: "21 33 00", want: "0"},
		{camera: LGC6122(), line: "sync-mode", body: "A3 33 03", want: "adaptive"},
		{camera: LGC6122(), line: "sync-mode", body: "A3 33 09", want: "9"},
		{camera: LGC6122(), line: "part-number", body: "70 33 41 1B 42" + strings.Repeat(" 00", 27), want: "A\uFFFDB"},
		{camera: MicroIII(), line: "serial-number", body: "71 33 42 30 33 35 30 30 33 33 00 00", want: "B0350033"},
		{camera: MicroIII(), line: "spot-temperature 3", body: "07 83 33 02 9B FF FF FF", want: "-10.1 °C"},
		{camera: MicroIII(), line: "spot-temperature 3", body: "07 83 33 00 65 01 00 00", err: control.ErrTimeout},
		{camera: MicroIII(), line: "low-gain-share", body: "07 08 33 0F F4 01", want: "15.5 %"},
		{camera: MicroIII(), line: "emissivity", body: "07 12 33 00", err: control.FaultFailed},
		{camera: MicroIII(), line: "save", body: "7F 33 00", err: control.FaultFailed},
		{camera: MicroIII(), line: "save", body: "FF FF 33 F1", err: control.FaultTimeout},
		{camera: MicroIII(), line: "save", body: "FF FF 33 FB", err: control.FaultUnknown},
		{camera: MicroIII(), line: "save", body: "FF 33 FD", err: control.FaultChecksum},
		{camera: MicroIII(), line: "save", body: "FF 33 FF", err: control.FaultHeader},
		{camera: MicroIII(), line: "raw 0x01, 0x7f, 0x02", body: "7F 33 01", want: "55 04 7F 33 01 0C EB AA"},
	} {
		values, err := parse(t, c.camera, c.line).Run(oneReply(hex(t, c.body)))
		if !errors.Is(err, c.err) || values.String() != c.want {
			t.Errorf("%s with %s gave %q, %v; want %q, %v", c.line, c.body, values, err, c.want, c.err)
		}
	}
}

func TestDeviceRefusesAsTheManualSays(t *testing.T) {
	device := MicroIII().Device
	for request, want := range map[string]string{
		"AA 04 01 C3 00 73 EB AA":    "FF FF 33 FD",
		"AA 04 01 EE 00 9D EB AA":    "FF FF 33 FB",
		"AB 04 01 C3 00 72 EB":       "FF FF 33 FF",
		"AA 05 01 4C 01 03 00 EB AA": "4C 33 00",
	} {
		_, frame := device.Split(hex(t, request))
		call, err := device.Decode(frame)
		fault, _ := errors.AsType[control.Fault](err)
		if got := control.Hex(bodyOf(device.Refuse(call, fault))); got != want {
			t.Errorf("%s is answered by %s, want %s", request, got, want)
		}
	}
}

// Mutation rarely keeps a checksum right, so this puts a good frame around any body.
func FuzzReplyValues(f *testing.F) {
	rows := append(append(device{}, LGC6122().Device.(device)...), MicroIII().Device.(device)...)
	for i := range rows {
		f.Add(uint8(i), []byte{0, 1, 2, 3, 4, 5, 6, 7, 8}[:i%10])
	}
	f.Fuzz(func(t *testing.T, index uint8, payload []byte) {
		r := rows[int(index)%len(rows)]
		if len(payload) > maxBody-3 {
			return
		}
		_, _ = rows.Decode(buildFrame(requestStart, append(r.word.bytes(), payload...)))
		frame := buildFrame(replyStart, append(r.word.replyPrefix(), payload...))
		values, err := r.decode(frame, r.returns)
		if err == nil && len(values) != len(r.returns.args()) {
			t.Errorf("%s gave %v", r.name, values)
		}
	})
}
