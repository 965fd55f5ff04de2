package sd16b

import (
	"bytes"
	"math/rand/v2"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const intelHex = ":020000040800F2\r\n:1000000000500020C1000008B5000008B700000833\r\n:00000001FF\r\n"

func TestWhatIsNoImageIsRefused(t *testing.T) {
	encoded := func(as encoding.Encoding, text string) string {
		text, err := as.NewEncoder().String(text)
		if err != nil {
			t.Fatal(err)
		}
		return text
	}
	for want, files := range map[string][]string{
		"empty":  {""},
		"16 MiB": {string(make([]byte, MaxFirmwareSize+1))},
		"zip":    {"PK\x03\x04…"},
		"ELF":    {"\x7fELF\x01\x01\x01"},
		"tar":    {string(image(257)) + "ustar\x0000"},
		"DFU":    {string(image(300)) + "UFD\x10\x01\x02\x03\x04"},
		"blank":  {string(make([]byte, 1000)), strings.Repeat("\xff", 1000)},
		"Intel HEX": {
			intelHex, "\uFEFF\n" + strings.ToLower(intelHex), intelHex + "\x1a\x01",
			encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), intelHex),
			encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), intelHex),
			encoded(utf32.UTF32(utf32.BigEndian, utf32.UseBOM), intelHex),
		},
		"S-record": {"S00600004844521B\nS9030000FC\n"},
		"is text": {
			"; from the maker\n" + intelHex, "@8000\n31 40 00 04\nq\n", "<html>404</html>", "AFAAIMEAAAi1AAAI", "固件升级说明",
			"\xb9\xcc\xbc\xfe\xc9\xfd\xbc\xb6\r\n", encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "一丁固件升级\r\n"),
		},
	} {
		for _, file := range files {
			if err := Upgrade(nil, []byte(file), nil); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%.40q: got %v, want %q", file, err, want)
			}
		}
	}
}

func TestBareImagesAreAccepted(t *testing.T) {
	vectors := []byte("\x00\x50\x00\x20\xC1\x00\x00\x08\xB5\x00\x00\x08")
	images := [][]byte{image(1), image(300), append(vectors, intelHex...), append(vectors, bytes.Repeat([]byte{0xFF}, 5000)...)}
	random := rand.NewChaCha8([32]byte{})
	for range 200 {
		encrypted := make([]byte, 2000)
		_, _ = random.Read(encrypted)
		images = append(images, encrypted)
	}
	for _, data := range images {
		if err := CheckFirmware(data); err != nil {
			t.Errorf("%.16X: %v", data, err)
		}
	}
}

func FuzzCheckFirmware(f *testing.F) {
	f.Add(image(300))
	f.Add([]byte("\xff\xfe\n\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		_ = CheckFirmware(data)
		if CheckFirmware(append([]byte(intelHex), data...)) == nil {
			t.Errorf("Intel HEX passes when %q follows it", data)
		}
	})
}
