package commands

import (
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/camtap/camtap/elements/internal/framemeta"
	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/survey"
	api "github.com/camtap/camtap/stream/console"
)

const (
	maxReadings = 64
	// centroidTimeout is how long a centroid is shown after its reports have stopped.
	centroidTimeout = 2 * time.Second
)

// Readings posts what a camera reports, and keeps the latest of each for the console.
type Readings struct {
	mu           sync.Mutex
	latest       []api.Reading
	centroid     api.Point
	centroidTime time.Time
}

// Post takes a [Reading] or a [Centroid].
func (r *Readings) Post(el *gstkit.Element, message gstkit.Structure) {
	el.Post(message)
	r.mu.Lock()
	defer r.mu.Unlock()
	if message.Name == Centroid {
		r.centroid.X, _ = message.Float("x")
		r.centroid.Y, _ = message.Float("y")
		r.centroidTime = time.Now()
		return
	}
	reading := api.Reading{Name: message.Text("name"), Value: ValueOf(message), Unit: message.Text("unit")}
	if message.Value("values") != nil || reading.Value == nil {
		reading.Value = message.Text("text") // names each of several values
	}
	if i := indexOfReading(r.latest, reading.Name); i >= 0 {
		r.latest[i] = reading
	} else if len(r.latest) < maxReadings {
		r.latest = append(r.latest, reading)
	}
}

func indexOfReading(readings []api.Reading, name string) int {
	return slices.IndexFunc(readings, func(r api.Reading) bool { return r.Name == name })
}

// Report adds the readings to a survey.
func (r *Readings) Report(s *survey.Survey) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, reading := range r.latest {
		if indexOfReading(s.Readings, reading.Name) < 0 {
			s.Readings = append(s.Readings, reading)
		}
	}
	if !s.HasCentroidSource() && time.Since(r.centroidTime) < centroidTimeout {
		s.Centroid, s.CentroidView = new(r.centroid), framemeta.Whole(s.PictureView.Size)
	}
}

// ValueOf returns the value of a reply or a reading in a form that JSON can hold.
func ValueOf(message gstkit.Structure) any {
	value := message.Value("value")
	if number, ok := value.(float64); ok && (math.IsNaN(number) || math.IsInf(number, 0)) {
		return fmt.Sprint(number)
	}
	return value
}
