package cml

import (
	"bytes"

	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/internal/assembly"
)

// Config configures a decoder. An odd width of 8-bit pixels must be stated, as the words round it up.
type Config struct {
	wire.Options
	// KeepOverlay leaves the row numbers and the frame counter in the pixels that a sensor wrote them over.
	KeepOverlay bool
}

// NewDecoder returns a CML decoder.
func NewDecoder(out wire.Output, cfg Config) (wire.Decoder, error) {
	a, err := assembly.New(out, cfg.Options, assembly.Link{Sought: "CML packets (C53A A35C C53A): frame information, then its rows"})
	if err != nil {
		return nil, err
	}
	return assembly.NewDecoder(a, &parser{a: a, statedWidth: cfg.Width, keepOverlay: cfg.KeepOverlay}), nil
}

type parser struct {
	a           *assembly.Assembler
	statedWidth int
	keepOverlay bool
	state
}

type state struct {
	format wire.Format // from the last information packet
	locked bool        // the last header made sense
	row    int         // the last one taken
	rowEnd int64       // in the stream; zero once the header after it has been seen
	overlay
}

func (p *parser) Reset() { p.state = state{} }

func (p *parser) Parse(buf []byte, final bool) (used, need int) {
	for {
		i := bytes.Index(buf[used:], sync)
		found := i >= 0
		if !found {
			i = max(0, len(buf)-used-(len(sync)-1))
		}
		if used += i; !p.locked {
			p.a.Skip(i)
		}
		if !found {
			return used, len(buf) - used + 1
		}
		n, need := p.packet(buf[used:], used, final)
		if need > 0 {
			if !final {
				return used, need
			}
			n = 1 // a packet that the end cuts short may hide whole ones
		}
		used += n
	}
}

// packet reads the packet at the start of buf, which is at offset in the parser's buffer.
func (p *parser) packet(buf []byte, offset int, final bool) (used, need int) {
	if len(buf) < headerSize || word(buf, 3) == kindInfo && len(buf) < infoSize {
		return 0, max(headerSize, len(buf)+1)
	}
	if word(buf, 3) == kindInfo {
		format, ok := p.readInfo(buf)
		if !ok {
			return p.reject(), 0
		}
		p.accept(offset)
		p.endFrame()
		p.format = format
		p.beginFrame()
		return infoSize - (len(sync) - 1), 0
	}
	if p.format.Pixel == 0 {
		return p.rowBeforeInfo(buf, offset)
	}
	if !p.isRow(buf) {
		return p.reject(), 0
	}
	end := headerSize + 2*rowWords(p.format)
	if len(buf) < end {
		return 0, end
	}
	y := word(buf, 5)
	truncated, need := p.isTruncated(buf, end, y, final)
	if need > 0 {
		return 0, need
	}
	p.accept(offset)
	if !p.a.Open() || y <= p.row {
		p.endFrame()
		p.beginFrame()
		p.a.MarkDamaged("its information packet is missing")
	}
	p.row, used = y, headerSize
	if truncated {
		p.a.Resync("a row packet is cut short")
	} else {
		p.addRow(y, buf[headerSize:end], offset+end)
		// Stop short of the end: if a few bytes were lost, the next header begins before it.
		used = max(headerSize, end-(len(sync)-1))
	}
	if y == p.format.Height-1 {
		p.endFrame()
	}
	return used, 0
}

func (p *parser) readInfo(buf []byte) (f wire.Format, ok bool) {
	words := word(buf, 6)
	switch word(buf, 8) {
	case depth14:
		f = wire.Format{Width: words, Pixel: wire.Gray16, Depth: 14}
	case depthMixed:
		f = wire.Format{Width: words * 2 / 3, Pixel: wire.Gray16, AuxPixel: wire.Gray8, Depth: 14}
	case depth8, 0:
		f = wire.Format{Width: 2 * words, Pixel: wire.Gray8, Depth: 8}
		if p.statedWidth == f.Width-1 {
			f.Width--
		}
	}
	f.Height = word(buf, 7)
	return f, f.Width > 0 && f.Height > 0 && rowWords(f) == words
}

// isRow reports whether a header is that of a row in the present format. LENGTH may count words or bytes.
func (p *parser) isRow(header []byte) bool {
	kind, length, y := word(header, 3), word(header, 4), word(header, 5)
	words := headerWords + rowWords(p.format)
	return (length == words || length == 2*words) && y < p.format.Height &&
		(kind == kindOfRow(y, p.format.Height) || kind == kindFirst && y == 0)
}

// maxGap is how far past a suspect row the next header is looked for.
const maxGap = 1 << 20

// isTruncated reports whether row y lost bytes, so that its data runs into later packets. Pixels
// may imitate a header too; but then the header that follows the data is the one that is due.
func (p *parser) isTruncated(buf []byte, end, y int, final bool) (truncated bool, need int) {
	if !bytes.Contains(buf[headerSize:end], sync) {
		return false, 0
	}
	after := buf[end:min(len(buf), end+maxGap)]
	i := bytes.Index(after, sync)
	switch {
	case i >= 0 && i+headerSize <= len(after) && y == p.format.Height-1:
		return word(after[i:], 3) != kindInfo, 0
	case i >= 0 && i+headerSize <= len(after):
		return word(after[i:], 3) == kindInfo || word(after[i:], 5) != y+1, 0
	case final || len(after) == maxGap:
		return false, 0
	case i >= 0:
		return false, end + i + headerSize
	}
	return false, min(len(buf)+len(after)/4+1, end+maxGap) // in growing steps, to stay linear
}

// accept notes a good header. One that is out of step with the row before shows that row to be damaged.
func (p *parser) accept(offset int) {
	if gap := p.a.Offset() + int64(offset) - p.rowEnd; p.rowEnd > 0 && (gap < 0 || gap%2 != 0) {
		p.a.Retract(p.row, "bytes were lost or added")
	}
	p.locked, p.rowEnd = true, 0
}

func (p *parser) reject() (used int) {
	if p.locked {
		p.a.CountResync()
	}
	p.locked = false
	p.a.Skip(1)
	return 1
}

// rowBeforeInfo measures a row that came before any information packet, taking it to have 14 bits.
func (p *parser) rowBeforeInfo(buf []byte, offset int) (used, need int) {
	kind, width := word(buf, 3), word(buf, 4)-headerWords
	end := headerSize + 2*width
	switch {
	case kind < kindFirst || kind > kindLast || width < 1 || width > 2*wire.MaxSize:
		return p.reject(), 0
	case len(buf) < end:
		return 0, end
	case bytes.Contains(buf[headerSize:end], sync):
		return p.reject(), 0
	}
	p.locked = true
	p.a.BeginCut(assembly.Grey(14))
	dst, _ := p.a.Extend(width)
	copy(dst, buf[headerSize:end])
	p.a.EndRow(offset + end)
	p.a.Abandon()
	return headerSize, 0
}

func (p *parser) beginFrame() {
	p.a.Begin(p.format)
	p.row = -1
	p.overlay.beginFrame()
}

func (p *parser) addRow(y int, data []byte, end int) {
	p.a.Seek(y)
	main, aux := p.a.Extend(p.format.Width)
	copy(aux, data)
	if p.format.Pixel == wire.Gray16 {
		copy(main, data[narrowBytes(p.format):])
	} else {
		copy(main, data)
	}
	p.a.EndRow(end)
	p.rowEnd = p.a.Offset() + int64(end)
	p.noteRow(y, data)
}

func (p *parser) endFrame() {
	if p.a.Open() {
		p.applyOverlay()
		p.a.End()
	}
}
