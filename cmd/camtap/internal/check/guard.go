package check

import (
	"bytes"
	"context"
	"fmt"
	"regexp"
	"slices"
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
func isHarmless(camera string, request []byte) bool { return rulesFor(camera).isHarmless(request) }

func isReadAmong(questions []question, request []byte) bool {
	return slices.ContainsFunc(questions, func(q question) bool { return q.call.Read && bytes.Equal(q.request.Bytes, request) })
}

// isIRayRead asks both models' tables: the owner may have named the wrong one, for which the word is a write.
func isIRayRead(request []byte) (isRead bool) {
	for _, core := range []*control.Camera{iray.LGC6122(), iray.MicroIII()} {
		call, _ := core.Device.Decode(request)
		if call.Command != nil && !call.Read {
			return false
		}
		isRead = isRead || call.Read
	}
	return isRead
}
