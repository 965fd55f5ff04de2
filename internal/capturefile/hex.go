package capturefile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
)

const (
	// maxPiece is where a long line is cut, so that a file needs no line ends.
	maxPiece = 16 << 10
	// maxTitleLines is how many lines of other text may come before the data.
	maxTitleLines = 20
	// maxRepeat bounds what one "*" of hexdump may stand for.
	maxRepeat = 1 << 30
)

// A hexStyle is what the start of a hex text shows of the whole.
type hexStyle struct {
	titleLines  int
	bareOffsets bool
	// unit is the size of a word, or 0 if digits spell out bytes in order.
	unit               int
	hexLines, badLines int
	unknown            bool
}

// zeroOffset matches the first line of hexdump or od, whose offset is longer than its words.
var zeroOffset = regexp.MustCompile(`(?m)^\s*0{6,8}( +[[:xdigit:]]{2}){2}\b|^\s*0{6,8}( +[[:xdigit:]]{4}){2}\b|^\s*0{6,7} +[[:xdigit:]]{8}\b`)

func surveyHex(head string, whole bool) hexStyle {
	style := hexStyle{bareOffsets: zeroOffset.MatchString(head)}
	lexer := hexLexer{bareOffsets: style.bareOffsets}
	if end := strings.LastIndexByte(head, '\n'); !whole && end > len(head)/2 {
		head = head[:end]
	}
	var digits int
	var markedOffsets bool
	for lines := newLineScanner(strings.NewReader(head)); lines.Scan(); {
		line, err := lexer.lex(lines.Bytes())
		switch {
		case err != nil && style.hexLines == 0:
			style.titleLines = lines.number
		case err != nil:
			style.badLines++
		case len(line.words) > 0:
			style.hexLines++
			style.unknown = style.unknown || line.unknown
			markedOffsets = markedOffsets || line.address >= 0 && !line.inWords && !style.bareOffsets
			for _, word := range line.words {
				digits = max(digits, len(word))
			}
		}
	}
	if digits <= 8 && (!markedOffsets || digits <= 2) {
		style.unit = unitFor(4 * digits)
	}
	return style
}

func isHex(head string, whole bool) bool {
	// Three lanes, with bits 4 and 5 tied high, look like the digits 0 to 7.
	if strings.Trim(head, "01234567") == "" {
		return false
	}
	style := surveyHex(head, whole)
	return style.hexLines > style.badLines && style.titleLines <= maxTitleLines
}

// A hexReader converts hex text to bytes, a line at a time.
type hexReader struct {
	style         hexStyle
	lines         *lineScanner
	lexer         hexLexer
	position      int64  // in bytes, as the file's own offsets count them
	started       bool   // whether any data has been read
	previous      []byte // the last line's bytes
	repeatPending bool   // whether a "*" awaits the offset that ends it
	copies        int64  // of previous, still to be written
	waiting       *hexLine
}

func openHex(text io.Reader, info *Info) (io.Reader, error) {
	in := bufio.NewReaderSize(text, headSize)
	head, err := peekHead(in)
	if err != nil {
		return nil, err
	}
	style := surveyHex(string(head), len(head) < headSize)
	if style.unit > 1 && !style.bareOffsets {
		info.Unit = style.unit
	}
	if style.titleLines > 0 {
		info.Notes = append(info.Notes, fmt.Sprintf("the text up to line %d is not hex, and was taken for a title", style.titleLines))
	}
	if style.unknown {
		info.Notes = append(info.Notes, "x and z digits are read as 0")
	}
	r := &hexReader{style: style, lines: newLineScanner(in), lexer: hexLexer{bareOffsets: style.bareOffsets}}
	return &pieceReader{next: r.next}, nil
}

func (r *hexReader) next(dst []byte) ([]byte, error) {
	if r.copies > 0 {
		r.copies--
		return append(dst, r.previous...), nil
	}
	var err error
	switch {
	case r.waiting != nil:
		dst, err = r.appendWords(dst, r.waiting.words)
		r.waiting = nil
	case r.lines.Scan():
		err = r.readLine()
	case r.lines.Err() != nil:
		return dst, r.lines.Err()
	case r.repeatPending:
		err = errors.New(`the dump ends after a "*", with no offset to say how long the repeat is`)
	default:
		return dst, io.EOF
	}
	if err != nil {
		err = fmt.Errorf("line %d: %w", r.lines.number, err)
	}
	return dst, err
}

func (r *hexReader) readLine() error {
	line, err := r.lexer.lex(r.lines.Bytes())
	if r.lines.number <= r.style.titleLines {
		return nil
	}
	if err != nil {
		return err
	}
	r.repeatPending = r.repeatPending || line.repeats
	if len(line.words) > 0 {
		r.waiting = line
	}
	if line.address < 0 {
		return nil
	}
	address := line.address
	if line.inWords {
		address *= int64(max(1, r.style.unit))
	}
	gap, step := address-r.position, int64(len(r.previous))
	switch {
	case r.repeatPending && step > 0 && gap >= 0 && gap%step == 0 && gap <= maxRepeat:
		r.copies, r.repeatPending = gap/step, false
	case gap < 0 && gap > -int64(r.style.unit) && len(line.words) == 0:
		// hexdump pads an odd last byte to a word.
	case gap != 0 && r.started:
		return fmt.Errorf("the offset is %#x, but the data before it ends at %#x: lines are missing, or offsets are not in hex", address, r.position)
	}
	r.position = address
	return nil
}

func (r *hexReader) appendWords(dst []byte, words [][]byte) ([]byte, error) {
	start, unit := len(dst), r.style.unit
	for _, word := range words {
		switch {
		case unit == 0 && len(word)%2 != 0:
			return dst, fmt.Errorf("%q has an odd number of digits, so it is not whole bytes", excerpt(word))
		case unit == 0:
			for i := 0; i < len(word); i += 2 {
				dst = append(dst, hexValue[word[i]]<<4|hexValue[word[i+1]])
			}
		case len(word) > 2*unit:
			return dst, fmt.Errorf("%q is wider than the %d-digit words before it", excerpt(word), 2*unit)
		default:
			var value uint32
			for _, digit := range word {
				value = value<<4 | uint32(hexValue[digit])
			}
			dst = appendSample(dst, value, unit)
		}
	}
	r.previous = append(r.previous[:0], dst[start:]...)
	r.position, r.started = r.position+int64(len(r.previous)), true
	return dst, nil
}

// A lineScanner yields lines, the long ones in pieces.
type lineScanner struct {
	*bufio.Scanner
	number int  // of the line last yielded
	midway bool // whether that line goes on
}

func newLineScanner(in io.Reader) *lineScanner {
	s := &lineScanner{Scanner: bufio.NewScanner(in)}
	s.Buffer(make([]byte, 4*maxPiece), 4*maxPiece)
	s.Split(s.split)
	return s
}

func (s *lineScanner) split(data []byte, atEOF bool) (int, []byte, error) {
	end := 0
	for end < min(len(data), maxPiece) && data[end] != '\n' {
		end++
	}
	if len(data) == 0 || end == len(data) && !atEOF {
		return 0, nil, nil
	}
	if !s.midway {
		s.number++
	}
	if s.midway = end == maxPiece; s.midway {
		if gap := bytes.LastIndexAny(data[:end], " \t,;:-\\"); gap > 0 {
			end = gap
		}
		return end, data[:end], nil
	}
	return min(end+1, len(data)), data[:end], nil
}
