package catalogue_test

import (
	"errors"
	"regexp"
	"strings"
	"testing"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/catalogue"
)

func TestLookup(t *testing.T) {
	if camera, err := catalogue.Lookup("Micro3"); err != nil || camera.Name != "micro3" {
		t.Errorf("got %v, %v", camera, err)
	}
	_, err := catalogue.Lookup("micro")
	if !errors.Is(err, control.ErrInvalid) || !strings.Contains(err.Error(), "did you mean micro3?") || !strings.Contains(err.Error(), "horizon") {
		t.Errorf("got %v", err)
	}
}

func TestEveryRowIsWhole(t *testing.T) {
	wellNamed := regexp.MustCompile(`^[a-z]+(-[a-z]+)*$`)
	for _, camera := range catalogue.All() {
		for _, c := range camera.Commands {
			if !wellNamed.MatchString(c.Name) || camera.Lookup(c.Name) != c || c.Group == "" || c.Kind == "" ||
				!strings.HasSuffix(c.Help, ".") || len(c.Examples) == 0 {
				t.Errorf("%s %s lacks a unique name, a group, a kind, help or an example", camera.Name, c.Name)
			}
			if (c.Destructive != "" || c.Unsafe && c.Kind == control.KindAction) && !c.Once {
				t.Errorf("%s %s changes the camera for good, and would be repeated", camera.Name, c.Name)
			}
			for _, example := range c.Examples {
				if call, err := camera.Parse(example); err != nil || call.Command != c || call.CheckConfirmed() != nil {
					t.Errorf("%s: the example %q does not run: %v", camera.Name, example, err)
				}
			}
		}
	}
}

func TestTheSameActHasTheSameName(t *testing.T) {
	for line, cameras := range map[string]string{
		"shutter":               "lgc6122 micro3 sd16b horizon",
		"auto-shutter off":      "lgc6122 micro3 sd16b",
		"fpa-temperature":       "lgc6122 micro3 sd16b",
		"max-temperature":       "micro3 sd16b",
		"distance 2":            "micro3 sd16b",
		"zoom 2.5":              "lgc6122 micro3",
		"polarity black-hot":    "lgc6122 micro3",
		"video-interface bt656": "lgc6122 micro3",
		"crosshair on":          "lgc6122 micro3 horizon",
		"serial-number":         "lgc6122 micro3 ad081cl",
		"save":                  "lgc6122 micro3 ad081cl horizon",
		"factory-reset confirm": "lgc6122 micro3 ad081cl",
	} {
		for name := range strings.FieldsSeq(cameras) {
			if _, err := must(catalogue.Lookup(name)).Parse(line); err != nil {
				t.Error(err)
			}
		}
	}
}
