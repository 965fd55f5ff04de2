package main

import (
	"encoding/binary"
	"fmt"
	"image"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/camtap/camtap/internal/testrig/testenv"
	"github.com/camtap/camtap/sim/scene"
	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/cameralink"
	"github.com/camtap/camtap/wire/cmos"
)

func TestBareFramesDecodeAndRecordExactly(t *testing.T) {
	var data []byte
	for n := range 3 {
		data = append(data, 0xAA, 0x55, byte(n), 0x0D, 0, 0)
		for i := range 160 * 120 {
			data = binary.BigEndian.AppendUint16(data, rampValue(n, i))
		}
	}
	capture, recording := testenv.WriteFile(t, "bare", append([]byte("a late start"), data...)), filepath.Join(t.TempDir(), "a.mkv")
	flags := strings.Fields("--interface raw --size 160x120 --pixels GRAY16BE --marker aa55??0d --frame-header 6 --scale iray --input " + capture)
	succeed(t, slices.Concat([]string{"record", recording}, flags)...)
	for _, args := range [][]string{flags, {recording}} {
		folder := t.TempDir()
		succeed(t, slices.Concat([]string{"decode", "-o", folder}, args)...)
		expectRampFrames(t, folder, "png", 3)
	}
	folder := t.TempDir()
	succeed(t, slices.Concat([]string{"decode", "-o", folder, "--window", "8 100 16 20"}, flags)...)
	if part := readPicture(t, filepath.Join(folder, "frame-000002.png")).(*image.Gray16); part.Rect.Size() != image.Pt(16, 20) || part.Gray16At(0, 0).Y != rampValue(2, 100*160+8) {
		t.Errorf("the window has %v, and starts with %v", part.Rect, part.At(0, 0))
	}
	expectRefusal(t, 2, "16-bit values", slices.Concat([]string{"decode", "-o", t.TempDir()}, flags, []string{"--pixels", "gray8"})...)
	expectRefusal(t, 1, "the markers are 38406 bytes apart", "decode", capture, t.TempDir(), "--interface", "raw", "--size", "160x119", "--marker", "aa55??0d")
}

func TestProbePrintsTheFlagsForBareFramesAndAWrongSizeIsNoticed(t *testing.T) {
	street, err := scene.Street(image.Pt(160, 120), 1)
	if err != nil {
		t.Fatal(err)
	}
	var data []byte
	for n, pixels := 0, make([]uint16, 160*120); n < 4; n++ {
		street.Draw(pixels, n, 0)
		scene.NewNoise(8, 1).Add(pixels, 160, 120*n)
		data, _ = binary.Append(data, binary.LittleEndian, pixels)
	}
	capture := testenv.WriteFile(t, "bare", data)
	const flags = "--interface raw --size 160x120 --pixels gray16le"
	if result := succeed(t, "probe", capture); !strings.Contains(result.Stdout, flags) {
		t.Errorf("got %s", result.Stdout)
	}
	if result := succeed(t, "decode", capture, t.TempDir()); !strings.Contains(result.Stdout, "decoded 4 frames") || !strings.Contains(result.Stderr, "cannot tell") {
		t.Errorf("got %+v", result)
	}
	result := succeed(t, "decode", capture, t.TempDir(), "--interface", "raw", "--size", "128x128")
	if !strings.Contains(result.Stderr, "but like "+flags) || !strings.Contains(result.Stderr, "the input ends 22528 bytes into a frame") {
		t.Errorf("got %q", result.Stderr)
	}
}

func TestALimitOnFramesIsNoFaultOfTheInput(t *testing.T) {
	link := filepath.Join(t.TempDir(), "link")
	succeed(t, "sim", "--camera", "micro3", "--interface", "cameralink", "--video", link, "--count", "5", "--fast")
	for capture, flags := range map[string]string{
		link: "--interface cameralink",
		testenv.WriteFile(t, "bare", make([]byte, 5*2*640*512)): "--interface raw --size 640x512",
	} {
		folder := t.TempDir()
		result := succeed(t, append([]string{"decode", capture, folder, "--frames", "2"}, strings.Fields(flags)...)...)
		if result.Stdout != "decoded 2 frames to "+folder+"\n" || result.Stderr != "" {
			t.Errorf("%s: got %+v", flags, result)
		}
	}
}

// decodeDatagrams sends datagrams to camtap decode once it listens, and returns its folder and what it said.
func decodeDatagrams(t *testing.T, datagrams [][]byte, flags string) (folder string, result testenv.Result) {
	address, folder := testenv.FreeUDPAddress(t), t.TempDir()
	process := testenv.Start(t, testenv.CamtapCommand(t, slices.Concat([]string{"decode", "udp://" + address, folder}, strings.Fields(flags))...))
	to, _ := net.ResolveUDPAddr("udp", address)
	testenv.Eventually(t, "the socket", func() bool {
		sockets, _ := os.ReadFile("/proc/net/udp")
		return strings.Contains(string(sockets), fmt.Sprintf(":%04X ", to.Port))
	})
	sender, err := net.DialUDP("udp", nil, to)
	if err != nil {
		t.Fatal(err)
	}
	defer sender.Close()
	for _, datagram := range datagrams {
		if _, err := sender.Write(datagram); err != nil {
			t.Fatal(err)
		}
	}
	return folder, process.Wait()
}

func TestALostDatagramIsCountedDamageEvenIfTheLinkLooksSound(t *testing.T) {
	frame := wire.NewFrame(wire.Format{Width: 32, Height: 16, Pixel: wire.Gray16, Depth: 14})
	var link []byte
	for range 6 {
		link, _ = (&cmos.Encoder{RowGap: 4, FrameGap: 20}).Append(link, frame)
	}
	// Each datagram is one frame period, from the middle of a frame to the middle of the next.
	period := len(link) / 6
	var datagrams [][]byte
	for n, video := range slices.Collect(slices.Chunk(link[period/2&^1:], period)) {
		if n != 2 {
			datagrams = append(datagrams, append(binary.BigEndian.AppendUint16([]byte{0x5A, 0x5A}, uint16(65534+n)), video...))
		}
	}
	folder, result := decodeDatagrams(t, datagrams, "--interface cmos --packet-header 4 --packet-counter 2:2:be --frames 3")
	index := readIndex(t, folder)
	if len(index) != 4 || !strings.Contains(index[2], "true") || strings.Count(strings.Join(index, ""), "true") != 1 {
		t.Errorf("the index is %q", index)
	}
	if !strings.Contains(result.Stdout, "(1 damaged") || !strings.Contains(result.Stdout, "1 of 6 datagrams lost") {
		t.Errorf("got %+v", result)
	}
}

func TestARowInEachDatagram(t *testing.T) {
	var datagrams [][]byte
	for n := range 2 {
		for y, row := range slices.Collect(slices.Chunk(rampPixels(n), 320)) {
			datagrams = append(datagrams, append(binary.LittleEndian.AppendUint16(nil, uint16(y)), row...))
		}
	}
	folder, _ := decodeDatagrams(t, datagrams, "--interface raw --size 160x120 --packet-row 0:2:le --frames 2")
	expectRampFrames(t, folder, "png", 2)
}

func TestDecodeEndsWithATCPServerAndServeWaitsForIt(t *testing.T) {
	server, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer server.Close()
	capture, served := sd16bCapture(t, 3), make(chan struct{}, 3)
	go func() {
		for range cap(served) {
			if conn, err := server.Accept(); err == nil {
				_, _ = conn.Write(capture)
				conn.Close()
				served <- struct{}{}
			}
		}
	}()
	input, folder := "tcp://"+server.Addr().String(), t.TempDir()
	succeed(t, "decode", "--camera", "sd16b", input, folder)
	expectRampFrames(t, folder, "png", 3)

	process := testenv.Start(t, serveCommand(t, "--camera", "sd16b", "--input", input))
	testenv.Eventually(t, "serve to connect twice", func() bool { return len(served) == cap(served) })
	if result := process.Interrupt(); result.Status != 0 || !strings.Contains(result.Stderr, "went away") {
		t.Errorf("got %+v", result)
	}
}

// cableCapture returns three small Camera Link frames, whose first pixels count up from level.
func cableCapture(level uint16) (capture []byte) {
	frame := wire.NewFrame(cameralink.Mono8.Format(64, 16))
	for n := range uint16(3) {
		for i := range frame.Main.Pix {
			frame.Main.Pix[i] = byte(level+n) + byte(i%64*3)
		}
		capture, _ = (&cameralink.Encoder{Mode: cameralink.Mono8}).Append(capture, frame)
	}
	return capture
}

func TestTheAD081CLsTwoCablesAreMerged(t *testing.T) {
	cable := func(level uint16) string { return testenv.WriteFile(t, "cable", cableCapture(level)) }
	for _, more := range []string{"", "--interface cameralink --set parser.mode=mono8"} {
		folder := t.TempDir()
		succeed(t, append([]string{"decode", "--camera", "ad081cl", cable(10), "--second-input", cable(20), "--merge", "interleave", folder}, strings.Fields(more)...)...)
		for n, want := range []byte{10, 20, 11, 21, 12, 22} {
			if got := readPicture(t, filepath.Join(folder, fmt.Sprintf("frame-%06d.png", n))).(*image.Gray).Pix[0]; got != want {
				t.Errorf("%q: frame %d starts with %d, want %d", more, n, got, want)
			}
		}
	}
}
