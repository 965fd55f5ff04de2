// Package sd16btest lets a test play the SD16B's end of its links, byte by byte and apart from the simulator:
// the serial line on a pty, and spidev with a GPIO chip at the system-call edge.
package sd16btest

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/camtap/camtap/internal/testrig/ptytest"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

// Packets as the manual prints them.
const (
	Start       = "AA 55 00 00 00 01 4F 7E 00 00 00 0D 0A"
	Stop        = "AA 55 00 00 00 01 4F 7E FF 1E F0 0D 0A"
	Shutter     = "AA 55 00 03 00 01 16 2E 00 00 00 0D 0A"
	Temperature = "AA 55 00 09 00 01 D1 EF 00 00 00 0D 0A"
	Grey        = "AA 55 00 09 00 01 D1 EF FF 1E F0 0D 0A"
	Reset       = "AA 55 00 F1 00 01 9B 1C 00 00 00 0D 0A"
	Distance    = "AA 55 00 71 00 04 F0 E3 00 00 C8 42 F7 7B 0D 0A" // 100 cm
	Ready       = "AA 55 00 A1 00 00 00 00 00 00 0D 0A"
	Done        = "AA 55 00 A2 00 00 00 00 00 00 0D 0A"
	Spots       = "AA 55 00 0E 00 10 00 00 0E 49 05 8A 3C 3C 05 46 03 38 05 18 03 38 05 18 00 00 0D 0A"
	Detector    = "AA 55 00 0D 00 08 00 00 12 34 56 78 9A BC DE F0 00 00 0D 0A"
	Version     = "AA 55 00 00 00 32 00 00 44 4D 43 31 32 30 00 00 00 00 50 31 35 31 30 2D 30 39 00 00 56 31 2E 30 " +
		"00 00 00 00 00 00 4D 43 31 32 30 41 00 00 00 00 41 31 36 31 31 34 30 31 00 00 00 0D 0A"
)

// The kinds of row.
const (
	GreyRows        = 0x24
	TemperatureRows = 0x25
)

// Bytes reads a packet in hex.
func Bytes(text string) []byte {
	data := make([]byte, (len(text)+1)/3)
	for i := range data {
		if _, err := fmt.Sscanf(text[3*i:3*i+2], "%X", &data[i]); err != nil {
			panic(err)
		}
	}
	return data
}

// Frame is the 120 row packets of a picture whose pixels all have one value.
func Frame(kind byte, value uint16) []byte {
	var frame []byte
	for y := range 120 {
		frame = append(frame, 0xAA, 0x55, 0, kind, 0x01, 0x41, 0, 0, byte(y))
		for range 160 {
			frame = binary.BigEndian.AppendUint16(frame, value)
		}
		frame = append(frame, 0, 0, 0x0D, 0x0A)
	}
	return frame
}

// Peer is the camera's end of a pty.
type Peer struct {
	// Path is the host's end. It stays the same after Unplug and Plug.
	Path string

	t            testing.TB
	camera, host *os.File
	requests     *bufio.Reader
}

// NewPeer returns a peer that is plugged in.
func NewPeer(t testing.TB) *Peer {
	t.Helper()
	p := &Peer{t: t, Path: filepath.Join(t.TempDir(), "tty")}
	p.Plug()
	t.Cleanup(p.Unplug)
	return p
}

func (p *Peer) check(err error) {
	p.t.Helper()
	if err != nil {
		p.t.Fatal(err)
	}
}

// Plug puts a new pty at Path.
func (p *Peer) Plug() {
	p.t.Helper()
	p.camera, p.host = ptytest.Open(p.t)
	p.requests = bufio.NewReader(p.camera)
	p.check(os.Symlink(p.host.Name(), p.Path))
}

// Unplug hangs up and removes Path.
func (p *Peer) Unplug() {
	os.Remove(p.Path)
	p.camera.Close()
	p.host.Close()
}

// Block stops the port from taking the host's bytes, as flow control or a wedged adapter does.
func (p *Peer) Block() {
	p.t.Helper()
	p.check(unix.IoctlSetInt(int(p.host.Fd()), unix.TCXONC, unix.TCOOFF))
}

// Next returns the host's next packet.
func (p *Peer) Next() []byte {
	p.t.Helper()
	p.check(p.camera.SetReadDeadline(time.Now().Add(testenv.Patience)))
	header, err := p.requests.Peek(6)
	p.check(err)
	packet := make([]byte, 12+int(binary.BigEndian.Uint16(header[4:])))
	_, err = io.ReadFull(p.requests, packet)
	p.check(err)
	return packet
}

// Expect fails the test unless the host's next packets are these, in hex.
func (p *Peer) Expect(packets ...string) {
	p.t.Helper()
	for _, want := range packets {
		if got := fmt.Sprintf("% X", p.Next()); got != want {
			p.t.Fatalf("the host sent %s, want %s", got, want)
		}
	}
}

// Send writes to the host.
func (p *Peer) Send(chunks ...[]byte) {
	p.t.Helper()
	p.check(p.camera.SetWriteDeadline(time.Now().Add(testenv.Patience)))
	for _, chunk := range chunks {
		_, err := p.camera.Write(chunk)
		p.check(err)
	}
}
