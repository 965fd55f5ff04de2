package iray

import (
	"errors"

	"github.com/camtap/camtap/control"
)

// unitQuery is not in the MicroIII's manual, so it is no command for users. The
// sibling F384 and F640 answer it with four bytes.
var unitQuery = row{name: temperatureUnit.name, word: temperatureUnit.word, read: query, returns: layout{u32(unitChoice)}, hidden: true}

// errCannotTell is the outcome of asking a core that does not report its unit.
var errCannotTell = errors.New("the core does not report its temperature unit")

// unitState is what a session has learnt about its core's temperature unit.
// Its moments are counts of suspected restarts.
type unitState struct {
	hasTold bool
	// unsupported spares the core the question until it may have restarted.
	unsupported   bool
	unsupportedAt uint64

	isSet bool
	set   unit
	setAt uint64
	// unclear follows a write that may have changed the unit to any other.
	unclear bool
	warned  bool
}

func unitStateOf(link control.StatefulLink) *unitState {
	slot := link.ProtocolState()
	state, ok := (*slot).(*unitState)
	if !ok {
		state = &unitState{}
		*slot = state
	}
	return state
}

// find asks every time, as a restart or another program can change the unit unseen.
func (s *unitState) find(link control.StatefulLink) (u unit, assumed bool, err error) {
	mayHaveRestarted := link.SuspectedRestarts() != s.setAt
	switch u, err := s.ask(link); {
	case err == nil:
		s.hasTold = true
		return u, false, nil
	case s.hasTold || !errors.Is(err, errCannotTell):
		return 0, false, err
	case s.unclear:
		return 0, false, control.Invalid(errors.New("the core does not report its temperature unit, " +
			"and an earlier command may have changed it; send `temperature-unit` again"))
	case !s.isSet:
		return unitCelsius, true, nil
	}
	if mayHaveRestarted { // The user's choice is restored, as nothing else shows whether it still holds.
		if _, err := temperatureUnit.runWrite(link, control.Values{unitChoice.Of(float64(s.set))}); err != nil {
			return 0, false, err
		}
	}
	s.setAt = link.SuspectedRestarts()
	return s.set, false, nil
}

func (s *unitState) ask(link control.StatefulLink) (unit, error) {
	if s.unsupported && s.unsupportedAt == link.SuspectedRestarts() {
		return 0, errCannotTell
	}
	payload, err := unitQuery.readIfSupported(link)
	if err != nil {
		return 0, err
	}
	u := unit(fromLittleEndian(payload, false))
	supported := (len(payload) == 1 || len(payload) == 4) && u <= unitFahrenheit
	// One byte may also be the answer to a write: 00 for failed, 01 for done.
	if len(payload) == 1 && !s.hasTold {
		if payload[0] == writeFailed {
			return 0, errCannotTell
		}
		if payload[0] == writeDone {
			if supported, err = readsLikeKelvin(link); err != nil {
				return 0, err
			}
		}
	}
	if !supported {
		s.unsupported, s.unsupportedAt = !s.hasTold, link.SuspectedRestarts()
		return 0, errCannotTell
	}
	return u, nil
}

// readsLikeKelvin goes by the coldest point if it can, since a fire does not fill the whole frame.
func readsLikeKelvin(link control.Link) (bool, error) {
	const coldestKelvin = 200
	for _, r := range []*row{&minTemperature, &centreTemperature} {
		payload, err := r.readIfSupported(link)
		if err != nil {
			return false, err
		}
		if values, ok := r.returns.decode(payload); ok && values[0].Number != 0 {
			return values[0].Number >= coldestKelvin, nil
		}
	}
	return false, nil
}

// readIfSupported returns the values of the reply, or none if the core does not know the read.
func (r *row) readIfSupported(link control.Link) ([]byte, error) {
	request := r.request(r.read, nil, nil)
	request.Repeatable, request.MayBeIgnored = true, true
	frames, err := link.Exchange(request)
	if fault, refused := errors.AsType[control.Fault](err); refused && !fault.Garbled() {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	payload, _ := r.payload(frames[0])
	return payload, nil
}

func (s *unitState) warnOfAssumption(link control.Link) {
	if !s.warned {
		s.warned = true
		control.Warn(link, errors.New("the core does not report its temperature unit, so °C is assumed; "+
			"send `temperature-unit celsius` to make sure"))
	}
}

// noteWrite follows a write that may change the unit. Values are nil for raw bytes that the table cannot decode.
func (r *row) noteWrite(on control.Link, values control.Values, err error) {
	link, ok := on.(control.StatefulLink)
	if _, refused := errors.AsType[control.Fault](err); !ok || refused {
		return
	}
	switch s := unitStateOf(link); {
	case r.resetsSettings:
		s.unclear = err != nil && (s.isSet || s.unclear)
		s.isSet = false
	case r.word != temperatureUnit.word:
	case err != nil || values == nil:
		s.unclear = true
	default:
		s.isSet, s.set, s.setAt, s.unclear = true, unit(values[0].Int()), link.SuspectedRestarts(), false
	}
}
