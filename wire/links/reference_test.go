package links_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/camtap/camtap/internal/testrig/testenv"
	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/links"
)

// The reference captures were written by another encoder, so they check our reading of the manuals.
func TestReferenceCaptures(t *testing.T) {
	index := strings.Split(strings.TrimSpace(string(testenv.ReadShared(t, "captures/index.tsv"))), "\n")
	for _, line := range index[1:] {
		column := strings.Split(line, "\t")
		t.Run(column[0], func(t *testing.T) {
			g, words := &rig{T: t}, strings.Fields(column[1])
			if i := slices.Index(words, "crop=640x512"); i >= 0 {
				g.options, words = wire.Options{CropWidth: 640, CropHeight: 512}, slices.Delete(words, i, i+1)
			}
			var err error
			if g.Variant, err = links.Find(strings.TrimSuffix(words[0], "parse"), strings.Join(words[1:], " ")); err != nil {
				t.Fatal(err)
			}
			res := g.decode(testenv.ReadShared(t, "captures/"+column[0]))
			var main, aux []byte
			for _, f := range res.Frames {
				main, aux = append(main, f.Main.Pix...), append(aux, f.Aux.Pix...)
			}
			if !bytes.Equal(main, testenv.ReadShared(t, "captures/"+column[3])) ||
				column[4] != "-" && !bytes.Equal(aux, testenv.ReadShared(t, "captures/"+column[4])) {
				t.Errorf("wrong pixels in %d frames; error %v", len(res.Frames), res.Err)
			}
			if damaged := strings.Contains(column[0], "lost"); (res.Stats.Damaged+res.Stats.Dropped+res.Stats.Resyncs > 0) != damaged {
				t.Errorf("counted %+v", res.Stats)
			}
		})
	}
}
