package netaddress

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// unreachableLimit is how long a server may leave the host's packets unacknowledged.
const unreachableLimit = 5 * time.Second

// DialTCP connects to tcp://HOST:PORT. The connection fails when the server becomes unreachable, even if it is idle.
func DialTCP(ctx context.Context, location string, timeout time.Duration) (*net.TCPConn, error) {
	address, err := Parse(location)
	if err != nil {
		return nil, err
	}
	dialer := net.Dialer{
		Timeout:         timeout,
		KeepAliveConfig: net.KeepAliveConfig{Enable: true, Idle: time.Second, Interval: time.Second},
		// A server that loses power or its network says nothing, and TCP would retry for a quarter of an hour.
		Control: func(_, _ string, socket syscall.RawConn) error {
			return socket.Control(func(fd uintptr) {
				_ = unix.SetsockoptInt(int(fd), unix.IPPROTO_TCP, unix.TCP_USER_TIMEOUT, int(unreachableLimit.Milliseconds()))
			})
		},
	}
	conn, err := dialer.DialContext(ctx, "tcp", address.HostPort)
	if err != nil {
		return nil, fmt.Errorf("cannot connect to %s: %w", location, Cause(err))
	}
	return conn.(*net.TCPConn), nil
}

// Cause leaves out the addresses and the system call that package net names in its errors.
func Cause(err error) error {
	if call, ok := errors.AsType[*os.SyscallError](err); ok {
		return call.Err
	}
	if operation, ok := errors.AsType[*net.OpError](err); ok {
		return operation.Err
	}
	return err
}
