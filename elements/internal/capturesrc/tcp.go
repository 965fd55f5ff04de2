package capturesrc

import (
	"cmp"
	"context"
	"errors"
	"net"
	"os"
	"time"

	"github.com/camtap/camtap/internal/netaddress"
)

const dialLimit = 5 * time.Second

type tcpInput struct{ net.Conn }

func openTCP(ctx context.Context, location string) (input, error) {
	conn, err := netaddress.DialTCP(ctx, location, dialLimit)
	if err != nil {
		return nil, cmp.Or(ctx.Err(), err)
	}
	return tcpInput{conn}, nil
}

func (t tcpInput) read(ctx context.Context, dst []byte) (block, error) {
	for ctx.Err() == nil {
		_ = t.SetReadDeadline(time.Now().Add(wakeInterval)) // it fails only once the connection is closed
		if n, err := t.Read(dst); !errors.Is(err, os.ErrDeadlineExceeded) {
			return block{size: n}, netaddress.Cause(err)
		}
	}
	return block{}, ctx.Err()
}
