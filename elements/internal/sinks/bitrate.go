package sinks

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"sync"
	"sync/atomic"
	"time"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/stream"
)

const (
	defaultMinBitrate = 200
	// x264 ignores a rate that leaves its buffer under 1 kbit, and keeps the one before.
	lowestBitrate  = 10
	highestBitrate = 200_000
	kilo           = 1000

	steerInterval = 50 * time.Millisecond
	// A smaller change than one part in smallestStep is not worth setting an encoder up again.
	smallestStep = 50
)

var (
	inKilobits = regexp.MustCompile(`(?i)\bk(bit|bps|b/s)`)

	errNoEncoder = errors.New("there is no encoder before this sink")
)

// rateSettings are in kbit/s.
type rateSettings struct {
	adaptive    bool
	least, most int
}

// rateControl is one sink's part in setting the bit rate of the encoder before it.
type rateControl struct {
	el       *gstkit.Element
	settings rateSettings
	// target and ceiling are in bits a second, and zero unless the encoder's rate is known.
	target, ceiling atomic.Int64

	// The streaming thread has these to itself.
	steeredAt time.Time
	warned    bool
	encoder   gstkit.Object // only compared, as it may have gone
}

// sharedEncoder is an encoder with the sinks that it feeds. They steer it together.
type sharedEncoder struct {
	property string
	unit     int // bits a second
	own      int // the rate that its owner gave it, in its unit
	written  int // the rate that it should have now
	sinks    map[*rateControl]*stream.Feed
}

var encoders = struct {
	sync.Mutex
	shared map[gstkit.Object]*sharedEncoder
}{shared: map[gstkit.Object]*sharedEncoder{}}

func newRateControl(el *gstkit.Element) *rateControl {
	r := &rateControl{el: el, settings: rateSettings{least: defaultMinBitrate}}
	gstkit.Var(el, &r.settings.adaptive, "adaptive-bitrate", "Lower the encoder's bit rate to what the viewers' links carry").Live()
	gstkit.Number(el, &r.settings.least, "min-bitrate", "Lowest bit rate to adapt to, in kbit/s", 1, highestBitrate).Live()
	// Every sink has a max-bitrate already, which holds buffers back.
	gstkit.Number(el, &r.settings.most, "bitrate-ceiling", "Bit rate on a good link, in kbit/s (0 = the encoder's own)", 0, highestBitrate).
		Control(gstkit.Control{Title: "Highest bit rate", Unit: "kbit/s", ValueNow: r.ceilingShown})
	return r
}

func (r *rateControl) ceilingShown() any {
	ceiling := int(r.ceiling.Load())
	if ceiling == 0 {
		return nil
	}
	return cmp.Or(gstkit.Load(r.el, &r.settings).most, ceiling/kilo)
}

// steer gives the encoder the rate that its viewers need now.
func (r *rateControl) steer(feed *stream.Feed) {
	if time.Since(r.steeredAt) < steerInterval {
		return
	}
	r.steeredAt = time.Now()
	err := r.withEncoder(func(encoder gstkit.Object) error {
		if encoder != r.encoder {
			r.leave()
		}
		shared, err := share(encoder)
		if err != nil {
			return err
		}
		r.encoder, shared.sinks[r] = encoder, feed
		return shared.steer(encoder)
	})
	if settings := gstkit.Load(r.el, &r.settings); err != nil && !r.warned && (settings.adaptive || settings.most > 0) {
		r.warned = true
		r.el.Warn(fmt.Errorf("cannot set the bit rate: %w", err))
	}
}

// stop gives the encoder its own rate back, if no other sink is steering it.
func (r *rateControl) stop() {
	_ = r.withEncoder(func(encoder gstkit.Object) error { // with no encoder there is nothing to put back
		if shared := encoders.shared[encoder]; shared != nil && len(shared.sinks) == 1 && shared.sinks[r] != nil {
			shared.noteOwnRate(encoder)
			return shared.write(encoder, shared.own)
		}
		return nil
	})
	encoders.Lock()
	defer encoders.Unlock()
	r.leave()
	r.steeredAt, r.warned = time.Time{}, false
}

// withEncoder calls use with the nearest encoder upstream, under the lock of encoders.
func (r *rateControl) withEncoder(use func(gstkit.Object) error) error {
	for element := range r.el.Upstream() {
		if element.IsKind("Encoder") {
			encoders.Lock()
			defer encoders.Unlock()
			return use(element)
		}
	}
	return errNoEncoder
}

func (r *rateControl) leave() {
	if shared := encoders.shared[r.encoder]; shared != nil {
		if delete(shared.sinks, r); len(shared.sinks) == 0 {
			delete(encoders.shared, r.encoder)
		}
	}
	r.encoder = gstkit.Object{}
	r.target.Store(0)
	r.ceiling.Store(0)
}

func share(encoder gstkit.Object) (*sharedEncoder, error) {
	if shared := encoders.shared[encoder]; shared != nil {
		return shared, nil
	}
	for _, name := range []string{"bitrate", "target-bitrate", "bps"} {
		if property, exists := encoder.Property(name); exists && property.Writable && property.Max > property.Min {
			shared := &sharedEncoder{property: name, unit: 1, sinks: map[*rateControl]*stream.Feed{}}
			// Encoders do not agree on the unit, but those that count in kbit/s say so.
			if inKilobits.MatchString(property.Blurb) {
				shared.unit = kilo
			}
			encoders.shared[encoder] = shared
			return shared, nil
		}
	}
	return nil, fmt.Errorf("%s has no property for it", encoder.Factory())
}

func (e *sharedEncoder) steer(encoder gstkit.Object) error {
	e.noteOwnRate(encoder)
	var ceiling, floor int
	var feeds []*stream.Feed
	for sink, feed := range e.sinks {
		settings := gstkit.Load(sink.el, &sink.settings)
		if most := max(settings.most, lowestBitrate) * kilo; settings.most > 0 && (ceiling == 0 || most < ceiling) {
			ceiling = most
		}
		if settings.adaptive {
			feeds, floor = append(feeds, feed), max(floor, settings.least*kilo, lowestBitrate*kilo)
		}
	}
	ceiling = cmp.Or(ceiling, e.own*e.unit)
	rate := min(cmp.Or(stream.Capacity(min(floor, ceiling), feeds...), ceiling), ceiling)

	var err error
	if change := rate/e.unit - e.written; rate == ceiling || rate == floor || max(change, -change)*smallestStep > e.written {
		err = e.write(encoder, rate/e.unit)
	}
	for sink := range e.sinks {
		sink.target.Store(int64(e.written * e.unit))
		sink.ceiling.Store(int64(ceiling))
	}
	if ceiling == 0 {
		return fmt.Errorf("%s chooses its own; give it a %s, or give this sink a bitrate-ceiling", encoder.Factory(), e.property)
	}
	return err
}

// noteOwnRate takes a rate that no sink has set as the wish of the encoder's owner.
func (e *sharedEncoder) noteOwnRate(encoder gstkit.Object) {
	if now, _ := gstkit.NewStructure("encoder", "rate", encoder.Get(e.property)).Int("rate"); int(now) != e.written {
		e.own, e.written = int(now), int(now)
	}
}

func (e *sharedEncoder) write(encoder gstkit.Object, rate int) error {
	if rate == e.written {
		return nil
	}
	if err := encoder.Set(e.property, rate); err != nil {
		return err
	}
	e.written = rate
	return nil
}
