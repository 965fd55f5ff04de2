package senderreport_test

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pion/rtp"

	st "github.com/camtap/camtap/internal/testrig/streamtest"
	"github.com/camtap/camtap/stream/internal/senderreport"
)

func TestReportsBeginWithTheFirstFrameAndGoOnThroughASilence(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		source := st.NewSource(t)
		var reports st.Reports
		discard := func(context.Context, *rtp.Packet, time.Time) error { return nil }
		go func() { _ = senderreport.Send(t.Context(), source.NewViewer(), discard, reports.AddRTCP) }()
		synctest.Wait()
		if err := source.Next(100); err != nil {
			t.Fatal(err)
		}
		for want := 1; want < 100; want++ {
			synctest.Wait()
			if got := reports.Count(); got != want {
				t.Fatalf("%d reports after %d s", got, want-1)
			}
			time.Sleep(time.Second)
		}
	})
}
