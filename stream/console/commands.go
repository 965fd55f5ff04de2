package console

import (
	"context"
	"errors"
	"net/http"
	"time"

	"github.com/camtap/camtap/control"
)

// commandTimeout is a last resort: the camera's session has shorter timeouts, which name causes.
const commandTimeout = time.Minute

func (s Status) takesCommands() bool { return s.Camera != nil && s.TakesCommands }

func (h *Handler) camera() (*control.Camera, error) {
	status := h.backend.Status()
	if !status.takesCommands() {
		return nil, refuse(http.StatusConflict, "no element in the pipeline takes commands; give camctl a port")
	}
	return status.Camera, nil
}

func (h *Handler) getCommands(*http.Request) (any, error) {
	camera, err := h.camera()
	if err != nil {
		return nil, err
	}
	return camera.Commands, nil
}

func (h *Handler) postCommand(r *http.Request) (any, error) {
	var body struct {
		Command string `json:"command"`
	}
	if err := readJSON(r, &body); err != nil {
		return nil, err
	}
	camera, err := h.camera()
	if err != nil {
		return nil, err
	}
	call, err := h.vet(camera, body.Command)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(r.Context(), commandTimeout)
	defer cancel()
	// What was judged is what is sent, in its plain spelling, and never the client's own text.
	line := call.String()
	reply, err := h.backend.Command(ctx, line)
	if errors.Is(err, context.DeadlineExceeded) {
		return nil, refuse(http.StatusGatewayTimeout, "%s: no reply within %v", line, commandTimeout)
	} else if err != nil {
		return nil, refuse(http.StatusBadGateway, "%w", err)
	}
	return struct {
		Command string `json:"command"`
		Reply
	}{line, reply}, nil
}

// vet returns the one command in a line, if the network may send it.
func (h *Handler) vet(camera *control.Camera, line string) (control.Call, error) {
	calls, err := camera.ParseList(line)
	if err != nil {
		return control.Call{}, badRequest("%w", err)
	}
	for _, call := range calls {
		if call.Unsafe() && !h.options.AllowUnsafeCommands {
			return control.Call{}, refuse(http.StatusForbidden,
				"%s is off over the network; allow-unsafe-commands turns it on", call.Command.Name)
		}
	}
	if len(calls) != 1 {
		return control.Call{}, badRequest("a request takes one command, and this has %d", len(calls))
	}
	if err := calls[0].CheckConfirmed(); err != nil {
		return control.Call{}, badRequest("%w", err)
	}
	return calls[0], nil
}
