package check

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/catalogue"
	"github.com/camtap/camtap/control/sd16b"
)

// strayBytes is as much as plugging in or opening a port may put on a silent line.
const strayBytes = 8

func judgePort(t *transcript) Finding {
	f := claim("port", "The camera is heard on its serial port.")
	switch {
	case t.port == nil:
		return f.unknown("No port was given.").advise("Add --camera and --port.")
	case t.port.Error != "":
		return f.fails("%s", t.port.Error)
	}
	if heard := rulesFor(t.camera.Name).heard(t); heard != "" {
		f = f.holds("At %d baud, %s.", t.port.Baud, heard)
	} else {
		f = explainSilence(f, t)
	}
	return withWarnings(f, t.port.Warnings)
}

func withWarnings(f Finding, warnings []string) Finding {
	if len(warnings) == 0 {
		return f
	}
	return f.found(f.Verdict, "%s Warning: %s.", f.Evidence, strings.Join(warnings, "; "))
}

func (t *transcript) heardAnswer(questions []question) string {
	if len(questions) > 0 {
		if values, err := t.values(questions[0]); err == nil {
			return fmt.Sprintf("it answers %s with %v", questions[0].name, values)
		}
	}
	return ""
}

func (t *transcript) heardSD16B() string {
	heard := t.heardAnswer([]question{start})
	if heard == "" && len(t.sd16bEvents(0)) > 0 {
		return "it sends video"
	}
	return heard
}

func (t *transcript) heardCentroid() string {
	for _, f := range t.frames {
		id := f.bytes[3]
		if reading, ok := t.camera.WithID(id).Report(f.bytes); ok {
			return fmt.Sprintf("sensor %d reports its centroid at %v. This does not try the wires towards the sensor", id, reading.Values)
		}
	}
	return ""
}

func explainSilence(f Finding, t *transcript) Finding {
	name, rate := t.camera.Name, fmt.Sprintf("%d baud", t.port.Baud)
	rest := t.stream
	for _, request := range t.requests() {
		rest = bytes.ReplaceAll(rest, request.Bytes, nil)
	}
	var refusal control.Fault
	if questions := questionsFor[name]; questions != nil {
		_, err := t.reply(questions[0])
		errors.As(err, &refusal)
	}
	others := t.otherCameras()
	switch {
	case refusal != "":
		return f.fails("At %s it answers, but %v.", rate, refusal).advise("Check the model, and look for noise on the wire towards the camera.")
	case others != nil:
		return f.fails("At %s the port carries the protocol of another camera.", rate).
			advise("Try --camera %s.", strings.Join(others, " or "))
	case len(rest) > strayBytes:
		return f.fails("At %s, %d bytes came that are not the %s's: %s", rate, len(rest), name, showBytes(rest)).
			advise("Most likely the baud rate is wrong: %s. Or it is another device, or the + and - of a pair are swapped.", ratesOf(t.camera))
	case len(rest) < len(t.stream):
		return f.fails("Each request came back as an echo, and no answer with it.").
			advise("TX may be joined to RX, or the adapter echoes and the camera is silent. %s", silenceAdvice(t.camera))
	case name == "horizon":
		return f.unknown("It sent nothing at %s, and it has no read to answer.", rate).
			advise("Send `centroid-reports on` with camtap ctl, and check again. If it stays silent, check the power and swap TX+ and TX-.")
	case name == "sd16b" && t.port.Baud == sd16b.ControlBaud:
		return f.unknown("Beside SPI the port does not show whether the camera runs, so it was not started.").
			advise("Send `start` with camtap ctl --baud %d: the answer is the camera's version.", sd16b.ControlBaud)
	}
	return f.fails("No answer came at %s.", rate).advise("%s", silenceAdvice(t.camera))
}

func silenceAdvice(camera *control.Camera) string {
	advice := fmt.Sprintf("Check the power, the ground, that TX and RX are not swapped, the model, and the baud rate: %s.", ratesOf(camera))
	if camera.SilenceHint != "" {
		advice += " Note that " + camera.SilenceHint + "."
	}
	return advice
}

func ratesOf(camera *control.Camera) string {
	rates := fmt.Sprintf("it leaves the factory at %d", camera.Baud)
	if command := camera.Lookup("baud"); command != nil {
		rates += ", and --baud may be " + strings.Join(command.Args[0].ChoiceNames(), ", ")
	}
	return rates
}

// otherCameras names the models whose own frames are among the received bytes.
func (t *transcript) otherCameras() (names []string) {
	for _, camera := range catalogue.All() {
		other := cut(camera, t.exchanges)
		isOwnFrame := rulesFor(camera.Name).isOwnFrame
		if camera != t.camera && slices.ContainsFunc(other.frames, func(f frame) bool { return isOwnFrame(f.bytes, t.camera.Name) }) {
			names = append(names, camera.Name)
		}
	}
	return names
}
