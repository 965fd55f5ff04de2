package capturefile

import (
	"bytes"
	"fmt"
	"regexp"
	"strconv"
)

// A hexLine is a line of hex text without its comments and decoration.
type hexLine struct {
	// words are strings of hex digits.
	words [][]byte
	// address is the position that the line gives for its first word, or -1.
	address int64
	// inWords is set if address counts words, as Verilog's @ does, not bytes.
	inWords bool
	// repeats marks hexdump's "*", which stands for copies of the line before.
	repeats bool
	// unknown is set if a digit is Verilog's x or z.
	unknown bool
}

var (
	// stamp matches what terminals put before received bytes: a time, in
	// brackets or not, and a direction, which SSCOM writes in Chinese.
	stamp = regexp.MustCompile(`^\s*(\[[^\]]*\]|(\d{2,4}[-/.]\d\d[-/.]\d{2,4}[ T])?\d\d:\d\d:\d\d[.,]\d+)?\s*(?i:(rx|recv|received|tx|sent|[^\x00-\x7f]+|-?[<>]+)\s*:?\s*)*`)
	// sent matches a stamp that marks bytes going to the camera.
	sent       = regexp.MustCompile(`(?i)\b(tx|sent)\b|发`)
	colourCode = regexp.MustCompile(`\x1b\[[\d;]*[A-Za-z]`)
	// arrayLength matches the last line of xxd -i.
	arrayLength = regexp.MustCompile(`^unsigned int \w+ = \d+;$`)
	// sentInGBK is 发 as Chinese Windows saves it.
	sentInGBK = []byte{0xb7, 0xa2}
)

// A hexLexer splits lines into words.
type hexLexer struct {
	// bareOffsets is set if lines start with an offset that no colon marks.
	bareOffsets bool
	inComment   bool
	line        hexLine
}

// lex reads one line, which it may change. The result is valid until the next call.
func (l *hexLexer) lex(text []byte) (*hexLine, error) {
	line := &l.line
	*line = hexLine{words: line.words[:0], address: -1}
	if bytes.IndexByte(text, escape) >= 0 {
		text = colourCode.ReplaceAll(text, nil)
	}
	text = bytes.TrimSpace(text)
	if string(text) == "*" {
		line.repeats = true
		return line, nil
	}
	if bytes.HasSuffix(text, []byte(";")) && arrayLength.Match(text) {
		return line, nil
	}
	text = l.dropComments(dropStamp(l.takeOffset(text)))
	for len(text) > 0 {
		var word []byte
		if word, text = nextWord(text); len(word) == 0 {
			continue
		}
		if word[0] == '@' && len(line.words) == 0 {
			if address, err := strconv.ParseUint(string(word[1:]), 16, 48); err == nil {
				line.address, line.inWords = int64(address), true
				continue
			}
		}
		digits, ok := line.digits(word)
		if !ok {
			return nil, fmt.Errorf("%q is not a hex number", excerpt(word))
		}
		line.words = append(line.words, digits)
	}
	return line, nil
}

// takeOffset takes a dump's offset column, and drops its column of characters.
func (l *hexLexer) takeOffset(text []byte) []byte {
	n := 0
	if bytes.HasPrefix(text, []byte("0x")) {
		n = 2
	}
	start := n
	for n < len(text) && hexValue[text[n]] < 16 {
		n++
	}
	rest, marked := bytes.CutPrefix(text[n:], []byte(":"))
	if n-start < 4 || n-start > 12 || !marked && !l.bareOffsets || len(rest) > 0 && !isSpace(rest[0]) {
		return text
	}
	l.line.address, _ = strconv.ParseInt(string(text[start:n]), 16, 64)
	if rest = bytes.TrimSpace(rest); marked {
		// xxd separates the characters from the digits by two spaces. Others use
		// two spaces after the eighth byte, and may have no characters.
		if gap := bytes.Index(rest, []byte("  ")); gap >= 0 && !byteList.Match(rest[gap:]) {
			return rest[:gap]
		}
		return rest
	}
	if end := bytes.IndexAny(rest, "|>"); end >= 0 {
		return rest[:end]
	}
	return rest
}

var byteList = regexp.MustCompile(`^ ( [[:xdigit:]]{2}){8}$`)

// dropStamp drops a terminal's prefix, and all of a line that was sent.
func dropStamp(text []byte) []byte {
	if len(text) == 0 || hexValue[text[0]] < 16 && bytes.IndexByte(text, '.') < 0 && bytes.IndexByte(text, ':') < 0 {
		return text
	}
	prefix := stamp.Find(text)
	if len(prefix) > 0 && (sent.Match(prefix) || bytes.Contains(prefix, sentInGBK)) {
		return nil
	}
	return text[len(prefix):]
}

// dropComments blanks /* */ comments, and cuts the line at // or #.
func (l *hexLexer) dropComments(text []byte) []byte {
	if !l.inComment && bytes.IndexByte(text, '/') < 0 && bytes.IndexByte(text, '#') < 0 {
		return text
	}
	for i := 0; i < len(text); i++ {
		switch pair := string(text[i:min(i+2, len(text))]); {
		case l.inComment && pair == "*/", !l.inComment && pair == "/*":
			l.inComment = !l.inComment
			text[i], text[i+1] = ' ', ' '
		case l.inComment:
			text[i] = ' '
		case pair == "//" || text[i] == '#':
			return text[:i]
		}
	}
	return text
}

func nextWord(text []byte) (word, rest []byte) {
	for i, b := range text {
		switch {
		case hexValue[b] == separator:
			return text[:i], text[i+1:]
		case b == '\\' && i > 0:
			return text[:i], text[i:]
		case b == 0xc2 && i+1 < len(text) && text[i+1] == 0xa0: // a no-break space
			return text[:i], text[i+2:]
		}
	}
	return text, nil
}

// digits strips word, in place, of its base marks and underscores.
func (line *hexLine) digits(word []byte) ([]byte, bool) {
	switch last := len(word) - 1; {
	case last >= 2 && (word[0] == '0' || word[0] == '\\') && word[1]|0x20 == 'x' && hexValue[word[2]] < 16:
		word = word[2:]
	case last >= 1 && word[0] == '$':
		word = word[1:]
	case last >= 1 && word[last]|0x20 == 'h':
		word = word[:last]
	}
	for _, b := range word {
		if hexValue[b] > unknownDigit && b != '_' {
			return nil, false
		}
	}
	digits := word[:0]
	for _, b := range word {
		if hexValue[b] == unknownDigit {
			b, line.unknown = '0', true
		}
		if b != '_' {
			digits = append(digits, b)
		}
	}
	return digits, len(digits) > 0
}

// What hexValue holds for characters other than hex digits.
const (
	unknownDigit = 16 + iota
	separator
	notHex
)

var hexValue = func() (table [256]byte) {
	for b := range table {
		table[b] = notHex
		if value, err := strconv.ParseUint(string(rune(b)), 16, 4); err == nil {
			table[b] = byte(value)
		}
	}
	for _, b := range "xXzZ" {
		table[b] = unknownDigit
	}
	for _, b := range " \t\v\f\r\n\x1a,;:-{}\"" {
		table[b] = separator
	}
	return table
}()
