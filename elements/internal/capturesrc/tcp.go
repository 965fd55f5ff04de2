package capturesrc

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"time"

	"github.com/camtap/camtap/internal/netaddress"
)

// dialer finds out within six seconds that a silent server has lost its power or its cable.
var dialer = net.Dialer{
	Timeout:         5 * time.Second,
	KeepAliveConfig: net.KeepAliveConfig{Enable: true, Idle: 3 * time.Second, Interval: time.Second, Count: 3},
}

type tcpInput struct{ net.Conn }

func openTCP(ctx context.Context, location string) (input, error) {
	address, err := netaddress.Parse(location)
	if err != nil {
		return nil, err
	}
	conn, err := dialer.DialContext(ctx, "tcp", address.HostPort)
	switch {
	case err != nil && ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil:
		return nil, fmt.Errorf("cannot connect to %s: %w", location, causeOf(err))
	}
	return tcpInput{conn}, nil
}

func (t tcpInput) read(ctx context.Context, dst []byte) (block, error) {
	for ctx.Err() == nil {
		_ = t.SetReadDeadline(time.Now().Add(wakeInterval)) // it fails only once the connection is closed
		if n, err := t.Read(dst); !errors.Is(err, os.ErrDeadlineExceeded) {
			return block{size: n}, causeOf(err)
		}
	}
	return block{}, ctx.Err()
}

// causeOf leaves out the addresses that package net repeats in its errors.
func causeOf(err error) error {
	if call, ok := errors.AsType[*os.SyscallError](err); ok {
		return call.Err
	}
	return err
}
