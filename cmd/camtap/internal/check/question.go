package check

import (
	"bytes"
	"slices"
	"time"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/catalogue"
	"github.com/camtap/camtap/control/iray"
	"github.com/camtap/camtap/control/jai"
	"github.com/camtap/camtap/control/sd16b"
)

// A question is one request, and how to read its answer.
type question struct {
	name    string
	request control.Request
	call    control.Call // zero for a query that no table has
}

// The questions come from the command tables, so they are what ctl sends.
var (
	fpaTemperature = fromTable(iray.LGC6122(), "fpa-temperature")
	partNumber     = fromTable(iray.LGC6122(), "part-number")
	uptime         = fromTable(iray.LGC6122(), "uptime")
	contrast       = fromTable(iray.LGC6122(), "contrast")
	brightness     = fromTable(iray.LGC6122(), "brightness")
	agcRegion      = fromTable(iray.MicroIII(), "agc-region")
	// temperatures are read before the video and after it. The centre is first.
	temperatures = []question{
		fromTable(iray.MicroIII(), "centre-temperature"),
		fromTable(iray.MicroIII(), "max-temperature"), fromTable(iray.MicroIII(), "min-temperature"),
	}

	model       = fromTable(jai.AD081CL(), "model")
	status      = fromTable(jai.AD081CL(), "status")
	firmware    = fromTable(jai.AD081CL(), "firmware-version")
	cameraHelp  = fromTable(jai.AD081CL(), "camera-help")
	fpga        = fromTable(jai.AD081CL(), "fpga-version")
	binning     = fromTable(jai.AD081CL(), "binning")
	testPattern = fromTable(jai.AD081CL(), "test-pattern 1")
	// These two are in the manual's prose, and not in its table.
	binning2, prosePattern = jaiQuery("BI2"), jaiQuery("PB1")

	start = fromTable(sd16b.Camera(), "start")
	stop  = fromTable(sd16b.Camera(), "stop")
)

// unlisted are asked of cameras whose own tables lack them, to see whether they refuse.
var unlisted = []question{uptime, agcRegion, binning2, prosePattern}

// questionsFor holds the questions of each camera's description.
var questionsFor = func() map[string][]question {
	all := map[string][]question{}
	for _, camera := range catalogue.Descriptions() {
		for _, line := range camera.Questions {
			all[camera.Table.Name] = append(all[camera.Table.Name], newQuestion(camera.Table, line))
		}
	}
	return all
}()

func newQuestion(camera *control.Camera, line string) question {
	if i := slices.IndexFunc(unlisted, func(q question) bool { return q.name == line }); i >= 0 && camera.Lookup(line) == nil {
		return unlisted[i]
	}
	return fromTable(camera, line)
}

func fromTable(camera *control.Camera, line string) question {
	call, err := camera.Parse(line)
	var link storedLink
	if err == nil {
		_, err = call.Run(&link)
	}
	if err != nil {
		panic(err) // the line is one of those above, or of the catalogue's
	}
	return question{line, link.request, call}
}

func jaiQuery(code string) question {
	return question{name: code + "?", request: control.Request{
		Bytes: []byte(code + "?\r\n"),
		Match: func(frame []byte) (bool, error) {
			if _, refusal := model.request.Match(frame); refusal != nil {
				return true, refusal
			}
			return bytes.Contains(bytes.ToUpper(frame), []byte(code+"=")), nil
		},
	}}
}

// storedLink keeps a command's request, and answers it with a frame that was received earlier.
type storedLink struct {
	request control.Request
	frame   []byte
}

func (l *storedLink) Exchange(request control.Request) ([][]byte, error) {
	if l.request = request; l.frame == nil {
		return nil, nil
	}
	return [][]byte{l.frame}, nil
}

func (l *storedLink) DryRun() bool            { return l.frame == nil }
func (*storedLink) Sleep(time.Duration) error { return nil }
func (*storedLink) SetBaud(int) error         { return nil }
