package console

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/camtap/camtap/elements/internal/commands"
	"github.com/camtap/camtap/elements/internal/gstkit"
	api "github.com/camtap/camtap/stream/console"
)

const (
	alarmMessage = "camtap-alarm"

	maxAlarms   = 200
	maxReadings = 64
	// centroidLife is how long a centroid is shown after its reports have stopped.
	centroidLife = 2 * time.Second
)

// heard is what the messages from upstream have told.
type heard struct {
	alarms   []api.Alarm
	readings []api.Reading
	restart  *api.Restart

	centroid     *api.Point // nil if nothing was found
	centroidFrom gstkit.Object
	centroidTime time.Time
}

// hear runs on the poster's thread.
func (b *backend) hear(from *gstkit.Element, message gstkit.Structure) {
	switch message.Name {
	case commands.Reply:
		b.deliver(message)
	case alarmMessage, commands.Reading, commands.Centroid, commands.Restart:
		if b.follows(from.Object) {
			b.mu.Lock()
			defer b.mu.Unlock()
			b.heard.note(from.Object, message)
		}
	}
}

// follows tells whether an element is upstream, as one pipeline may hold several cameras. Of
// two thermalmeasure elements it follows the nearer.
func (b *backend) follows(poster gstkit.Object) bool {
	for element := range b.sink.Upstream() {
		if element == poster {
			return true
		}
		if element.Factory() == measureFactory && poster.Factory() == measureFactory {
			return false
		}
	}
	return false
}

func (h *heard) note(from gstkit.Object, message gstkit.Structure) {
	switch message.Name {
	case alarmMessage:
		h.noteAlarm(message)
	case commands.Restart:
		h.noteRestart(message)
	case commands.Centroid:
		h.noteCentroid(from, message)
	case commands.Reading:
		reading := api.Reading{Name: message.Text("name"), Value: valueOf(message), Unit: message.Text("unit")}
		if message.Value("values") != nil || reading.Value == nil {
			reading.Value = message.Text("text") // names each of several values
		}
		if i := slices.IndexFunc(h.readings, func(r api.Reading) bool { return r.Name == reading.Name }); i >= 0 {
			h.readings[i] = reading
		} else if len(h.readings) < maxReadings {
			h.readings = append(h.readings, reading)
		}
	}
}

func (h *heard) noteRestart(message gstkit.Structure) {
	restart := api.Restart{Count: 1, Time: time.Now().UTC().Truncate(time.Millisecond), OK: message.Bool("ok"), Text: message.Text("text")}
	if h.restart != nil {
		restart.Count += h.restart.Count
	}
	h.restart = &restart
}

func (h *heard) noteAlarm(message gstkit.Structure) {
	alarm := api.Alarm{
		ID: 1, Time: time.Now().UTC().Truncate(time.Millisecond),
		Region: message.Text("region"), Kind: message.Text("kind"), Active: message.Bool("active"), Unit: message.Text("unit"),
	}
	alarm.Value, _ = message.Float("value")
	alarm.Limit, _ = message.Float("limit")
	n := len(h.alarms)
	if n > 0 {
		alarm.ID += h.alarms[n-1].ID
	}
	// Entries are never overwritten, so a status can share them.
	h.alarms = append(h.alarms[max(0, n+1-maxAlarms):], alarm)
}

// noteCentroid keeps to one source while it reports, lest the marker jump between the horizon
// sensor's own centroid and a thermalcentroid's.
func (h *heard) noteCentroid(from gstkit.Object, message gstkit.Structure) {
	if from != h.centroidFrom && time.Since(h.centroidTime) < centroidLife {
		return
	}
	h.centroid, h.centroidFrom, h.centroidTime = nil, from, time.Now()
	if x, found := message.Float("x"); found {
		y, _ := message.Float("y")
		h.centroid = &api.Point{X: math.Round(x*1000) / 1000, Y: math.Round(y*1000) / 1000}
	}
}

func (h *heard) addTo(status *api.Status) {
	status.Alarms, status.Readings = slices.Clip(h.alarms), slices.Clone(h.readings)
	status.Restart = h.restart
	if time.Since(h.centroidTime) < centroidLife {
		status.Centroid = h.centroid
	}
}

// valueOf returns a message's value in a form that JSON can hold.
func valueOf(message gstkit.Structure) any {
	value := message.Value("value")
	if number, ok := value.(float64); ok && (math.IsNaN(number) || math.IsInf(number, 0)) {
		return fmt.Sprint(number)
	}
	return value
}
