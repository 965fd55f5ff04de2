package camctl_test

import (
	"bytes"
	"encoding/binary"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/camtap/camtap/elements/internal/commands"
	"github.com/camtap/camtap/elements/internal/gsttest"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

const (
	rowSize   = 64 * 2
	frameSize = 48 * rowSize
)

// stillCamera shows the same picture in every frame.
func stillCamera(t *testing.T) string {
	t.Helper()
	var picture []byte
	for i := range frameSize / 2 {
		picture = binary.LittleEndian.AppendUint16(picture, uint16(4000+i))
	}
	return "camsimsrc name=camera camera=lgc6122 interface=lvdsf width=64 height=48 noise=0 frames=" + testenv.WriteFile(t, "still.raw", picture)
}

func upsideDown(t *testing.T, frame []byte) []byte {
	t.Helper()
	rows := slices.Collect(slices.Chunk(frame, rowSize))
	slices.Reverse(rows)
	flipped := bytes.Join(rows, nil)
	if len(frame) != frameSize || bytes.Equal(flipped, frame) {
		t.Fatalf("a frame of %d bytes cannot show the flip", len(frame))
	}
	return flipped
}

func TestAnApplicationsEventFlipsTheSimulatedPicture(t *testing.T) {
	p := gsttest.Play(t, "%s ! lvdsfparse ! camctl ! "+sink, stillCamera(t))
	want := upsideDown(t, p.Next("out").Data)
	send(t, p, 7, "flip vertical")
	wantFields(t, p.Await(commands.Reply), "id", uint(7), "ok", true)
	p.Until("the flipped picture", func() bool { return bytes.Equal(p.Next("out").Data, want) })
}

func TestAGstLaunchLineFlipsTheSimulatedPicture(t *testing.T) {
	lastFrame := func(properties ...string) (frame []byte, printed string) {
		path := filepath.Join(t.TempDir(), "frames")
		args := slices.Concat(strings.Fields("-m "+stillCamera(t)+" is-live=false num-buffers=4 ! lvdsfparse ! camctl"),
			properties, []string{"!", "filesink", "location=" + path})
		result := testenv.Run(t, testenv.PluginCommand(t, "gst-launch-1.0", args...))
		frames, err := os.ReadFile(path)
		if result.Status != 0 || err != nil || len(frames) != 4*frameSize {
			t.Fatalf("got %d bytes, %v, from %+v", len(frames), err, result)
		}
		return frames[3*frameSize:], result.Stdout
	}
	upright, _ := lastFrame()
	flipped, printed := lastFrame("commands=flip vertical")
	if !bytes.Equal(flipped, upsideDown(t, upright)) || !strings.Contains(printed, `command=(string)"flip\ vertical", ok=(boolean)true`) {
		t.Errorf("the picture is not flipped, or there is no reply in:\n%s", printed)
	}
}

func TestAfterAnUnplugCommandsRunAgainAndFramesResume(t *testing.T) {
	p := gsttest.Play(t, `%s ! lvdsfparse ! camctl commands="flip vertical" ! `+sink, stillCamera(t))
	wantFields(t, p.Await(commands.Reply), "command", "flip vertical", "ok", true)
	p.Set("camera", "unplugged", true)
	p.Until("the loss", func() bool { return p.El("camera").Get("connected") == false })
	p.Set("camera", "unplugged", false)
	wantFields(t, p.Await(commands.Reply), "command", "flip vertical", "ok", true)
	p.Next("out")
	p.Next("out")
}
