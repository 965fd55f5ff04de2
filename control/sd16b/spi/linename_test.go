package spi

import (
	"slices"
	"testing"
	"testing/fstest"
)

func TestOnlyTheChipWithTheNamedLineIsChosen(t *testing.T) {
	devices := fstest.MapFS{
		"gpiochip0/of_node/gpio-line-names": {Data: []byte("BT_ON\x00GPIO250\x00")},
		"gpiochip1/uevent":                  {},
		"gpiochip4/of_node/gpio-line-names": {Data: []byte("GPIO24\x00\x00GPIO25\x00")},
	}
	for name, want := range map[string][]string{"GPIO25": {"gpiochip4"}, "GPIO2": nil} {
		if got := chipsWithLine(devices, name); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}
