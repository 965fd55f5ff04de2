package mp4

import (
	"context"
	"fmt"
	"net/http"
	"sync"
	"time"

	"github.com/camtap/camtap/stream"
)

// maxUnreported bounds the frames remembered for a viewer that reports nothing.
const maxUnreported = 1024

// session is one viewer's response, and what the viewer says it has had of it.
type session struct {
	viewer *stream.Viewer

	mu             sync.Mutex
	sent, received int64
	frames         []sentFrame // from the one that the last report ended in
}

type sentFrame struct {
	end      int64 // in the body
	captured time.Time
}

func (s *session) noteSent(size int, frame stream.Frame) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.sent += int64(size)
	if len(s.frames) == maxUnreported {
		s.frames = s.frames[1:]
	}
	s.frames = append(s.frames, sentFrame{s.sent, frame.Captured})
}

// noteReceived takes a report, and returns the time since the capture of the frame that it ends in.
func (s *session) noteReceived(total int64) (time.Duration, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if total < s.received || total > s.sent {
		return 0, fmt.Errorf("received must be from %d, the last report, to %d, the bytes sent", s.received, s.sent)
	}
	s.received = total
	s.viewer.ReportBytes(total)
	if len(s.frames) == 0 {
		return 0, nil
	}
	for len(s.frames) > 1 && s.frames[0].end < total {
		s.frames = s.frames[1:]
	}
	return time.Since(s.frames[0].captured), nil
}

// write sends data at once, and gives up when ctx ends.
func write(ctx context.Context, w http.ResponseWriter, data []byte) error {
	controller := http.NewResponseController(w)
	interrupted := make(chan struct{})
	stop := context.AfterFunc(ctx, func() {
		defer close(interrupted)
		_ = controller.SetWriteDeadline(time.Now()) // fails only if the connection has gone
	})
	defer func() {
		if !stop() {
			<-interrupted // w must not be touched once the handler has returned
		}
	}()
	if _, err := w.Write(data); err != nil {
		return err
	}
	return controller.Flush()
}
