package simrig

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"sync"
	"syscall"

	"github.com/camtap/camtap/sim"
)

// serve keeps the camera on a terminal for as long as it is plugged in. Like a
// USB adapter's, the terminal vanishes at an unplug and may return under another name.
func serve(ctx context.Context, camera *sim.Camera, options Options) error {
	for {
		line, err := camera.Connect()
		if err == nil {
			err = servePlugged(ctx, camera, line, options)
		}
		if !errors.Is(err, sim.ErrUnplugged) && !errors.Is(err, errLocked) {
			return err
		}
		if err := sleep(ctx, pollInterval); err != nil {
			return err
		}
	}
}

func servePlugged(ctx context.Context, camera *sim.Camera, line io.ReadWriteCloser, options Options) error {
	defer line.Close()
	t, err := openTerminal(camera.Baud())
	if err != nil {
		return err
	}
	defer t.Close()
	if options.Link != "" {
		if err := makeLink(options.Link, t.path); err != nil {
			return err
		}
		defer removeLink(options.Link, t.path)
	}
	if options.OnPort != nil {
		options.OnPort(t.path)
	}

	ctx, stop := context.WithCancelCause(ctx)
	var copying sync.WaitGroup
	copying.Go(func() { stop(toHost(t, line)) })
	copying.Go(func() {
		stop(fromHost(ctx, t, line, func() bool { return !options.CheckBaud || t.baud() == camera.Baud() }))
	})
	<-ctx.Done()
	line.Close()
	t.Close()
	copying.Wait()
	return context.Cause(ctx)
}

// toHost loses what the camera sends while no host has the port open.
func toHost(t *terminal, line io.Reader) error {
	for chunk := make([]byte, 4096); ; {
		n, err := line.Read(chunk)
		if err == nil && t.hasHost() {
			err = t.send(chunk[:n])
		}
		if err != nil {
			return err
		}
	}
}

func fromHost(ctx context.Context, t *terminal, line io.Writer, audible func() bool) error {
	for chunk, used := make([]byte, 4096), false; ; {
		used = used || t.hasHost()
		n, err := t.Read(chunk)
		switch {
		case errors.Is(err, syscall.EIO): // no host
			if err = nil; used {
				used, err = false, t.discardUnread()
			}
			err = errors.Join(err, sleep(ctx, pollInterval))
		case err == nil && audible():
			used = true
			_, err = line.Write(chunk[:n])
		}
		if err != nil {
			return err
		}
	}
}

// checkLink refuses to replace anything but a link that an earlier run left behind.
func checkLink(link string) error {
	if _, err := os.Lstat(link); errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if target, _ := os.Readlink(link); !strings.HasPrefix(target, "/dev/pts/") {
		return fmt.Errorf("%s exists, and is not a link to a pseudo-terminal", link)
	}
	return nil
}

func makeLink(link, target string) error {
	if err := checkLink(link); err != nil {
		return err
	}
	_ = os.Remove(link) // If one is there and stays, Symlink fails.
	if err := os.Symlink(target, link); err != nil {
		return fmt.Errorf("cannot make the link %s: %w", link, errors.Unwrap(err))
	}
	return nil
}

// removeLink leaves a link alone that another run has taken over.
func removeLink(link, target string) {
	if now, _ := os.Readlink(link); now == target {
		_ = os.Remove(link)
	}
}
