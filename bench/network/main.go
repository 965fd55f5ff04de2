// Command network measures what Chromium shows of `camtap serve` over narrow and lossy links,
// beside the same server with a fixed bit rate. It runs in network namespaces of its own.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/camtap/camtap/internal/testrig/streamtest"
)

const (
	// settleTime is how long the stream may take to adapt before it is measured.
	settleTime = 10 * time.Second
	queue      = 200 * time.Millisecond
)

type trial struct {
	name  string
	link  streamtest.Conditions
	fixed bool
	quick bool // also run with -quick
}

var trials = []trial{
	{name: "no limit"},
	{name: "3 Mbit/s, fixed bit rate", link: streamtest.Conditions{Kbit: 3000, Queue: queue}, fixed: true},
	{name: "3 Mbit/s", link: streamtest.Conditions{Kbit: 3000, Queue: queue}},
	{name: "1 Mbit/s", link: streamtest.Conditions{Kbit: 1000, Queue: queue}},
	{name: "1 Mbit/s, with a queue of 2 s", link: streamtest.Conditions{Kbit: 1000, Queue: 2 * time.Second}},
	{name: "1 Mbit/s, with a queue of 40 ms", link: streamtest.Conditions{Kbit: 1000, Queue: 40 * time.Millisecond}},
	{name: "300 kbit/s", link: streamtest.Conditions{Kbit: 300, Queue: queue}, quick: true},
	{name: "5% loss each way, 100 ms round trip", link: streamtest.Conditions{Loss: 0.05, Delay: 50 * time.Millisecond}, quick: true},
	{name: "the same at 1 Mbit/s", link: streamtest.Conditions{Kbit: 1000, Queue: queue, Loss: 0.05, Delay: 50 * time.Millisecond}},
}

func main() {
	quick := flag.Bool("quick", false, "measure two links, for less time")
	only := flag.String("only", "", "measure only the links whose names hold this `text`")
	camera := flag.String("camera", "lgc6122", "the `model` to simulate")
	flag.Parse()
	if err := run(*quick, *only, *camera); err != nil {
		fmt.Fprintln(os.Stderr, "network:", err)
		os.Exit(1)
	}
}

func run(quick bool, only, camera string) error {
	if !streamtest.Inside() {
		again, err := streamtest.Isolate(os.Args[1:]...)
		if err != nil {
			return err
		}
		again.Stdout, again.Stderr = os.Stdout, os.Stderr
		return again.Run()
	}
	watch := 20 * time.Second
	if quick {
		watch = 10 * time.Second
	}
	fmt.Println("| link | bit rate | frames shown | late: median, 95th percentile | frozen in 10 s | full rate again after |")
	fmt.Println("|---|--:|--:|--:|--:|--:|")
	var failures error
	for _, t := range trials {
		if quick && !t.quick || !strings.Contains(t.name, only) {
			continue
		}
		if r, err := measure(t, camera, watch); err != nil {
			failures = errors.Join(failures, fmt.Errorf("%s: %w", t.name, err))
		} else {
			fmt.Printf("| %s | %s |\n", t.name, r)
		}
	}
	return failures
}
