package captures

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/camtap/camtap/elements/internal/gstkit"
)

// greyCaps are the frames that a recording holds. libav garbles the very smallest.
const greyCaps = "video/x-raw, format={GRAY16_LE, GRAY8}, width=[8, 8192], height=[8, 8192]"

// codecTimeout is far more than the largest frame takes on a small board.
const codecTimeout = time.Minute

// A codec runs libav's FFV1 encoder or decoder a frame at a time, in a pipeline
// of its own. So all that is known of a frame stays with it, which a link
// through those elements would lose.
type codec struct {
	pipeline *gstkit.Pipeline
	in, out  gstkit.Object
	frames   int
}

func needCodec(factory string) error {
	if !gstkit.HasElement(factory) {
		return fmt.Errorf("recordings need the element %s: install gstreamer1.0-libav", factory)
	}
	return nil
}

// startCodec takes descriptions that hold no text from outside.
func startCodec(inputCaps, element string) (*codec, error) {
	pipeline, err := gstkit.Launch(fmt.Sprintf(
		"appsrc name=in format=time ! %s ! %s ! appsink name=out sync=false async=false enable-last-sample=false", inputCaps, element))
	if err != nil {
		return nil, err
	}
	in, inErr := pipeline.Element("in")
	out, outErr := pipeline.Element("out")
	if err := errors.Join(inErr, outErr, pipeline.SetState(gstkit.Playing)); err != nil {
		pipeline.Close()
		return nil, err
	}
	return &codec{pipeline: pipeline, in: in, out: out}, nil
}

// convert takes an owned buffer, and lends the result to use.
func (c *codec) convert(ctx context.Context, buffer gstkit.Buffer, use func(gstkit.Buffer, gstkit.Structure) error) error {
	// The codec needs times that rise; the true ones are kept beside it.
	buffer.SetTime(time.Duration(c.frames)*time.Second, time.Second)
	c.frames++
	if err := c.in.Feed(buffer); err != nil {
		return fmt.Errorf("the FFV1 codec has stopped: %v", err) //nolint:errorlint // its flow is not this stream's
	}
	for deadline := time.Now().Add(codecTimeout); time.Now().Before(deadline); {
		err := c.out.Pull(50*time.Millisecond, use)
		if failure := c.failure(); failure != nil {
			return fmt.Errorf("the FFV1 codec failed: %w", failure)
		}
		if !errors.Is(err, gstkit.ErrNoBuffer) {
			return err
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return errors.New("the FFV1 codec gave no frame")
}

// failure empties the bus, which would otherwise grow.
func (c *codec) failure() error {
	for {
		message, ok := c.pipeline.Pop(0)
		if !ok || message.Err != nil {
			return message.Err
		}
	}
}

func (c *codec) close() {
	if c != nil {
		c.pipeline.Close()
	}
}
