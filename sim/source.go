package sim

import "github.com/camtap/camtap/control"

// OutputSettings returns the settings that now decide what the camera's pixels
// mean, for [control.Options.Assumed].
func (c *Camera) OutputSettings() []control.Call {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.core.OutputSettings()
}
