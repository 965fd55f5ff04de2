package sd16b

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"unicode/utf8"
)

// MaxFirmwareSize is the largest image accepted, in bytes. The manual's example has 22,348.
const MaxFirmwareSize = 16 << 20

// containers are the files that people take for an image, by the bytes at an offset.
var containers = []struct {
	offset      int
	magic, kind string
}{
	{0, "PK\x03\x04", "a zip archive"}, {0, "PK\x05\x06", "a zip archive"}, {0, "PK\x07\x08", "a zip archive"},
	{0, "Rar!\x1a", "a RAR archive"}, {0, "7z\xbc\xaf", "a 7-Zip archive"}, {257, "ustar", "a tar archive"},
	{0, "MSCF\x00", "a cabinet archive"}, {0, "!<arch>\n", "an ar archive"},
	{0, "\x1f\x8b\x08", "a gzip file"}, {4, "1AY&SY", "a bzip2 file"}, {0, "\xfd7zXZ", "an xz file"},
	{0, "\x28\xb5\x2f\xfd", "a Zstandard file"}, {0, "\x04\x22\x4d\x18", "an LZ4 file"},
	{0, "\x7fELF", "an ELF file"}, {0, "MZ\x90\x00", "a Windows program"}, {0, "MZP\x00", "a Windows program"},
	{0, "MZx\x00", "a Windows program"}, {0, "UF2\n", "a UF2 file"}, {0, "DfuSe", "a DfuSe file"},
	{0, "%PDF-", "a PDF document"}, {0, "\xd0\xcf\x11\xe0", "an Office document or a Windows installer"},
	{0, "\x89PNG", "a PNG picture"}, {0, "\xff\xd8\xff\xe0", "a JPEG picture"}, {0, "\xff\xd8\xff\xe1", "a JPEG picture"},
	{0, "\x00\x05\x16\x07", "a macOS attribute file"},
}

// textImages are the ways of writing an image as text.
var textImages = []struct {
	start *regexp.Regexp
	kind  string
}{
	{regexp.MustCompile(`^\s*:[[:xdigit:]]{10}`), "Intel HEX text, which `objcopy -I ihex -O binary` converts"},
	{regexp.MustCompile(`^\s*S[0-9][[:xdigit:]]{8}`), "S-record text, which `objcopy -I srec -O binary` converts"},
}

// CheckFirmware refuses what cannot be an image. The format is not published, so little more can be told.
func CheckFirmware(image []byte) error {
	if len(image) == 0 {
		return errors.New("the firmware image is empty")
	}
	if len(image) > MaxFirmwareSize {
		return fmt.Errorf("the firmware image is larger than the limit of %d MiB", MaxFirmwareSize>>20)
	}
	if kind := kindOfFile(image); kind != "" {
		return fmt.Errorf("this is %s; the camera takes the bare firmware image", kind)
	}
	return nil
}

// kindOfFile names a file that is not a bare image, or returns nothing.
func kindOfFile(data []byte) string {
	for _, c := range containers {
		if len(data) > c.offset && bytes.HasPrefix(data[c.offset:], []byte(c.magic)) {
			return c.kind
		}
	}
	const shortest, dfuSuffix = 8, "UFD\x10" // A few bytes can look like anything.
	switch {
	case len(data) < shortest:
		return ""
	case bytes.HasPrefix(data[len(data)-8:], []byte(dfuSuffix)):
		return "a DFU file"
	case bytes.Count(data, data[:1]) == len(data):
		return fmt.Sprintf("a blank file, in which every byte is %02X", data[0])
	}
	return kindOfText(data)
}

func kindOfText(data []byte) string {
	marked := false
	for _, mark := range []string{"\x00\x00\xfe\xff", "\xef\xbb\xbf", "\xff\xfe", "\xfe\xff"} {
		if data, marked = bytes.CutPrefix(data, []byte(mark)); marked {
			break
		}
	}
	text := bytes.ReplaceAll(data, []byte{0}, nil) // UTF-16 and UTF-32 then read as ASCII.
	for _, format := range textImages {
		if format.start.Match(text) {
			return format.kind
		}
	}
	if isText(text) || marked && bytes.ContainsRune(text, '\n') && isWideText(data) {
		return "text"
	}
	return ""
}

// isText covers UTF-8 and Notepad's "ANSI": machine code is full of control characters, and text has none.
func isText(data []byte) bool {
	unpaired := 0
	for i := 0; i < len(data); i++ {
		switch b := data[i]; {
		case isControl(b):
			return false
		case isGB2312(b) && i+1 < len(data) && isGB2312(data[i+1]):
			i++
		case b >= utf8.RuneSelf:
			unpaired++
		}
	}
	return utf8.Valid(data) || unpaired <= len(data)/20 && bytes.ContainsAny(data, " \n")
}

// isGB2312 tells half of a Chinese character.
func isGB2312(b byte) bool { return b >= 0xA1 && b <= 0xFE }

// isWideText looks for control characters in UTF-16 of either byte order.
func isWideText(data []byte) bool {
	clean := [2]bool{true, true}
	for ; len(data) >= 2; data = data[2:] {
		for low := range clean {
			clean[low] = clean[low] && (data[1-low] != 0 || !isControl(data[low]))
		}
	}
	return clean[0] || clean[1]
}

// isControl leaves out white space, and the mark that ends a DOS file.
func isControl(b byte) bool { return b < ' ' && (b < '\t' || b > '\r') && b != 0x1A }
