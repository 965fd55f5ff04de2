package parsers_test

import (
	"testing"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/gsttest"
)

func TestStoppingInMidFrameIsNoError(t *testing.T) {
	p := gsttest.New(t, "videotestsrc pattern=black ! video/x-raw,format=GRAY16_LE,width=2560,height=1024 ! cds2split ! "+
		"appsink name=out sync=false drop=true max-buffers=1")
	for range 50 {
		p.To(gstkit.Playing)
		p.Next("out")
		p.Next("out")
		if err := p.SetState(gstkit.Ready); err != nil {
			t.Fatal(err)
		}
		for m, ok := p.Pop(0); ok; m, ok = p.Pop(0) {
			if m.Kind == gstkit.MessageError {
				t.Fatal(m.Err, m.Detail)
			}
		}
	}
}
