package main

import (
	"context"
	"fmt"
	"os"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"github.com/camtap/camtap/elements"
	"github.com/camtap/camtap/internal/capturefile"
	"github.com/camtap/camtap/pipelines"
)

// follow waits for a playing pipeline to end. Meanwhile it prints its
// warnings, and shows what status says.
func follow(ctx context.Context, cmd *cobra.Command, pipeline *elements.Pipeline, status func() (done float64, text string)) error {
	bar := newProgress(cmd)
	var drawing sync.Mutex
	var redrawing sync.WaitGroup
	redrawCtx, stop := context.WithCancel(ctx)
	redrawing.Go(func() {
		for more := true; more; more = pause(redrawCtx, progressInterval) {
			drawing.Lock()
			bar.show(status())
			drawing.Unlock()
		}
	})
	defer bar.clear()
	defer redrawing.Wait()
	defer stop()
	return pipeline.Wait(ctx, func(m elements.Message) {
		if warning := warningIn(m); warning != "" {
			drawing.Lock()
			defer drawing.Unlock()
			bar.clear()
			tell(cmd, "%s", warning)
		}
	})
}

func warningIn(m elements.Message) string {
	switch {
	case m.Warning != nil:
		return m.Warning.Error()
	case m.Name == "camtap-reply" && m.Fields["ok"] == false:
		return fmt.Sprintf("command %q failed: %v", m.Fields["command"], m.Fields["error"])
	default:
		return ""
	}
}

// shareRead returns how much of an input file has been read, or -1 for any other source.
func shareRead(pipeline *elements.Pipeline, endless bool) float64 {
	if done, ok := pipeline.Get("source", "progress").(float64); ok && !endless {
		return done
	}
	return -1
}

// inputCounter sums a counter over both inputs, where there are two.
func inputCounter(pipeline *elements.Pipeline, element, field string) uint64 {
	return pipeline.Counter(element, field) + pipeline.Counter(element+"2", field)
}

// concealedBy returns how many damaged frames a pipeline's parser, or its recording, has sent on.
func concealedBy(pipeline *elements.Pipeline) uint64 {
	if recorded, ok := pipeline.Get("source", "damaged").(uint64); ok {
		return recorded
	}
	found := inputCounter(pipeline, "parser", "damaged") + inputCounter(pipeline, "parser", "lost")
	return found - min(found, inputCounter(pipeline, "parser", "dropped"))
}

// droppedBy returns how many frames a pipeline's parsers, or its source of whole frames, have not sent on.
func droppedBy(pipeline *elements.Pipeline) uint64 {
	unreadable, _ := pipeline.Get("source", "dropped").(uint64)
	return inputCounter(pipeline, "parser", "dropped") + unreadable
}

// describeDamage says what became of frames that did not arrive whole, if any.
func describeDamage(pipeline *elements.Pipeline, concealed uint64) string {
	var parts []string
	if concealed > 0 {
		parts = append(parts, fmt.Sprintf("%d damaged, with rows taken from the frame before", concealed))
	}
	if dropped := droppedBy(pipeline); dropped > 0 {
		parts = append(parts, fmt.Sprintf("%d more dropped or lost", dropped))
	}
	parts = append(parts, describeDatagrams(pipeline)...)
	if parts == nil {
		return ""
	}
	return " (" + strings.Join(parts, "; ") + ")"
}

// describeDatagrams says what became of a UDP input's datagrams that were not used.
func describeDatagrams(pipeline *elements.Pipeline) (parts []string) {
	count := func(field string) uint64 { return inputCounter(pipeline, "source", field) }
	if lost := count("lost"); lost > 0 && count("datagrams") > 0 { // a V4L2 source counts lost frames
		parts = append(parts, fmt.Sprintf("%d of %d datagrams lost", lost, lost+count("datagrams")))
	}
	if dropped := count("kernel-drops"); dropped > 0 {
		parts = append(parts, fmt.Sprintf("%d datagrams dropped by this machine's kernel", dropped))
	}
	if rejected := count("rejected"); rejected > 0 {
		parts = append(parts, fmt.Sprintf("%d datagrams left out", rejected))
	}
	return parts
}

// start applies the user's settings, tells of what was assumed, and plays the plan.
func (f *sourceFlags) start(cmd *cobra.Command, plan *pipelines.Plan) (*elements.Pipeline, error) {
	if err := f.apply(plan); err != nil {
		return nil, err
	}
	pipeline, err := plan.Launch()
	if err != nil {
		return nil, err
	}
	if f.Interface != "" && isFile(f.Input) {
		err = f.checkFile(cmd.Context())
	}
	if err == nil {
		err = pipeline.Play()
	}
	if err != nil {
		pipeline.Close()
		return nil, err
	}
	for _, note := range plan.Notes {
		tell(cmd, "%s", note)
	}
	return pipeline, nil
}

// isFile reports whether an input can be read twice.
func isFile(input string) bool {
	path, _ := capturefile.SplitSignals(input)
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}
