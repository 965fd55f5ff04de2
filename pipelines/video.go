package pipelines

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/camtap/camtap/elements"
)

const (
	defaultBitrate = 4000    // kbit/s: sensor noise at 640 × 512 and 50 fps stays clean
	maxBitrate     = 200_000 // beyond H.264's levels for these sizes
)

// Encoder says how pictures become H.264.
type Encoder struct {
	// Name is one of [Encoders]; if empty, the first that is installed.
	Name string
	// Bitrate is in kbit/s; if zero, 4000.
	Bitrate int
}

type encoder struct {
	name, debianPackage string
	// No frame is held back, and a keyframe comes every few seconds even unasked.
	properties  string
	bitrateUnit int
}

var encoders = []encoder{
	// A second reference frame costs little, and keeps two pictures sharp that alternate, as two sensors' do.
	{"x264enc", "gstreamer1.0-plugins-ugly", "tune=zerolatency speed-preset=superfast ref=2 key-int-max=250 vbv-buf-capacity=200", 1},
	{"openh264enc", "gstreamer1.0-plugins-bad", "usage-type=camera complexity=low rate-control=bitrate gop-size=250", 1000},
}

// Encoders lists the H.264 encoders that Encode can set up, the preferred one first.
func Encoders() []string {
	var names []string
	for _, e := range encoders {
		names = append(names, e.name)
	}
	return names
}

// Element returns the encoder and its settings, written as for gst-launch-1.0.
func (choice Encoder) Element() (string, error) {
	bitrate := cmp.Or(choice.Bitrate, defaultBitrate)
	if bitrate < 0 || bitrate > maxBitrate {
		return "", invalidf("a bit rate of %d kbit/s is not from 1 to %d", bitrate, maxBitrate)
	}
	e, err := findEncoder(strings.ToLower(choice.Name))
	if err != nil {
		return "", err
	}
	return fmt.Sprintf("%s %s bitrate=%d", e.name, e.properties, bitrate*e.bitrateUnit), nil
}

// Encode adds an H.264 encoder, set up for low delay and for every browser.
func (p *Plan) Encode(choice Encoder) error {
	description, err := choice.Element()
	if err != nil {
		return err
	}
	// 4:2:0 has no odd sizes. The scaler costs nothing for even ones.
	p.Then("videoscale ! video/x-raw,format=I420,width=[2,8192,2],height=[2,8192,2]")
	p.add("encoder", description)
	p.Then("video/x-h264,profile=constrained-baseline")
	return nil
}

func findEncoder(name string) (encoder, error) {
	if name != "" && !slices.Contains(Encoders(), name) {
		return encoder{}, invalidf("cannot set up the encoder %q: choose from %s", name, strings.Join(Encoders(), ", "))
	}
	var missing []string
	for _, e := range encoders {
		if name != "" && name != e.name {
			continue
		}
		if elements.Installed(e.name) {
			return e, nil
		}
		missing = append(missing, fmt.Sprintf("%s for %s", e.debianPackage, e.name))
	}
	return encoder{}, errors.New("no H.264 encoder: install " + strings.Join(missing, ", or "))
}

// Stream ends the plan in an RTSP server, "rtsp", and a web console, "web",
// which share the one encode. They pace a file at its frame rate.
func (p *Plan) Stream() {
	p.Then("tee name=viewers")
	p.add("rtsp", "camrtspsink")
	p.description += " viewers."
	p.add("web", "camwebrtcsink")
	if poll := describe(p.Camera).Poll; p.Has("control") && poll != "" {
		p.settings = slices.Insert(p.settings, 0, setting{"control", "poll", poll})
	}
}

// Unencoded counts the frames that a streaming plan's pipeline has received and
// not sent. A few are always on their way; more means that the encoder is too slow.
func Unencoded(pipeline *elements.Pipeline) int {
	return max(0, int(pipeline.Counter("offered", "num-buffers"))-int(pipeline.Counter("rtsp", "frames")))
}
