package console

import (
	"encoding/json"
	"fmt"
	"net/http"
	"sync"
	"time"
)

const eventInterval = 100 * time.Millisecond

// update is one state, encoded once for all listeners, with the alarm log of that moment.
type update struct {
	state  []byte
	alarms []Alarm
}

// broadcast hands each listener the newest update. A slow one skips states, and holds up nobody.
type broadcast struct {
	mu        sync.Mutex
	listeners map[chan update]struct{}
}

// join returns nil if there are too many listeners.
func (b *broadcast) join() chan update {
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.listeners) >= maxEventStreams {
		return nil
	}
	if b.listeners == nil {
		b.listeners = map[chan update]struct{}{}
	}
	listener := make(chan update, 1)
	b.listeners[listener] = struct{}{}
	return listener
}

func (b *broadcast) leave(listener chan update) {
	b.mu.Lock()
	defer b.mu.Unlock()
	delete(b.listeners, listener)
}

func (b *broadcast) count() int {
	b.mu.Lock()
	defer b.mu.Unlock()
	return len(b.listeners)
}

func (b *broadcast) send(newest update) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for listener := range b.listeners {
		select {
		case <-listener:
		default:
		}
		listener <- newest
	}
}

func (h *Handler) sampleUntilClosed() {
	defer close(h.sampled)
	ticker := time.NewTicker(eventInterval)
	defer ticker.Stop()
	lastFault := ""
	for tick := 1; ; tick++ {
		select {
		case <-h.closing:
			return
		case <-ticker.C:
		}
		if err := h.sample(tick%int(historyInterval/eventInterval) == 0); err != nil && err.Error() != lastFault {
			lastFault = err.Error()
			h.options.OnError(fmt.Errorf("the console cannot read the pipeline: %w", err))
		}
	}
}

func (h *Handler) sample(record bool) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	heard := h.events.count() > 0
	if !heard && !record {
		return nil
	}
	status := h.backend.Status()
	now := h.stateOf(status)
	if record {
		h.history.add(now.sample)
	}
	if !heard {
		return nil
	}
	encoded, err := appendEvent(nil, "state", now)
	if err == nil {
		h.events.send(update{encoded, status.Alarms})
	}
	return err
}

func appendEvent(dst []byte, name string, value any) ([]byte, error) {
	data, err := json.Marshal(value)
	if err != nil {
		return dst, err
	}
	return fmt.Appendf(dst, "event: %s\ndata: %s\n\n", name, data), nil
}

func (h *Handler) serveEvents(w http.ResponseWriter, r *http.Request) error {
	listener := h.events.join()
	if listener == nil {
		w.Header().Set("Retry-After", "5")
		return refuse(http.StatusServiceUnavailable, "there are already %d event streams; poll api/state instead", maxEventStreams)
	}
	defer h.events.leave(listener)

	first := h.stateOf(h.backend.Status())
	pending, err := appendEvent(nil, "state", first)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "text/event-stream")
	w.Header().Set("X-Accel-Buffering", "no") // or nginx holds events back
	w.Header().Set("Vary", "Accept-Encoding")
	if r.Method == http.MethodHead {
		return nil
	}
	encode := func(events []byte) []byte { return events }
	if acceptsGzip(r) {
		w.Header().Set("Content-Encoding", "gzip")
		var compressed gzipStream
		encode = compressed.encode
		defer func() { _ = write(w, compressed.end()) }() // the client may have gone
	}
	lastAlarm := first.LastAlarm
	for write(w, encode(pending)) == nil {
		select {
		case <-h.closing:
			return nil
		case <-r.Context().Done():
			return nil
		case next := <-listener:
			pending = pending[:0]
			for _, alarm := range next.alarms {
				if alarm.ID > lastAlarm {
					lastAlarm = alarm.ID
					pending, _ = appendEvent(pending, "alarm", alarm) // limits and values are finite
				}
			}
			pending = append(pending, next.state...)
		}
	}
	return nil
}
