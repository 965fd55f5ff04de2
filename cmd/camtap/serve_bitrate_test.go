package main

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/camtap/camtap/internal/testrig/browsertest"
	st "github.com/camtap/camtap/internal/testrig/streamtest"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

const (
	targetRate  = `(await (await fetch("api/state")).json()).streams[0].target_bit_rate`
	shownFrames = `document.querySelector("video").getVideoPlaybackQuality().totalVideoFrames`
)

// watchOverANarrowingLink returns once the console plays on at a lower rate, in the given way.
func watchOverANarrowingLink(t *testing.T, way string, flags ...string) (*st.Link, *browsertest.Page) {
	link, err := st.NewLink()
	if errors.Is(err, st.ErrNoTunnel) {
		t.Skip(err)
	}
	t.Cleanup(st.Must(link, err)(t).Close)
	command := testenv.CamtapCommand(t, append([]string{"serve", "--camera", "lgc6122", "--http", ":8889", "--no-auth"}, flags...)...)
	far := link.OnFarHost(command.Path, command.Args[1:]...)
	command.Path, command.Args = far.Path, far.Args
	testenv.Start(t, command).Await("Viewer")
	page := browsertest.Open(t, "http://"+st.FarAddress+":8889/")
	page.WaitForText("#signal-badge", "Live")
	page.WaitForText("#health", way)

	link.Set(st.Conditions{Kbit: 600, Queue: 200 * time.Millisecond})
	page.WaitFor(targetRate + " < 600_000")
	page.WaitForText("#health", "narrow link")
	// The count of frames starts again with a new connection.
	page.WaitFor(`(now => now - (window.fewest = Math.min(window.fewest ?? now, now)) > 100)(` + shownFrames + `)`)
	page.WaitForText("#health", way)
	return link, page
}

func TestMP4KeepsPlayingOnALinkThatNarrows(t *testing.T) {
	if st.InNamespace(t) {
		watchOverANarrowingLink(t, "MP4", "--ice-address", "127.0.0.1")
	}
}

func TestWebRTCKeepsPlayingOnALinkThatNarrowsAndTheConsoleSetsTheCeiling(t *testing.T) {
	if !st.InNamespace(t) {
		return
	}
	link, page := watchOverANarrowingLink(t, "WebRTC")

	// A ceiling that the link carries is reached, however busy this machine is.
	link.Set(st.Conditions{})
	page.Click(`[data-panel="settings"]`)
	const ceiling = `document.querySelector('[data-setting="video.bitrate-ceiling"] input')`
	page.WaitFor(ceiling + `.value === "4000"`)
	page.Keep("narrow-link")
	browsertest.Value[bool](page, `(box => { box.value = 150; return box.dispatchEvent(new Event("change")); })(`+ceiling+`)`)
	page.WaitFor(targetRate + " === 150_000")
}

func TestMinBitrateMustFitUnderTheBitrate(t *testing.T) {
	for _, least := range []string{"0", "1001"} {
		result := testenv.Run(t, serveCommand(t, "--camera", "sd16b", "--bitrate", "1000", "--min-bitrate", least))
		if result.Status != 2 || !strings.Contains(result.Stderr, "--min-bitrate "+least+" is not from 1 to the --bitrate of 1000") {
			t.Errorf("status %d: %s", result.Status, result.Stderr)
		}
	}
}
