package check

import (
	"bytes"
	"context"
	"fmt"
	"regexp"
	"time"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/iray"
)

// readOnlyLine is the one way by which a check writes to a port.
type readOnlyLine struct {
	camera string
	link   control.Link
}

// withLine opens a port and lends it to use. The session is given a camera with no
// commands and no probes, so it has nothing to send by itself.
func withLine(camera *control.Camera, options control.Options, use func(readOnlyLine) error) error {
	session, err := control.Open(&control.Camera{Name: camera.Name, Baud: camera.Baud}, options)
	if err != nil {
		return err
	}
	defer session.Close()
	// No context ends this, as an SD16B must get its stop after Ctrl-C too.
	return session.Run(context.Background(), func(link control.Link) error { return use(readOnlyLine{camera.Name, link}) })
}

func (l readOnlyLine) send(request []byte) error {
	if !isHarmless(l.camera, request) {
		return fmt.Errorf("%s was not sent, as it is not a read", showBytes(request))
	}
	_, err := l.link.Exchange(control.Request{Bytes: request})
	return err
}

func (l readOnlyLine) sleep(duration time.Duration) error { return l.link.Sleep(duration) }

var jaiQueryForm = regexp.MustCompile(`^[A-Z]{2,3}[12]?\?\r\n$`)

// isHarmless judges a request by its bytes, and not by the command that made them.
func isHarmless(camera string, request []byte) bool {
	switch camera {
	case "lgc6122", "micro3":
		// The owner may have named the wrong model, so the other must not know the word as a write.
		isRead := false
		for _, core := range []*control.Camera{iray.LGC6122(), iray.MicroIII()} {
			call, _ := core.Device.Decode(request)
			if call.Command != nil && !call.Read {
				return false
			}
			isRead = isRead || call.Read
		}
		return isRead
	case "ad081cl":
		return jaiQueryForm.Match(request)
	case "sd16b": // It has no read, and is silent until it is started.
		return bytes.Equal(request, start.request.Bytes) || bytes.Equal(request, stop.request.Bytes)
	default: // The horizon sensor has no read.
		return false
	}
}
