package core

import (
	"slices"

	"github.com/camtap/camtap/control"
)

// OutputSettings returns the writes that would choose the present video source and interface.
func (c *Core) OutputSettings() (calls []control.Call) {
	for _, command := range c.Table.Commands {
		if command.Pixels == control.ChoosesSource || command.Pixels == control.ChoosesInterface {
			calls = append(calls, control.Call{Command: command, Values: slices.Clone(c.now.args(command.Name))})
		}
	}
	return calls
}
