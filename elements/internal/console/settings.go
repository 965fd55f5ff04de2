package console

import (
	"errors"
	"slices"
	"strings"

	"github.com/camtap/camtap/elements/internal/gstkit"
	api "github.com/camtap/camtap/stream/console"
)

// groupOf names an element's settings: the property NAME of thermalGROUP is GROUP.NAME.
func groupOf(el *gstkit.Element) string { return strings.TrimPrefix(el.Factory(), "thermal") }

func (b *backend) Settings() (settings []api.Setting) {
	_ = b.use(func() error { // a closed console has none
		var groups []string
		for el := range gstkit.Find[any](b.sink, gstkit.Upstream) {
			if slices.Contains(groups, groupOf(el)) {
				continue
			}
			groups = append(groups, groupOf(el))
			for property, control := range el.Controls {
				settings = append(settings, describeSetting(el, property, control))
			}
		}
		return nil
	})
	return settings
}

func describeSetting(el *gstkit.Element, property gstkit.PropertyInfo, control gstkit.Control) api.Setting {
	prefix := groupOf(el) + "."
	setting := api.Setting{
		Name: prefix + property.Name, Help: property.Blurb, Value: el.Get(property.Name), Min: property.Min, Max: property.Max,
		Unit: control.Unit, Title: control.Title, Panel: el.Panel(), Example: control.Example, Modes: control.Modes,
	}
	if control.UnitNow != nil {
		setting.Unit = control.UnitNow()
	}
	if control.Below != "" {
		setting.Below = prefix + control.Below
	}
	switch setting.Value.(type) {
	case bool:
		setting.Type = "boolean"
	case string:
		setting.Type = "text"
	case float64:
		setting.Type = "number"
	default:
		setting.Type, setting.Step = "number", 1
	}
	for _, name := range property.Choices {
		choice := api.Choice{Name: name}
		if control.Colours != nil {
			choice.Colours = control.Colours(name)
		}
		setting.Type, setting.Choices = "choice", append(setting.Choices, choice)
	}
	return setting
}

func (b *backend) Set(name string, value any) error {
	group, property, _ := strings.Cut(name, ".")
	return b.use(func() error {
		for el := range gstkit.Find[any](b.sink, gstkit.Upstream) {
			if groupOf(el) == group {
				return el.Set(property, value)
			}
		}
		return errors.New("the pipeline no longer has " + name)
	})
}
