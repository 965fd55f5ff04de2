package console

import (
	"context"
	"errors"

	"github.com/camtap/camtap/elements/internal/commands"
	"github.com/camtap/camtap/elements/internal/gstkit"
	api "github.com/camtap/camtap/stream/console"
)

var errNotTaken = errors.New("no element took the command; the pipeline may not have started")

func (b *backend) Command(ctx context.Context, line string) (api.Reply, error) {
	event, id := commands.NewCommand(line)
	replies := make(chan gstkit.Structure, 1)
	defer commands.Await(id, func(reply gstkit.Structure) { replies <- reply })()

	if err := b.use(func() error {
		if !b.sink.SendUpstream(event) {
			return errNotTaken
		}
		return nil
	}); err != nil {
		return api.Reply{}, err
	}
	select {
	case reply := <-replies:
		if !reply.Bool("ok") {
			return api.Reply{}, errors.New(reply.Text("error"))
		}
		return api.Reply{Value: commands.ValueOf(reply), Unit: reply.Text("unit"), Text: reply.Text("text"), Confirmed: reply.Bool("confirmed")}, nil
	case <-ctx.Done():
		return api.Reply{}, ctx.Err()
	case <-b.closed:
		return api.Reply{}, errClosed
	}
}
