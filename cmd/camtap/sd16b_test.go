package main

import (
	"bytes"
	"io"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/creack/pty"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/sd16b"
	"github.com/camtap/camtap/internal/testrig/ptytest"
	fake "github.com/camtap/camtap/internal/testrig/sd16btest"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

func TestFlashJobsRefuseBeforeSending(t *testing.T) {
	image := testenv.WriteFile(t, "image.bin", []byte("\x00\x50\x00\x20\xC1\x00\x00\x08"))
	text := testenv.WriteFile(t, "image.hex", []byte(":020000040800F2\r\n:00000001FF\r\n"))
	archive := testenv.WriteFile(t, "image.zip", []byte("PK\x03\x04"))
	for _, c := range []struct {
		args, want string
		status     int
	}{
		{"firmware --camera sd16b --port /dev/null " + image, "add --yes", 2},
		{"firmware --camera micro3 --port /dev/null --yes " + image, "sd16b alone", 2},
		{"firmware --camera sd16b --port /dev/null --yes " + archive, "zip archive", 1},
		{"firmware --camera sd16b --port /dev/null --yes " + text, "Intel HEX", 1},
		{"calibrate --camera sd16b --port /dev/null 35 70", "add --yes", 2},
		{"calibrate --camera sd16b --dry-run 35 700", "-10 to 300", 2},
		{"calibrate --camera sd16b --dry-run", "either", 2},
	} {
		result := testenv.Run(t, testenv.CamtapCommand(t, strings.Fields(c.args)...))
		if result.Status != c.status || !strings.Contains(result.Stderr, c.want) {
			t.Errorf("%s: status %d: %s", c.args, result.Status, result.Stderr)
		}
	}
}

func TestFirmwareAtATerminal(t *testing.T) {
	t.Parallel()
	peer, image := fake.NewPeer(t), bytes.Repeat([]byte("\x01code"), 60)
	cmd := testenv.CamtapCommand(t, "firmware", "--camera", "sd16b", "--port", peer.Path, testenv.WriteFile(t, "image.bin", image))
	terminal, err := pty.Start(cmd)
	if err != nil {
		t.Fatal(err)
	}
	defer terminal.Close()
	if _, err := terminal.WriteString("confirm\n"); err != nil {
		t.Fatal(err)
	}
	peer.Expect(fake.Stop)
	peer.Next()
	var stored []byte
	for peer.Send(fake.Bytes(fake.Ready)); len(stored) < len(image); peer.Send(fake.Bytes(fake.Ready)) {
		block := peer.Next()
		stored = append(stored, block[8:len(block)-4]...)
	}
	peer.Send(fake.Bytes(fake.Done))
	screen, _ := io.ReadAll(terminal) // ends with EIO when the program has gone
	if err := cmd.Wait(); err != nil || !bytes.Equal(stored, image) || !bytes.Contains(screen, []byte("100%")) {
		t.Errorf("%v; %d bytes stored; the screen shows %s", err, len(stored), screen)
	}
}

func TestAnInterruptedUpgradeIsAFailure(t *testing.T) {
	t.Parallel()
	peer := fake.NewPeer(t)
	image := testenv.WriteFile(t, "image.bin", bytes.Repeat([]byte{1, 2}, 500))
	process := testenv.Start(t, testenv.CamtapCommand(t, "firmware", "--camera", "sd16b", "--port", peer.Path, "--yes", image))
	peer.Expect(fake.Stop)
	peer.Next()
	peer.Send(fake.Bytes(fake.Ready))
	peer.Next()
	if result := process.Interrupt(); result.Status != 1 || !strings.Contains(result.Stderr, "keep it powered") {
		t.Errorf("status %d: %s", result.Status, result.Stderr)
	}
}

func TestGuidedCalibration(t *testing.T) {
	t.Parallel()
	peer := fake.NewPeer(t)
	file := testenv.WriteFile(t, "calib_temp.ini", []byte("\uFEFF70\r\n35\r\n"))
	cmd := testenv.CamtapCommand(t, "calibrate", "--camera", "sd16b", "--port", peer.Path, "--yes", "--file", file)
	// The centre always reads 35 °C, so the second point is queried: it is aimed again once, then taken.
	cmd.Stdin = strings.NewReader("\n" + "\n\n" + "\nuse\n")
	process := testenv.Start(t, cmd)
	for !process.Ended() {
		peer.Send(fake.Bytes(fake.Spots))
		time.Sleep(20 * time.Millisecond)
	}
	if result := process.Wait(); result.Status != 0 || strings.Count(result.Stderr, "far from 70 °C") != 2 {
		t.Fatalf("status %d: %s", result.Status, result.Stderr)
	}
	for _, want := range []string{"68 02 00 00 00 00 00 0C 42 00 00 8C 42", "69 00 00", "69 01 00", "6D"} {
		packet := peer.Next()
		for bytes.Equal(packet, fake.Bytes(fake.Start)) {
			packet = peer.Next()
		}
		if got := slices.Concat(packet[3:4], packet[8:len(packet)-4]); !bytes.Equal(got, fake.Bytes(want)) {
			t.Errorf("got % X, want %s", got, want)
		}
	}
}

// packetCodes plays a camera that answers start until it has had the packet silentAfter. It returns
// the outcome of the command, and the codes of the other packets that it sent.
func packetCodes(t *testing.T, answer string, silentAfter byte, args string) (testenv.Result, string) {
	t.Helper()
	var codes []byte
	var mu sync.Mutex
	line := ptytest.New(t, sd16b.Camera().Device.Split, func(line *ptytest.Line, packet []byte) {
		mu.Lock()
		defer mu.Unlock()
		if packet[3] != 0 {
			codes = append(codes, packet[3])
		} else if !slices.Contains(codes, silentAfter) {
			line.Send(fake.Bytes(answer))
		}
	})
	cmd := testenv.CamtapCommand(t, append(strings.Fields(args), "--camera", "sd16b", "--yes", "--port", line.Path)...)
	cmd.Stdin = strings.NewReader("\n\n")
	result := testenv.Run(t, cmd)
	mu.Lock()
	defer mu.Unlock()
	return result, control.Hex(codes)
}

func TestFlashIsWrittenOnlyToACameraThatIsThere(t *testing.T) {
	t.Parallel()
	var runs sync.WaitGroup // They only wait, so they need not take turns.
	defer runs.Wait()
	for _, c := range []struct {
		args, answer string
		silentAfter  byte
		codes, said  string
		status       int
	}{
		{"calibrate --spi 35", fake.Version, 0xFF, "68 69 6D", "", 0},
		{"calibrate --spi 35", "", 0xFF, "", "unchanged", 1},
		{"calibrate --spi 35 70", fake.Version, 0x69, "68 69", "unfinished", 1},
		// A camera that reports only when started again has restarted, and forgotten the points.
		{"calibrate 35", fake.Spots, 0xFF, "", "unfinished", 1},
		{"ctl bad-pixel-save", "", 0xFF, "", "no sign of running", 1},
	} {
		runs.Go(func() {
			result, codes := packetCodes(t, c.answer, c.silentAfter, c.args)
			if result.Status != c.status || codes != c.codes || !strings.Contains(result.Stderr, c.said) {
				t.Errorf("%s: status %d after the packets %q: %s", c.args, result.Status, codes, result.Stderr)
			}
		})
	}
}
