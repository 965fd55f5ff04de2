package spi

import (
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/warthog618/go-gpiocdev"
)

// findLine opens only a chip that has the named line. The library's search opens every chip.
func findLine(name string) (chip string, offset int, err error) {
	for _, chip := range chipsWithLine(os.DirFS("/sys/bus/gpio/devices"), name) {
		device, err := gpiocdev.NewChip(chip)
		if err != nil {
			return "", 0, err
		}
		offset, err := device.FindLine(name)
		device.Close()
		if err == nil { // Several chips can share one list of names.
			return chip, offset, nil
		}
	}
	return "", 0, fmt.Errorf("the device tree names no such line; give its chip and offset, as in gpiochip0:25: %w", fs.ErrNotExist)
}

// chipsWithLine reads the names that the device tree gives each chip's lines.
func chipsWithLine(devices fs.FS, name string) (chips []string) {
	lists, _ := fs.Glob(devices, "gpiochip*/of_node/gpio-line-names")
	for _, list := range lists {
		names, _ := fs.ReadFile(devices, list)
		if slices.Contains(strings.Split(string(names), "\x00"), name) {
			chip, _, _ := strings.Cut(list, "/")
			chips = append(chips, chip)
		}
	}
	return chips
}
