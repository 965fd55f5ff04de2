// Package avc splits H.264 access units and tracks their parameter sets.
package avc

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/bluenviron/mediacommon/v2/pkg/bits"
	"github.com/bluenviron/mediacommon/v2/pkg/codecs/h264"
)

const (
	recoveryPointSEI = 6
	maxSPS, maxPPS   = 32, 256
)

var (
	startCode    = []byte{0, 0, 1}
	errCodecData = errors.New("H.264 codec data is cut short or is not an avcC record")
)

// Parser turns an encoder's buffers into pictures. Its zero value reads byte-stream.
type Parser struct {
	lengthSize int // zero for byte-stream
	sps        [maxSPS][]byte
	pps        [maxPPS][]byte
	lastSPS    []byte
	lastPPS    []byte
}

// Picture is one access unit.
type Picture struct {
	// Units is empty if the buffer held only parameter sets.
	Units [][]byte
	// Key says that a decoder can start here. Units then begin with every parameter set.
	Key bool
}

// Configure selects length-prefixed input as an avcC record describes it, or byte-stream if it is empty.
func (p *Parser) Configure(record []byte) error {
	if len(record) == 0 {
		p.lengthSize = 0
		return nil
	}
	if len(record) < 7 || record[0] != 1 {
		return errCodecData
	}
	rest := record[5:]
	for _, countMask := range []byte{0x1F, 0xFF} { // sequence sets, then picture sets
		if len(rest) == 0 {
			return errCodecData
		}
		count := rest[0] & countMask
		rest = rest[1:]
		for range count {
			unit, after, ok := cutPrefixed(rest, 2)
			if !ok || len(unit) == 0 {
				return errCodecData
			}
			p.remember(unit)
			rest = after
		}
	}
	p.lengthSize = int(record[4]&3) + 1
	return nil
}

// ParameterSets returns the latest SPS and PPS, nil until they have been seen.
func (p *Parser) ParameterSets() (sps, pps []byte) { return p.lastSPS, p.lastPPS }

// Parse reads one access unit. The picture refers to data.
func (p *Parser) Parse(data []byte) (Picture, error) {
	units, err := p.split(data)
	if err != nil {
		return Picture{}, err
	}
	var picture Picture
	var hasSlice, newSets bool
	for _, unit := range units {
		switch unitType(unit) {
		case h264.NALUTypeSPS, h264.NALUTypePPS:
			p.remember(unit)
			newSets = true
			continue
		case h264.NALUTypeAccessUnitDelimiter, h264.NALUTypeFillerData:
			continue
		case h264.NALUTypeSEI:
			// An encoder that refreshes gradually sends these in place of IDR pictures.
			picture.Key = picture.Key || len(unit) > 1 && unit[1] == recoveryPointSEI
		case h264.NALUTypeIDR:
			picture.Key, hasSlice = true, true
		case h264.NALUTypeNonIDR, h264.NALUTypeDataPartitionA:
			hasSlice = true
		}
		picture.Units = append(picture.Units, unit)
	}
	if !hasSlice {
		return Picture{}, nil
	}
	picture.Key = picture.Key && p.lastSPS != nil && p.lastPPS != nil
	if picture.Key || newSets {
		sets := slices.DeleteFunc(slices.Concat(p.sps[:], p.pps[:]), func(set []byte) bool { return set == nil })
		picture.Units = slices.Concat(sets, picture.Units)
	}
	return picture, nil
}

func unitType(unit []byte) h264.NALUType { return h264.NALUType(unit[0] & 0x1F) }

// remember files a parameter set under its id, as a stream may use several.
func (p *Parser) remember(unit []byte) {
	table, last, idBit := p.pps[:], &p.lastPPS, 8
	if unitType(unit) == h264.NALUTypeSPS {
		table, last, idBit = p.sps[:], &p.lastSPS, 32
	}
	if idBit >= 8*len(unit) {
		return
	}
	id, err := bits.ReadGolombUnsigned(unit, &idBit)
	if err != nil || id >= uint32(len(table)) {
		return
	}
	if !bytes.Equal(table[id], unit) {
		table[id] = bytes.Clone(unit)
	}
	*last = table[id]
}

// split does not use mediacommon's h264.AnnexB and h264.AVCC. They refuse a picture of over 50 units,
// which x264enc gives with many threads or small slices, and AVCC reads only 4-byte lengths.
func (p *Parser) split(data []byte) ([][]byte, error) {
	if p.lengthSize == 0 {
		return splitByteStream(data)
	}
	var units [][]byte
	for len(data) > 0 {
		unit, rest, ok := cutPrefixed(data, p.lengthSize)
		if !ok {
			return nil, fmt.Errorf("an H.264 unit overruns the last %d bytes of its buffer: the data is not in avc format", len(data))
		}
		if len(unit) > 0 {
			units = append(units, unit)
		}
		data = rest
	}
	return units, nil
}

func splitByteStream(data []byte) ([][]byte, error) {
	padding, data, found := bytes.Cut(data, startCode)
	if !found || len(bytes.TrimLeft(padding, "\x00")) > 0 {
		return nil, errors.New("the buffer does not begin with an H.264 start code: the data is not in byte-stream format")
	}
	var units [][]byte
	for unit := range bytes.SplitSeq(data, startCode) {
		if unit = bytes.TrimRight(unit, "\x00"); len(unit) > 0 {
			units = append(units, unit)
		}
	}
	return units, nil
}

// cutPrefixed takes one item that follows its big-endian length of size bytes.
func cutPrefixed(data []byte, size int) (item, rest []byte, ok bool) {
	if len(data) < size {
		return nil, nil, false
	}
	var length uint64
	for _, b := range data[:size] {
		length = length<<8 | uint64(b)
	}
	if data = data[size:]; length > uint64(len(data)) {
		return nil, nil, false
	}
	return data[:length], data[length:], true
}
