package parsers_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/camtap/camtap/elements/internal/gsttest"
)

func TestCDS2WarnsOnceOfSwappedBytes(t *testing.T) {
	for word, warnings := range map[string]int{"\x86\x0b": 0, "\x0b\x86": 1} {
		p := gsttest.Play(t, "appsrc name=in format=time caps=video/x-raw,format=GRAY8,width=32,height=1,framerate=50/1 ! cds2split ! fakesink")
		for range 2 {
			p.Feed("in", bytes.Repeat([]byte(word), 16), 0)
		}
		p.End("in")
		if err := p.Wait(); err != nil || strings.Count(fmt.Sprint(p.Warnings), "--pixels gray16be") != warnings {
			t.Errorf("%x: got %v and %v", word, err, p.Warnings)
		}
	}
}
