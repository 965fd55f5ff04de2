package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"syscall"
	"time"
)

const (
	largeBlock   = 256 << 10
	defaultBlock = 4096
)

// job is one run of gst-launch-1.0.
type job struct {
	path    string
	repeats int
	block   int
	element []string // none to read the file alone
	noAVX2  bool
	noFrame bool // it must end by saying so
}

type cost struct {
	cpu    time.Duration
	memory int64
}

func (j job) run() (cost, error) {
	args := []string{"-q", "concat", "name=files", "!"}
	if j.element != nil {
		args = append(append(args, j.element...), "!")
	}
	args = append(args, "fakesink")
	for range j.repeats {
		args = append(args, "filesrc", "location="+j.path, "blocksize="+strconv.Itoa(j.block), "!", "files.")
	}
	// After a very early error, gst-launch-1.0 may sit idle for ever.
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, "gst-launch-1.0", args...)
	if j.noAVX2 {
		cmd.Env = append(os.Environ(), "GODEBUG=cpu.avx2=off")
	}
	output, err := cmd.CombinedOutput()
	if j.noFrame && !strings.Contains(string(output), "no frame found") || !j.noFrame && err != nil {
		return cost{}, fmt.Errorf("gst-launch-1.0 did not end as it should (%w): %s", err, output)
	}
	state := cmd.ProcessState
	return cost{state.UserTime() + state.SystemTime(), int64(state.SysUsage().(*syscall.Rusage).Maxrss)}, nil //nolint:unconvert // it has 32 bits on some machines
}

// leastCosts runs the jobs in turn, several times, and returns the lowest cost of each.
func leastCosts(jobs ...job) ([]cost, error) {
	rounds := 5
	if *quick {
		rounds = 2
	}
	least := make([]cost, len(jobs))
	for round := range rounds {
		for i, j := range jobs {
			c, err := j.run()
			if err != nil {
				return nil, err
			}
			if round == 0 || c.cpu < least[i].cpu {
				least[i] = c
			}
		}
	}
	return least, nil
}

func (c *capture) speed() ([]string, error) {
	repeats := 20
	if *quick {
		repeats = 8
	}
	read := job{path: c.path, repeats: repeats, block: largeBlock}
	parse := read
	parse.element = c.element()
	portable := parse
	portable.noAVX2 = true
	smallRead, smallParse := read, parse
	smallRead.block, smallParse.block = defaultBlock, defaultBlock
	smallRead.repeats, smallParse.repeats = repeats/4, repeats/4

	costs, err := leastCosts(read, parse, portable, smallRead, smallParse)
	if err != nil {
		return nil, err
	}
	// Loading the plugin counts against the parser.
	beyond := func(with, without, repeats int) float64 {
		return max(costs[with].cpu-costs[without].cpu, time.Millisecond).Seconds() / float64(repeats)
	}
	length, spent := c.length().Seconds(), beyond(1, 0, repeats)
	return []string{
		fmt.Sprintf("%.3g", float64(len(c.data))/length/1e6),
		fmt.Sprintf("%.3f", 1000*spent/float64(c.frames)),
		fmt.Sprintf("%.0f", length/spent),
		fmt.Sprintf("%.1f", spent/copyTime(c.data).Seconds()),
		fmt.Sprintf("%.0f", length/beyond(2, 0, repeats)),
		fmt.Sprintf("%.0f", length/beyond(4, 3, repeats/4)),
	}, nil
}

// copyTime is the least processor time in which data is copied from memory to memory.
func copyTime(data []byte) time.Duration {
	dst, least := make([]byte, len(data)), time.Hour
	for range 6 {
		before := ownTime()
		copy(dst, data)
		least = min(least, ownTime()-before)
	}
	return max(least, time.Microsecond)
}

func ownTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it fails only on a wrong argument
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
