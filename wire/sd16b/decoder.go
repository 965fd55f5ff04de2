package sd16b

import (
	"bytes"
	"fmt"

	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/internal/assembly"
	"github.com/camtap/camtap/wire/internal/simd"
)

// The scale of a temperature frame: °C = value × TempScale + TempOffset.
const (
	TempScale  = 0.1
	TempOffset = -273
)

// Config configures a decoder.
type Config struct {
	wire.Options
	// OnPacket, if set, is given each packet that is not a row, in order with the frames.
	// The packet's memory is valid only during the call.
	OnPacket func(Packet)
}

// NewDecoder returns a decoder that gives 160×120 Gray16 frames of depth 14.
func NewDecoder(out wire.Output, cfg Config) (wire.Decoder, error) {
	if cfg.Width != 0 && cfg.Width != Width || cfg.Height != 0 && cfg.Height != Height {
		return nil, fmt.Errorf("%w: the SD16B's picture is always %d×%d", wire.ErrConfig, Width, Height)
	}
	cfg.Width, cfg.Height = Width, Height
	a, err := assembly.New(out, cfg.Options, assembly.Link{Sought: "SD16B row packets (AA 55 00 24 or 25) numbered 0 to 119"})
	if err != nil {
		return nil, err
	}
	return assembly.NewDecoder(a, &parser{a: a, onPacket: cfg.OnPacket}), nil
}

type parser struct {
	a        *assembly.Assembler
	onPacket func(Packet)
	started  bool // a row has been seen
	skipping bool // bytes have been skipped since the last packet
	command  Command
	row      int
}

func (p *parser) Reset() { p.started, p.skipping = false, false }

func (p *parser) Parse(buf []byte, final bool) (used, need int) {
	for {
		advance, packet := Next(buf[used:], final)
		p.a.Skip(advance - len(packet.Raw))
		p.skipping = p.skipping || advance > len(packet.Raw)
		used += advance
		switch {
		case packet.Raw == nil:
			return used, needed(buf[used:])
		case !isRow(packet.Command):
			if p.onPacket != nil {
				p.onPacket(packet)
			}
		case packet.Data[0] < Height:
			p.addRow(packet, used)
		default:
			p.a.Skip(len(packet.Raw))
			p.skipping = true
		}
	}
}

// needed saves looking at a row packet again before it is all there.
func needed(rest []byte) int {
	if len(rest) >= headerSize && bytes.HasPrefix(rest, preamble) && isRow(Command(rest[3])) {
		return headerSize + rowSize + trailerSize
	}
	return len(rest) + 1
}

func (p *parser) addRow(packet Packet, end int) {
	y := int(packet.Data[0])
	outOfStep := p.started && y != (p.row+1)%Height
	if !p.a.Open() || y < p.row || packet.Command != p.command {
		kind := wire.Format{Width: Width, Height: Height, Pixel: wire.Gray16, Depth: 14}
		if packet.Command == CmdTemperatureRow {
			kind.TempScale, kind.TempOffset = TempScale, TempOffset
		}
		if p.started || y == 0 {
			p.a.Begin(kind)
		} else {
			p.a.BeginCut(kind)
		}
	} else if y == p.row {
		p.a.MarkDamaged("a row came twice")
	}
	if outOfStep && p.skipping {
		p.a.CountResync() // skipped bytes are padding, unless rows are missing too
	}
	p.started, p.skipping, p.command, p.row = true, false, packet.Command, y

	p.a.Seek(y)
	if dst, _ := p.a.Extend(Width); dst != nil {
		simd.Swap16(dst, packet.Data[1:])
	}
	p.a.EndRow(end)
	if y == Height-1 {
		p.a.End()
	}
}
