// Command parsers measures the parser elements in real pipelines, and prints Markdown tables.
// It needs gst-launch-1.0, with the plugin on GST_PLUGIN_PATH.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"strings"
)

var (
	quick = flag.Bool("quick", false, "take fewer and shorter runs")
	only  = flag.String("only", "", "measure only the links whose parser has this text in it")
)

func main() {
	flag.Parse()
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "parsers:", err)
		os.Exit(1)
	}
}

func run() (err error) {
	dir, err := os.MkdirTemp("", "camtap-bench")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()

	speed := table{
		"Processor time of each parser beyond reading the file, at the link's full clock. " +
			"× real time is the length of the video over that time; × copy is that time over a plain copy of the same bytes.",
		"| parser | wire, MB/s | ms a frame | × real time | × copy | × real time without AVX2 | × real time in 4096-byte blocks |",
	}
	scaling := table{
		"Delay from writing a frame's last byte into a pipe to its buffer at an appsink, and what ten times the input costs, with reading and without start-up.",
		"| parser | median delay, ms | time for 10× | memory for 10× | time for 10× noise | memory for 10× noise |",
	}
	for _, l := range measuredLinks() {
		if !strings.Contains(l.name(), *only) {
			continue
		}
		c, err := newCapture(dir, l)
		if err == nil {
			err = errors.Join(speed.add(l.name(), c.speed), scaling.add(l.name(), c.delayAndScaling))
		}
		if err != nil {
			return fmt.Errorf("%s: %w", l.name(), err)
		}
	}
	speed.print()
	fmt.Println()
	scaling.print()
	if !strings.Contains(ownFrames, *only) {
		return nil
	}
	inputs, err := inputsTable(dir)
	if err == nil {
		fmt.Println()
		inputs.print()
	}
	return err
}

// table is a caption, a heading and rows.
type table []string

func (t *table) add(name string, measure func() (cells []string, err error)) error {
	cells, err := measure()
	*t = append(*t, "| "+name+" | "+strings.Join(cells, " | ")+" |")
	return err
}

func (t table) print() {
	fmt.Printf("%s\n\n%s\n|---%s|\n%s\n", t[0], t[1], strings.Repeat("|--:", strings.Count(t[1], "|")-2), strings.Join(t[2:], "\n"))
}
