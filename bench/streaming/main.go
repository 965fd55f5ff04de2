// Command streaming measures the delay from a camera's wire to its viewers,
// beside gst-rtsp-server on the same encoder. With -soak it runs the soak instead.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/camtap/camtap/internal/testrig/streamtest"
)

func main() {
	quick := flag.Bool("quick", false, "measure for less time")
	soakFor := flag.Duration("soak", 0, "run the soak for this long")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, *quick, *soakFor)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "streaming:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, quick bool, soakFor time.Duration) error {
	if !streamtest.Inside() {
		again, err := streamtest.Isolate(os.Args[1:]...)
		if err == nil {
			again.Stdout, again.Stderr = os.Stdout, os.Stderr
			return again.Run()
		}
		fmt.Fprintln(os.Stderr, "Using this machine's own loopback:", err)
	}
	clip, err := encodeClip()
	if err != nil {
		return err
	}
	switch {
	case soakFor > 0:
		return soak(ctx, clip, soakFor)
	case quick:
		return compare(ctx, clip, runLength{watch: 2 * time.Second, joins: 1})
	}
	return compare(ctx, clip, runLength{watch: 5 * time.Second, joins: 5})
}
