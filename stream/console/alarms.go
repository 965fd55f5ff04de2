package console

import (
	"net/http"

	"github.com/camtap/camtap/imaging/measure"
)

// maxHysteresis is the whole range of a 16-bit pixel.
const maxHysteresis = 65535

// frameLimits are the alarm limits of the whole frame, and the hysteresis that all alarms share.
type frameLimits struct {
	limits
	Hysteresis float64 `json:"hysteresis"`
}

func frameLimitsOf(settings *measure.Settings) *frameLimits {
	out := &frameLimits{limits: limits{Unit: settings.Limits.Unit}, Hysteresis: settings.Hysteresis}
	// Copies, since a patch is decoded over them.
	if high := settings.Limits.High; high != nil {
		out.High = new(*high)
	}
	if low := settings.Limits.Low; low != nil {
		out.Low = new(*low)
	}
	return out
}

func (h *Handler) getAlarms(*http.Request) (any, error) {
	status, err := h.measuringStatus()
	if err != nil {
		return nil, err
	}
	return struct {
		*frameLimits
		Log []Alarm `json:"log"`
	}{frameLimitsOf(status.Measuring), orEmpty(status.Alarms)}, nil
}

// patchAlarms leaves alone what the body does not name. A null removes a limit.
func (h *Handler) patchAlarms(r *http.Request) (any, error) {
	body, err := readBody(r)
	if err != nil {
		return nil, err
	}
	h.editing.Lock()
	defer h.editing.Unlock()
	status, err := h.measuringStatus()
	if err != nil {
		return nil, err
	}
	wanted := frameLimitsOf(status.Measuring)
	if err := decodeJSON(body, wanted); err != nil {
		return nil, err
	}
	checked := wanted.plain()
	if err := checked.Check(); err != nil {
		return nil, badRequest("%w", err)
	}
	if wanted.Hysteresis < 0 || wanted.Hysteresis > maxHysteresis {
		return nil, badRequest("the hysteresis is from 0 to %d, not %v", maxHysteresis, wanted.Hysteresis)
	}
	if err := h.backend.SetLimits(checked, wanted.Hysteresis); err != nil {
		return nil, err
	}
	return h.getAlarms(r)
}
