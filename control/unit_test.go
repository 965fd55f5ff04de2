package control_test

import (
	"encoding/binary"
	"strings"
	"sync"
	"testing"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/internal/table"
	"github.com/camtap/camtap/internal/testrig/ptytest"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

const (
	celsius byte = iota
	kelvin
	fahrenheit
)

// unitCore is a MicroIII that looks at 37 °C, written from the bytes alone.
type unitCore struct {
	*ptytest.Line
	mu        sync.Mutex
	unit      byte
	alarm     uint32
	unitReads int
	// restartAt is a word whose next request is lost in a restart to °C.
	restartAt byte
}

func reply(body ...byte) []byte {
	frame := append([]byte{0x55, byte(len(body) + 1)}, body...)
	return append(frame, table.Sum(frame), 0xEB, 0xAA)
}

var unitReplies = map[string]func(unit byte) []byte{
	"four bytes":   func(unit byte) []byte { return reply(7, 2, 0x33, unit, 0, 0, 0) },
	"one byte":     func(unit byte) []byte { return reply(7, 2, 0x33, unit) },
	"error":        func(byte) []byte { return reply(0xFF, 0xFF, 0x33, 0xFB) },
	"failure":      func(byte) []byte { return reply(7, 2, 0x33, 0) },
	"acknowledged": func(byte) []byte { return reply(7, 2, 0x33, 1) },
	"ignored":      func(byte) []byte { return nil },
}

func newUnitCore(t *testing.T, answer string, unit byte) *unitCore {
	c := &unitCore{unit: unit}
	c.Line = ptytest.New(t, micro3.Device.Split, func(line *ptytest.Line, request []byte) {
		c.mu.Lock()
		defer c.mu.Unlock()
		page, word, writes := request[2], request[3], request[4] != 0
		values := []byte{1}
		switch {
		case word == c.restartAt:
			c.restartAt, c.unit = 0, celsius
			return
		case page == 1:
			line.Send(reply(word, 0x33, 1))
			return
		case word == 2 && writes:
			c.unit = request[5]
		case word == 2:
			c.unitReads++
			line.Send(unitReplies[answer](c.unit))
			return
		case word == 0x2C:
			values = append(binary.LittleEndian.AppendUint32(nil, []uint32{370, 3102, 986}[c.unit]), 1, 0, 2, 0)
		case word == 0x2F && writes:
			c.alarm = binary.LittleEndian.Uint32(request[5:])
		}
		line.Send(reply(append([]byte{7, word, 0x33}, values...)...))
	})
	return c
}

func (c *unitCore) locked(do func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	do()
}

func wantAnswer(t *testing.T, session *control.Session, line, want string) {
	t.Helper()
	if result, err := answered(t, session, line); err != nil || !strings.HasPrefix(result.String(), want) {
		t.Errorf("%s gave %q, %v; want %q", line, result, err, want)
	}
}

func TestACoreLeftInAnotherUnitIsReadAndWrittenTruly(t *testing.T) {
	for _, answer := range []string{"four bytes", "one byte"} {
		for unit, alarm := range map[byte]uint32{celsius: 400, kelvin: 3132, fahrenheit: 1040} {
			core := newUnitCore(t, answer, unit)
			session := open(t, micro3, core.Line, control.Options{})
			wantResult(t, session, "alarm-high 40", "ok")
			wantAnswer(t, session, "centre-temperature", "temperature 37 °C")
			core.locked(func() {
				if core.alarm != alarm || core.unit != unit {
					t.Errorf("%s, unit %d: the core has alarm %d and unit %d", answer, unit, core.alarm, core.unit)
				}
				core.unit = (unit + 1) % 3
			})
			wantAnswer(t, session, "centre-temperature", "temperature 37 °C")
		}
	}
}

func TestACoreThatCannotTellItsUnit(t *testing.T) {
	for _, answer := range []string{"error", "failure", "acknowledged", "ignored"} {
		t.Run(answer, func(t *testing.T) {
			t.Parallel()
			core := newUnitCore(t, answer, celsius)
			var warnings record[error]
			session := open(t, micro3, core.Line, control.Options{Timeout: brief, OnWarning: warnings.add})
			// On a busy machine a late reply counts as a restart, after which the core is asked again.
			testenv.Eventually(t, "a reading that does not ask", func() (done bool) {
				var before int
				core.locked(func() { before = core.unitReads })
				wantAnswer(t, session, "centre-temperature", "temperature 37 °C")
				core.locked(func() { done = core.unitReads == before || answer == "failure" })
				return done
			})
			for _, command := range []string{"temperature-unit fahrenheit", "raw 07 02 01 01", "temperature-unit celsius"} {
				wantAnswer(t, session, command, "")
				wantAnswer(t, session, "centre-temperature", "temperature 37 °C")
			}
			if got := warnings.await(t, 1); len(got) != 1 || !strings.Contains(got[0].Error(), "°C is assumed") {
				t.Errorf("the warnings are %v", got)
			}
		})
	}
}

func TestARestartInTheMiddleOfAReadingDoesNotMixUnits(t *testing.T) {
	for _, answer := range []string{"four bytes", "error"} {
		core := newUnitCore(t, answer, celsius)
		session := open(t, micro3, core.Line, control.Options{Timeout: brief})
		wantAnswer(t, session, "temperature-unit fahrenheit", "ok")
		core.locked(func() { core.restartAt = 0x2C })
		wantAnswer(t, session, "centre-temperature", "temperature 37 °C")
	}
}

func TestNoTemperatureIsGivenInAUnitThatIsNotKnown(t *testing.T) {
	session := open(t, micro3, newUnitCore(t, "error", celsius).Line, control.Options{})
	wantAnswer(t, session, "raw 07 02 01 02 00", "55")
	_, err := session.Do(t.Context(), "centre-temperature")
	wantError(t, err, control.ErrInvalid, "send `temperature-unit` again")

	wantResult(t, session, "temperature-unit kelvin", "ok")
	for _, command := range []string{"blackbody-temperature 40", "low-gain-threshold"} {
		_, err = session.Do(t.Context(), command)
		wantError(t, err, control.ErrInvalid, "set to kelvin")
	}
}
