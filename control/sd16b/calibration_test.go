package sd16b

import (
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/camtap/camtap/internal/testrig/testenv"
)

func TestReadCalibration(t *testing.T) {
	utf16 := func(order unicode.Endianness) string {
		text, _ := unicode.UTF16(order, unicode.UseBOM).NewEncoder().String("35.5\r\n70\r\n150\r\n")
		return text
	}
	for name, text := range map[string]string{
		"plain":        "35.5\n70\n150",
		"UTF-8 BOM":    "\uFEFF35.5\r\n70\r\n150\r\n\r\n",
		"UTF-16 LE":    utf16(unicode.LittleEndian),
		"UTF-16 BE":    utf16(unicode.BigEndian),
		"GBK":          "35.5\xa1\xe6\r\n70\xa1\xe3C\r\n150 ; \xba\xda\xcc\xe5\r\n",
		"Windows-1252": "35.5 \xb0C\r\n70\xb0C\r\n150\r\n",
		"full width":   "３５．５℃\n７０\u3000\n150\u00a0°C\n",
		"comments":     "[temps]\n ; 3 points\n150 # hot\n\n\t35.5\n70\n",
	} {
		got, err := ReadCalibration(testenv.WriteFile(t, "calib_temp.ini", []byte(text)))
		if err != nil || !slices.Equal(got, []float64{35.5, 70, 150}) {
			t.Errorf("%s: %v, %v", name, got, err)
		}
	}
	for text, want := range map[string]string{
		"\r\n":                              "no temperature",
		"35\n36,5\n":                        `line 2: "36,5" is ambiguous`,
		"35;70\n":                           "ambiguous",
		"35 70\n":                           "line 1",
		"35\n35.0\n":                        "35 °C is listed twice",
		"35\n1500\n":                        "-10 to 300",
		"NaN\n":                             "not a number",
		"1\n2\n3\n4\n5\n6\n7\n8\n9\n10\n11": "line 11: the camera takes at most 10",
	} {
		if _, err := ReadCalibration(testenv.WriteFile(t, "calib_temp.ini", []byte(text))); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}
