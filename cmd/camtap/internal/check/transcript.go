package check

import (
	"bytes"
	"errors"
	"slices"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/catalogue"
)

var errNoReply = errors.New("no answer came")

// A transcript is the serial exchange, cut into the camera's frames.
type transcript struct {
	camera    *control.Camera // nil if none was named
	port      *Port           // nil if none was given
	exchanges []Exchange
	stream    []byte // all that was received
	frames    []frame
}

type frame struct {
	bytes    []byte
	exchange int // the one in which it ended
}

func newTranscript(cameraName string, port *Port) *transcript {
	camera, _ := catalogue.Lookup(cameraName) // a report may name none, but then it has no port
	if port == nil {
		return &transcript{camera: camera}
	}
	t := cut(camera, port.Exchanges)
	t.port = port
	return t
}

func cut(camera *control.Camera, exchanges []Exchange) *transcript {
	t := &transcript{camera: camera, exchanges: exchanges}
	used := 0
	for i, exchange := range exchanges {
		for t.stream = append(t.stream, exchange.Received...); used < len(t.stream); {
			advance, found := camera.Split(t.stream[used:])
			if advance == 0 {
				break
			}
			if used += advance; found != nil {
				t.frames = append(t.frames, frame{found, i})
			}
		}
	}
	return t
}

// phase gives the exchanges from before the video, or from after it.
func (t *transcript) phase(afterVideo bool) *transcript {
	return cut(t.camera, slices.DeleteFunc(slices.Clone(t.exchanges), func(e Exchange) bool { return e.AfterVideo != afterVideo }))
}

// asked returns the first exchange that has a question, or -1.
func (t *transcript) asked(q question) int {
	return slices.IndexFunc(t.exchanges, func(e Exchange) bool { return bytes.Equal(e.Sent, q.request.Bytes) })
}

// during returns the frames that ended while a question was the last one sent.
func (t *transcript) during(q question) (frames [][]byte) {
	for _, f := range t.frames {
		if bytes.Equal(t.exchanges[f.exchange].Sent, q.request.Bytes) {
			frames = append(frames, f.bytes)
		}
	}
	return frames
}

// reply returns the frame that answers a question, or the camera's refusal. An answer
// names its request, so a late one counts. A refusal does not, so it counts only in its turn.
func (t *transcript) reply(q question) ([]byte, error) {
	asked := t.asked(q)
	for _, f := range t.frames {
		if mine, refusal := q.request.Match(f.bytes); mine && refusal == nil && asked >= 0 && f.exchange >= asked {
			return f.bytes, nil
		}
	}
	for _, f := range t.during(q) {
		if _, refusal := q.request.Match(f); refusal != nil {
			return nil, refusal
		}
	}
	return nil, errNoReply
}

func (t *transcript) values(q question) (control.Values, error) {
	found, err := t.reply(q)
	if err != nil {
		return nil, err
	}
	return q.call.Run(&storedLink{frame: found})
}

func (t *transcript) answers(q question) bool {
	_, err := t.values(q)
	return err == nil
}

// listing returns the lines that followed a question, without its echo or a refusal.
func (t *transcript) listing(q question) [][]byte {
	return slices.DeleteFunc(t.during(q), func(line []byte) bool {
		mine, refusal := q.request.Match(line)
		return !mine || refusal != nil
	})
}

func (t *transcript) requests() []Request {
	requests := []Request{}
	for _, exchange := range t.exchanges {
		if i := slices.IndexFunc(requests, func(r Request) bool { return bytes.Equal(r.Bytes, exchange.Sent) }); i >= 0 {
			requests[i].Times++
		} else if len(exchange.Sent) > 0 {
			requests = append(requests, Request{t.nameOf(exchange.Sent), exchange.Sent, 1})
		}
	}
	return requests
}

func (t *transcript) nameOf(request []byte) string {
	for _, q := range questionsFor[t.camera.Name] {
		if bytes.Equal(q.request.Bytes, request) {
			return q.name
		}
	}
	return "another request"
}
