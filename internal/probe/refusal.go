package probe

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/camtap/camtap/wire/links"
)

// ordinaryFiles are kinds that people give by mistake, by marks that no
// capture starts with by chance.
var ordinaryFiles = []struct {
	offset      int
	magic, name string
}{
	{0, "\x89PNG", "a PNG picture"},
	{0, "\xff\xd8\xff\xe0", "a JPEG picture"},
	{0, "\xff\xd8\xff\xe1", "a JPEG picture"},
	{0, "\xff\xd8\xff\xfe", "a JPEG picture"},
	{0, "GIF8", "a GIF picture"},
	{0, "II*\x00\x08\x00", "a TIFF picture"},
	{0, "MM\x00*\x00\x00", "a TIFF picture"},
	{0, "\x1a\x45\xdf\xa3", "a Matroska or WebM video that camtap did not record"},
	{4, "ftyp", "an MP4 or QuickTime video"},
	{8, "AVI LIST", "an AVI video"},
	{0, "YUV4MPEG2", "a Y4M video"},
	{8, "WAVEfmt", "a WAV sound"},
	{0, "OggS\x00", "an Ogg file"},
	{0, "fLaC", "a FLAC sound"},
	{0, "%PDF-", "a PDF document"},
	{0, "\x7fELF", "a program"},
	{257, "ustar", "a tar archive: unpack it first"},
	{0, "<SALEAE>", "a Saleae binary export: export the capture as VCD instead"},
}

func refuse(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrNoLink, fmt.Sprintf(format, args...))
}

// refuseByContent names what a file is, if it is plainly not a capture.
func refuseByContent(head []byte) error {
	for _, kind := range ordinaryFiles {
		if bytes.HasPrefix(head[min(kind.offset, len(head)):], []byte(kind.magic)) {
			return refuse("this is %s", kind.name)
		}
	}
	switch {
	case len(head) == 0:
		return refuse("the file is empty")
	case len(head) > 4 && isIdle(head):
		return refuse("every sample is the same (% x): check the probes, the trigger and the camera's power", head[:4])
	default:
		return nil
	}
}

// isNoise holds if every channel changes at every second sample, wherever one looks.
func (s *search) isNoise() bool {
	const sampled = 1 << 12
	for _, window := range s.plain[4].windows() {
		stats := measureChannels([][]uint32{toWords(window[:min(len(window), 4*sampled)], 4, 0)})
		if len(stats.where(func(c channel) bool { return 20*c.toggles > 9*sampled && 20*c.toggles < 11*sampled })) < 32 {
			return false
		}
	}
	return true
}

// refusal says what was seen in a capture that holds no link.
func (s *search) refusal() error {
	start := s.head[:min(len(s.head), 4096)]
	if utf8.Valid(start[:max(0, len(start)-utf8.UTFMax)]) && !slices.ContainsFunc(start, func(b byte) bool { return b < '\t' }) && bytes.ContainsAny(start, " \n") {
		return refuse("this is text, but neither hex nor a VCD")
	}
	var titles []string
	for _, l := range links.Links() {
		titles = append(titles, l.Title)
	}
	tried := "looked for " + strings.Join(titles, ", ") + " and bare frames"
	switch {
	case s.isNoise():
		return refuse("every bit is random, as in noise or compressed data")
	case slices.ContainsFunc(units, func(unit int) bool { return s.plain[unit].channels().repeatsItself() }):
		return refuse("%s; the samples repeat, but no channel is a steady clock for them: capture the clock too", tried)
	default:
		return refuse("%s in %d bytes; a capture needs three whole lines of picture, with every data and sync wire; "+
			"bare frames that show no scene need --interface raw --size WxH", tried, len(s.head))
	}
}
