package main

import (
	"github.com/spf13/cobra"

	"github.com/camtap/camtap/pipelines"
)

const defaultMinBitrate = 200

// bitrateFlags say how the bit rate follows the viewers' links.
type bitrateFlags struct {
	adaptive bool
	least    int
}

func (f *bitrateFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.BoolVar(&f.adaptive, "adaptive-bitrate", true, "lower the bit rate to what the viewers' links carry; =false keeps --bitrate")
	flags.IntVar(&f.least, "min-bitrate", defaultMinBitrate, "lowest bit rate to adapt to, in `kbit/s`")
}

// extend sets up the sinks of a plan whose encoder has the given rate.
func (f *bitrateFlags) extend(plan *pipelines.Plan, bitrate int) error {
	// A --bitrate under the default is simply the lowest too.
	if f.least < 1 || f.least != defaultMinBitrate && bitrate > 0 && f.least > bitrate {
		return usagef("--min-bitrate %d is not from 1 to the --bitrate of %d", f.least, bitrate)
	}
	for _, sink := range []string{"rtsp", "web"} {
		plan.Set(sink, "adaptive-bitrate", f.adaptive)
		plan.Set(sink, "min-bitrate", f.least)
	}
	return nil
}
