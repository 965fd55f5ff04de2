package check

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/catalogue"
	"github.com/camtap/camtap/control/horizon"
	"github.com/camtap/camtap/control/iray"
	"github.com/camtap/camtap/control/jai"
	"github.com/camtap/camtap/internal/testrig/ptytest"
	"github.com/camtap/camtap/internal/testrig/testenv"
	"github.com/camtap/camtap/wire"
	packets "github.com/camtap/camtap/wire/sd16b"
)

const (
	// patient is never waited out, and brief is for silence that is certain.
	patient, brief = 2 * time.Minute, 20 * time.Millisecond

	startBytes = "AA 55 00 00 00 01 4F 7E 00 00 00 0D 0A"
	stopBytes  = "AA 55 00 00 00 01 4F 7E FF 1E F0 0D 0A"
)

func everyByte(data []byte) (int, []byte) {
	if len(data) == 0 {
		return 0, nil
	}
	return len(data), data
}

func gather(t *testing.T, options Options) *Report {
	t.Helper()
	report, err := Gather(t.Context(), options)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

// wireOf returns every byte that has left the host, which a last marker of its own proves.
func wireOf(t *testing.T, line *ptytest.Line) string {
	t.Helper()
	const marker = "the end"
	port, err := control.Serial(line.Path)(9600)
	if err != nil {
		t.Fatal(err)
	}
	defer port.Close()
	if _, err := port.Write([]byte(marker)); err != nil {
		t.Fatal(err)
	}
	var sent []byte
	testenv.Eventually(t, "the marker", func() (found bool) {
		sent, found = bytes.CutSuffix(bytes.Join(line.Requests(), nil), []byte(marker))
		return found
	})
	return control.Hex(sent)
}

// tapped plugs in a camera whose line keeps every byte, and not only whole requests.
func tapped(t *testing.T, split control.SplitFunc, answer func(request []byte) []byte) *ptytest.Line {
	var pending []byte
	return ptytest.New(t, everyByte, func(line *ptytest.Line, data []byte) {
		pending = append(pending, data...)
		for advance, request := split(pending); advance > 0; advance, request = split(pending) {
			if pending = pending[advance:]; request == nil {
				continue
			}
			// Even an empty write would wait behind video that nobody reads.
			if reply := answer(request); reply != nil {
				line.Send(reply)
			}
		}
	})
}

func TestEachCameraGetsOnlyItsReads(t *testing.T) {
	t.Parallel()
	const (
		greeting     = "AA 04 01 C3 00 72 EB AA AA 04 01 79 00 28 EB AA AA 04 01 2B 00 DA EB AA "
		part         = "AA 04 01 70 00 1F EB AA"
		lgc          = greeting + "AA 04 01 21 00 D0 EB AA AA 04 01 26 00 D5 EB AA " + part
		temperatures = " AA 05 07 2C 00 00 E2 EB AA AA 05 07 27 00 00 DD EB AA AA 05 07 29 00 00 DF EB AA"
		micro        = greeting + part + temperatures + temperatures
	)
	for _, c := range []struct {
		named    string
		attached *control.Camera
		wire     string
		model    Verdict
	}{
		{"lgc6122", iray.LGC6122(), lgc, Holds},
		{"lgc6122", iray.MicroIII(), lgc, DoesNotHold},
		{"micro3", iray.MicroIII(), micro, Holds},
		{"micro3", iray.LGC6122(), micro, DoesNotHold},
		{"ad081cl", jai.AD081CL(), control.Hex([]byte("MD?\r\nST?\r\nVN?\r\nHP?\r\nPV?\r\nBI2?\r\nBI1?\r\nPB1?\r\nPBY1?\r\n")), Holds},
	} {
		t.Run(c.named+" for "+c.attached.Name, func(t *testing.T) {
			t.Parallel()
			memory := ptytest.NewMemory(c.attached)
			memory.Set("model", "AD-081CL")
			line := tapped(t, c.attached.Device.Split, memory.Answer)
			watch := func(context.Context) *Video { return &Video{} }
			result := judge(t, gather(t, Options{Camera: c.named, Port: line.Path, Timeout: patient, Watch: watch}))
			if got := wireOf(t, line); got != c.wire {
				t.Errorf("sent\n%s, want\n%s", got, c.wire)
			}
			expect(t, result, "model", c.model, "")
		})
	}
}

func TestNoWriteOfAnyTablePassesTheLine(t *testing.T) {
	t.Parallel()
	var writes [][]byte
	for _, camera := range catalogue.All() {
		for _, command := range camera.Commands {
			for _, example := range command.Examples {
				if call, err := camera.Parse(example); err == nil && !call.Read && command.Name != "raw" {
					requests, _ := call.DryRun()
					writes = append(writes, requests...)
				}
			}
		}
	}
	// Some writes come with a query, and some bytes are a read with more behind it.
	writes = slices.DeleteFunc(writes, func(request []byte) bool {
		return bytes.HasSuffix(request, []byte("?\r\n")) || control.Hex(request) == startBytes || control.Hex(request) == stopBytes
	})
	if len(writes) < 300 {
		t.Fatalf("only %d writes were found", len(writes))
	}
	writes = append(writes, []byte("MD?\r\nSA=1\r\n"), []byte("UD=MD?\r\n"), unhex(t, "AA 04 01 11 00 C0 EB AA"),
		unhex(t, "AA 04 01 C3 00 72 EB AA AA 04 01 7F 02 30 EB AA"), unhex(t, startBytes+stopBytes))
	for _, camera := range catalogue.All() {
		line := tapped(t, everyByte, func([]byte) []byte { return nil })
		err := withLine(camera, control.Options{Port: line.Path, Baud: 9600}, func(l readOnlyLine) error {
			for _, request := range writes {
				if l.send(request) == nil {
					t.Errorf("%s: % X was accepted", camera.Name, request)
				}
			}
			return nil
		})
		if got := wireOf(t, line); err != nil || got != "" {
			t.Errorf("%s got %s (%v)", camera.Name, got, err)
		}
	}
}

func TestSilenceEndsAndIsExplained(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		camera  string
		baud    int
		sent    []string
		verdict Verdict
		words   string
	}{
		{"lgc6122", 0, []string{"AA 04 01 C3 00 72 EB AA"}, DoesNotHold, "12 s after power-on"},
		{"micro3", 9600, []string{"AA 04 01 C3 00 72 EB AA"}, DoesNotHold, "at 9600 baud"},
		{"ad081cl", 0, []string{"4D 44 3F 0D 0A"}, DoesNotHold, "frame grabber"},
		{"sd16b", 921600, []string{startBytes, stopBytes}, DoesNotHold, "SPI_NSS"},
		{"sd16b", 115200, nil, CannotTell, "not started"},
		{"horizon", 0, nil, CannotTell, "centroid-reports on"},
	} {
		line := tapped(t, everyByte, func([]byte) []byte { return nil })
		result := judge(t, gather(t, Options{Camera: c.camera, Port: line.Path, Baud: c.baud, Wait: time.Nanosecond, Timeout: brief}))
		expect(t, result, "port", c.verdict, c.words)
		if got, want := wireOf(t, line), strings.Join(c.sent, " "); got != want || len(result.Sent) != len(c.sent) || result.Points(Holds) != nil {
			t.Errorf("%s: sent %q, want %q\n%v", c.camera, got, want, result)
		}
	}
}

func TestACoreThatIsBootingIsWaitedFor(t *testing.T) {
	t.Parallel()
	memory, ignored := ptytest.NewMemory(iray.MicroIII()), 0
	line := tapped(t, iray.MicroIII().Device.Split, func(request []byte) []byte {
		if ignored++; ignored <= 3 {
			return nil
		}
		return memory.Answer(request)
	})
	result := judge(t, gather(t, Options{Camera: "micro3", Port: line.Path, Wait: patient, Timeout: 10 * brief}))
	if expect(t, result, "port", Holds, ""); result.Sent[0].Times < 4 {
		t.Errorf("got\n%v", result)
	}
}

func TestAnXORReplyIsSeenThoughNoFrameHasIt(t *testing.T) {
	t.Parallel()
	memory := ptytest.NewMemory(iray.LGC6122())
	line := tapped(t, iray.LGC6122().Device.Split, func(request []byte) []byte {
		if word := request[3]; word == 0x21 || word == 0x26 {
			return []byte{0x55, 4, word, 0x33, 0x80, 0x55 ^ 4 ^ word ^ 0x33 ^ 0x80, 0xEB, 0xAA}
		}
		return memory.Answer(request)
	})
	expect(t, judge(t, gather(t, Options{Camera: "lgc6122", Port: line.Path, Timeout: patient})), "read-checksum", DoesNotHold, "55 04 21 33 80 C3 EB AA")
}

func sd16bFrames(t *testing.T, count int) (video []byte) {
	frame := wire.NewFrame(wire.Format{Width: packets.Width, Height: packets.Height, Pixel: wire.Gray16, Depth: 14})
	for range count {
		var err error
		if video, err = (packets.Encoder{}).Append(video, frame); err != nil {
			t.Fatal(err)
		}
	}
	return video
}

func TestAnSD16BIsLeftAsItWasFound(t *testing.T) {
	t.Parallel()
	version := packets.AppendVersion(nil, packets.Version{ID: "A1", Firmware: "V2"})
	for _, c := range []struct {
		name             string
		running, answers bool
		verdict          Verdict
	}{
		{"stopped", false, true, Holds},
		{"running", true, true, Holds},
		{"stopped, and answers once", false, false, DoesNotHold},
		{"running, and deaf", true, false, CannotTell},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			var running atomic.Bool
			running.Store(c.running)
			answers, frame := make(chan []byte, maxExchanges), sd16bFrames(t, 1)
			camera, _ := catalogue.Lookup("sd16b")
			line := tapped(t, camera.Device.Split, func(request []byte) []byte {
				isStart := control.Hex(request) == startBytes
				if wasRunning := running.Swap(isStart); isStart && (c.answers || !wasRunning) {
					answers <- version
				}
				return nil
			})
			options := Options{Camera: "sd16b", Port: line.Path, Baud: 921600, Wait: patient, Timeout: brief}
			if c.running {
				options.Timeout = patient
			}
			go func() {
				for t.Context().Err() == nil {
					select {
					case answer := <-answers:
						line.Send(answer)
					case <-time.After(brief):
						if running.Load() {
							line.Send(frame)
						}
					}
				}
			}()
			result := judge(t, gather(t, options))
			expect(t, result, "second-start", c.verdict, "")
			expect(t, result, "video", Holds, "160 × 120")
			sent := wireOf(t, line)
			if rest := strings.TrimSpace(strings.ReplaceAll(sent, startBytes, "")); c.running && sent != startBytes ||
				!c.running && (rest != stopBytes || !strings.HasSuffix(sent, stopBytes)) {
				t.Errorf("sent %s", sent)
			}
		})
	}
}

func TestAnInterruptedCheckStillStopsTheSD16B(t *testing.T) {
	t.Parallel()
	ctx, interrupt := context.WithCancel(t.Context())
	line := tapped(t, everyByte, func([]byte) []byte { interrupt(); return nil })
	_, err := Gather(ctx, Options{Camera: "sd16b", Port: line.Path, Baud: 921600, Wait: patient, Timeout: brief})
	if sent := wireOf(t, line); !errors.Is(err, context.Canceled) || !strings.HasSuffix(sent, startBytes+" "+stopBytes) {
		t.Errorf("sent %s (%v)", sent, err)
	}
}

func TestTheHorizonSensorIsOnlyListenedTo(t *testing.T) {
	t.Parallel()
	line := tapped(t, everyByte, func([]byte) []byte { return nil })
	go func() {
		for ; t.Context().Err() == nil; time.Sleep(brief) {
			line.Send(horizon.CentroidReport(7, 300, 200))
		}
	}()
	expect(t, judge(t, gather(t, Options{Camera: "horizon", Port: line.Path, Timeout: patient})), "port", Holds, "sensor 7 reports its centroid at x 300, y 200")
	if sent := wireOf(t, line); sent != "" {
		t.Errorf("sent %s", sent)
	}
}

func TestAFloodIsCutAtTheLimitAndSaidSo(t *testing.T) {
	t.Parallel()
	flooded := &talker{port: Port{Exchanges: []Exchange{{}}}}
	for range 5 {
		flooded.received(make([]byte, maxSerialBytes/3))
	}
	if len(flooded.port.Exchanges[0].Received) != maxSerialBytes || len(flooded.port.Warnings) != 1 {
		t.Errorf("kept %d bytes, with the warnings %q", len(flooded.port.Exchanges[0].Received), flooded.port.Warnings)
	}
}

func TestAWriteAmongTheQuestionsIsNotHarmless(t *testing.T) {
	camera := catalogue.Describe("lgc6122").Table
	read, write := newQuestion(camera, "contrast"), newQuestion(camera, "contrast 10")
	for _, c := range []struct {
		q    question
		want bool
	}{{read, true}, {write, false}, {uptime, false}} {
		if isReadAmong([]question{read, write}, c.q.request.Bytes) != c.want {
			t.Errorf("%s is harmless: %v", c.q.name, !c.want)
		}
	}
}
