package probe

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/camtap/camtap/wire/links"
	"github.com/camtap/camtap/wire/logic"
)

// launchText returns the parser, after logicsample if that is needed.
func (d decoding) launchText() string {
	config, parser := d.config(), d.variant.String()
	if d.lacksDVAL() {
		config.Invert, parser = channelsOf(d.wiring.inverted&^maskOf(dval)), parser+" dval=false"
	}
	if d.cropWidth > 0 {
		parser += fmt.Sprintf(" crop=%dx%d", d.cropWidth, d.cropHeight)
	}
	if sampler := samplerText(config); sampler != "" {
		return sampler + " ! " + parser
	}
	return parser
}

// lacksDVAL holds for a Camera Link whose DVAL is never raised.
func (d decoding) lacksDVAL() bool {
	return d.link.sync == links.PortStrobes && d.wiring.inverted&^d.view.channels().high&maskOf(dval) != 0
}

var plainPath = regexp.MustCompile(`^[\w./+-]+$`)

// launchLine returns a shell command that shows the file's frames.
func launchLine(source, path, decoder string, cds2 bool) string {
	location := "location=" + path
	if !plainPath.MatchString(path) {
		// The path passes through the shell, and then through GStreamer's parser.
		location = `location="` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(path) + `"`
		location = "'" + strings.ReplaceAll(location, "'", `'\''`) + "'"
	}
	elements := []string{"gst-launch-1.0 " + source + " " + location}
	if decoder != "" {
		elements = append(elements, decoder)
	}
	if cds2 {
		elements = append(elements, "cds2split")
	}
	return strings.Join(append(elements, "thermalagc", "videoconvert", "autovideosink"), " ! ")
}

// samplerText returns the logicsample element for a configuration, or nothing
// if it would change nothing.
func samplerText(c logic.Config) string {
	var properties []string
	add := func(wanted bool, name string, value any) {
		if wanted {
			properties = append(properties, fmt.Sprintf("%s=%v", name, value))
		}
	}
	add(c.Skip != 0, "skip", c.Skip)
	add(c.SwapBytes, "swap-bytes", true)
	add(c.Edge != logic.NoClock, "clock", c.Clock)
	add(c.Edge != logic.NoClock, "edge", c.Edge)
	add(c.Offset != 0, "offset", c.Offset)
	add(len(c.Channels) > 0, "channels", logic.FormatChannels(c.Channels))
	add(len(c.Invert) > 0, "invert", logic.FormatChannels(c.Invert))
	if properties == nil {
		return ""
	}
	return fmt.Sprintf("logicsample unit=%d %s", c.Unit, strings.Join(properties, " "))
}
