package pipelines

import (
	"cmp"
	"strings"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/internal/datagram"
	"github.com/camtap/camtap/internal/netaddress"
)

// Packets describes the datagrams of a udp:// input. In the zero value they hold only video.
type Packets struct {
	// Header is the number of bytes before the video; if zero, the header ends with the counter.
	Header int
	// Counter is the place of each datagram's number, written OFFSET:BYTES:be or OFFSET:BYTES:le.
	Counter string
	// Row is, in the same form, the place of the row's number, if each datagram holds one row of a bare frame.
	Row string
	// Range, written FIRST-LAST, is the numbers in each frame, if they start again with every frame. Rows count from zero without it.
	Range string
}

// DMA says how to read a device. The zero value reads it as an endless stream.
type DMA struct {
	// Mode is stream, packet or memory, as capturesrc's dma is.
	Mode string
	// Size is the number of bytes in each read.
	Size int
	// Address is where the frame starts in the card's memory.
	Address int64
}

// checkTransport refuses, in the words of the flags, what capturesrc would refuse in those of its properties.
func (s Source) checkTransport() error {
	isMemory := strings.EqualFold(s.DMA.Mode, "memory")
	switch {
	case s.Packets != (Packets{}) && netaddress.Scheme(s.Input) != "udp":
		return invalidf("the --packet flags are for a udp:// input")
	case s.Packets.Row != "" && s.Packets.Counter != "":
		return invalidf("give --packet-row or --packet-counter, not both: a row's number restores the order too")
	case s.Packets.Row != "" && s.Interface != bareFrames:
		return invalidf("--packet-row is for rows of bare pixels: give --interface raw --size WxH")
	case s.DMA != (DMA{}) && s.Input == "":
		return invalidf("the --dma flags are for a device: give it as the input")
	case isMemory && s.DMA.Size == 0:
		return invalidf("--dma memory needs --dma-size: the number of bytes to read")
	case !isMemory && s.DMA.Address != 0:
		return invalidf("--dma-address is for --dma memory")
	}
	_, err := s.Packets.format()
	return err
}

func (p Packets) format() (datagram.Format, error) {
	counter, counterErr := datagram.ParseCounter(cmp.Or(p.Row, p.Counter))
	numbers, rangeErr := datagram.ParseRange(p.Range)
	format := datagram.Format{Header: p.Header, Counter: counter, Range: numbers}
	if err := cmp.Or(counterErr, rangeErr, format.Validate()); err != nil {
		return format, control.Invalid(err)
	}
	return format, nil
}

// planCapture adds the source of an input's bytes.
func (s Source) planCapture(p *Plan) {
	p.add("source", "capturesrc")
	p.Set("source", "is-live", p.Live)
	p.Set("source", "packet-header", s.Packets.Header)
	p.Set("source", "packet-counter", cmp.Or(s.Packets.Row, s.Packets.Counter))
	p.Set("source", "packet-range", s.Packets.Range)
	p.Set("source", "dma", strings.ToLower(cmp.Or(s.DMA.Mode, "stream")))
	p.Set("source", "dma-size", s.DMA.Size)
	p.Set("source", "dma-address", s.DMA.Address)
	if s.Packets.Counter+s.Packets.Row == "" && netaddress.Scheme(s.Input) == "udp" {
		p.notef("with no --packet-counter, datagrams that the network loses or swaps may go unseen")
	}
	if strings.EqualFold(s.DMA.Mode, "memory") {
		p.notef("nothing tells when the card writes its memory, so a frame may be read twice, or half written")
	}
}
