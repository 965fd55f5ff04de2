package camctl_test

import (
	"context"
	"sync"
	"testing"
	"time"

	"github.com/camtap/camtap/elements/internal/commands"
	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/gsttest"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

func TestStoppingWhileRepliesFlowDoesNotHang(t *testing.T) {
	p := gsttest.New(t, "camsimsrc camera=micro3 interface=cmos width=32 height=32 is-live=false ! cmosparse ! camctl ! fakesink name=out")
	out := p.El("out")
	// A failure of the test itself would hang too, in Close.
	defer time.AfterFunc(testenv.Patience, func() { panic("the pipeline does not stop") }).Stop()
	ctx, cancel := context.WithCancel(t.Context())
	var sender sync.WaitGroup
	defer sender.Wait()
	defer cancel()
	sender.Go(func() {
		for ctx.Err() == nil {
			out.SendUpstream(gstkit.NewStructure(commands.Command, "command", "no-such-command")) // answered at once
		}
	})
	for range 100 {
		p.To(gstkit.Playing)
		p.Await(commands.Reply)
		p.To(gstkit.Ready)
	}
}

func TestSlowRepliesGoDownstreamBeforeTheEnd(t *testing.T) {
	for name, description := range map[string]string{
		"from the source":        "camsimsrc camera=micro3 num-buffers=1 reply-delay=700 ! camctl commands=\"fpa-temperature; fpa-temperature; fpa-temperature\"",
		"after the source's end": "camsimsrc camera=micro3 is-live=false num-buffers=1 ! queue min-threshold-buffers=9 ! camctl commands=\"fpa-temperature; fpa-temperature; fpa-temperature\"",
	} {
		p := gsttest.New(t, "%s ! fakesink name=out", description)
		watch := p.Watch("out")
		p.To(gstkit.Playing)
		if err := p.Wait(); err != nil || len(watch.Events(commands.Reply)) != 3 {
			t.Errorf("%s: %v, %v", name, err, watch.Events(commands.Reply))
		}
	}
}

func TestAnEventSentTwiceThroughATeeIsAnsweredTwice(t *testing.T) {
	p := gsttest.New(t, "camsimsrc camera=micro3 ! tee name=t ! queue ! fakesink name=out t. ! queue ! fakesink t. ! queue ! fakesink")
	watch := p.Watch("out")
	p.To(gstkit.Playing)
	if !gsttest.SendCommand(p.Object, "fpa-temperature", 7, 2) {
		t.Fatal("nothing took the command")
	}
	p.SendEOS()
	if err := p.Wait(); err != nil || len(watch.Events(commands.Reply)) != 2 {
		t.Errorf("%v, %v", err, watch.Events(commands.Reply))
	}
}
