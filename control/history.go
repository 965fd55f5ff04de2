package control

import "slices"

// history is what a camera needs again after a restart, oldest first: the
// start-up commands, and the latest value of each setting made since.
type history struct{ entries []*entry }

type origin int

const (
	fromStartup origin = iota
	fromOnOpen
	fromCommand
)

type entry struct {
	call Call
	// actual is the table's call that raw bytes amount to, or else call itself.
	actual Call
	origin origin
	// firstOutcome, if set, is told how the next attempt ends, in place of OnStartup.
	firstOutcome func(Result, error)

	due      bool  // to be sent before any other command
	tried    bool  // it has had its turn, or may have reached the camera
	accepted bool  // the camera has taken it at least once
	refusal  error // why the camera does not take it again, so far
}

// maxEntries is far more than any camera has settings.
const maxEntries = 1024

func (c *Camera) newEntry(call Call, from origin) *entry {
	return &entry{call: call, actual: c.actual(call), origin: from, due: from == fromStartup, accepted: from != fromStartup}
}

// actual returns the table's call that raw bytes amount to. Any other call is itself.
func (c *Camera) actual(call Call) Call {
	if call.Read || call.Command.Disguises == nil || c.Device == nil {
		return call
	}
	if requests, err := call.DryRun(); err == nil && len(requests) == 1 {
		if decoded, err := c.Device.Decode(requests[0]); err == nil {
			return decoded
		}
	}
	return call
}

// repeatable is false for whatever may change the camera for good, or its rate.
// Raw bytes that the table does not know are taken on trust: they were given to run at every start.
func (e *entry) repeatable() bool {
	command := e.actual.Command
	if command.Disguises != nil && !e.actual.Read {
		if equivalent := command.Disguises(e.actual.Values); equivalent != nil {
			return !equivalent.Unsafe && equivalent.Destructive == ""
		}
		return !command.ResetsSettings
	}
	return !e.actual.Unsafe()
}

func (e *entry) isSetting() bool {
	return !e.actual.Read && e.actual.Command.Kind == KindSetting && e.repeatable()
}

// read is the call that reads the entry's setting back.
func (e *entry) read() Call {
	command := e.actual.Command
	return Call{Command: command, Read: true, Values: e.actual.Values[:len(command.Keys)]}
}

func (e *entry) sameSetting(other *entry) bool {
	return e.isSetting() && other.isSetting() && e.read().String() == other.read().String()
}

func (h *history) add(e *entry) {
	h.entries = append(h.entries[max(len(h.entries)-maxEntries+1, 0):], e)
}

// note takes a write that has succeeded after the start.
func (h *history) note(e *entry) {
	resets := e.actual.Command.ResetsSettings
	h.entries = slices.DeleteFunc(h.entries, func(old *entry) bool {
		return old.origin == fromCommand && (resets || old.sameSetting(e))
	})
	if e.isSetting() {
		h.add(e)
	}
}

// forgetBefore drops the settings that a start-up command has discarded.
func (h *history) forgetBefore(e *entry) {
	index := slices.Index(h.entries, e)
	h.entries = append(slices.DeleteFunc(slices.Clone(h.entries[:index]), (*entry).isSetting), h.entries[index:]...)
}

// settings returns the latest accepted value of each setting.
func (h *history) settings() (latest []*entry) {
	seen := map[string]bool{}
	for _, e := range slices.Backward(h.entries) {
		if e.accepted && e.isSetting() && !seen[e.read().String()] {
			seen[e.read().String()] = true
			latest = append(latest, e)
		}
	}
	slices.Reverse(latest)
	return latest
}

// failedBefore returns a start-up command ahead of e that the camera has not taken, if there is one.
func (h *history) failedBefore(e *entry) *entry {
	for _, earlier := range h.entries[:slices.Index(h.entries, e)] {
		if !earlier.accepted && !earlier.actual.Read {
			return earlier
		}
	}
	return nil
}

func (h *history) markAllDue() {
	for _, e := range h.entries {
		e.due = e.origin != fromOnOpen && (!e.tried || e.repeatable())
	}
}

func (h *history) markSettingsDue() {
	for _, e := range h.settings() {
		e.due = true
	}
}

func (h *history) nextDue() *entry {
	if index := slices.IndexFunc(h.entries, func(e *entry) bool { return e.due }); index >= 0 {
		return h.entries[index]
	}
	return nil
}
