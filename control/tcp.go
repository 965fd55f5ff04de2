package control

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"time"

	"golang.org/x/sys/unix"

	"github.com/camtap/camtap/internal/netaddress"
)

const (
	dialLimit = 3 * time.Second
	// greetingWait is the time for what a server sends on connecting: telnet's
	// negotiation, a banner, or bytes that it kept from before.
	greetingWait = 150 * time.Millisecond
)

var (
	errTelnet = errors.New("the server speaks telnet or RFC 2217, which would corrupt the camera's bytes; " +
		"set its port to raw TCP")
	errServerBaud = errors.New("the rate of a serial server is set on the server, so camtap cannot follow a change; " +
		"change the camera's rate on a local port, save it, and then set the server to match")
)

func isNetworkPort(port string) bool { return netaddress.Scheme(port) != "" }

// CheckPort refuses a port that can never open, because it is a wrong address.
// It opens nothing. Its error matches [ErrInvalid].
func CheckPort(port string) error {
	if !isNetworkPort(port) {
		return nil
	}
	if netaddress.Scheme(port) != "tcp" {
		return Invalid(fmt.Errorf("the port %q is neither a serial device nor tcp://HOST:PORT; "+
			"a serial server must be set to raw TCP, not telnet or RFC 2217", port))
	}
	if _, err := netaddress.Parse(port); err != nil {
		return Invalid(fmt.Errorf("the port %q is not tcp://HOST:PORT, as in tcp://192.0.2.7:4001 or tcp://[2001:db8::7]:4001", port))
	}
	return nil
}

// serverPort is a serial server's port in raw TCP mode.
type serverPort struct {
	*net.TCPConn
	received bool // the reader's alone
}

func dialServer(port string) (io.ReadWriteCloser, error) {
	if err := CheckPort(port); err != nil {
		return nil, err
	}
	conn, err := netaddress.DialTCP(context.Background(), port, dialLimit)
	if err != nil {
		return nil, err
	}
	server := &serverPort{TCPConn: conn}
	if err := server.skipGreeting(); err != nil {
		conn.Close()
		return nil, fmt.Errorf("cannot use %s: %w", port, err)
	}
	return server, nil
}

// skipGreeting drops bytes that answer nothing that we have asked.
func (p *serverPort) skipGreeting() error {
	switch err := p.discardFor(greetingWait); {
	case errors.Is(err, os.ErrDeadlineExceeded):
		return p.SetReadDeadline(time.Time{})
	case errors.Is(err, io.EOF), errors.Is(err, unix.ECONNRESET):
		return errors.New("the server closed the connection at once; another program may be using its port")
	default:
		return err
	}
}

func (p *serverPort) discardFor(limit time.Duration) error {
	err := p.SetReadDeadline(time.Now().Add(limit))
	for buffer := make([]byte, readSize); err == nil; {
		_, err = p.Read(buffer)
	}
	return err
}

func (p *serverPort) Read(buffer []byte) (int, error) {
	n, err := p.TCPConn.Read(buffer)
	if n > 0 && !p.received {
		if p.received = true; isTelnetNegotiation(buffer[:n]) {
			return 0, errTelnet
		}
	}
	return n, err
}

// isTelnetNegotiation looks for IAC, then WILL, WONT, DO or DONT, then an option that serial servers offer.
func isTelnetNegotiation(data []byte) bool {
	const iac, will, dont = 0xFF, 0xFB, 0xFE
	options := []byte{0, 1, 3, 5, 24, 31, 32, 33, 34, 39, 44}
	return len(data) >= 3 && data[0] == iac && data[1] >= will && data[1] <= dont && bytes.Contains(options, data[2:3])
}

// Close lets the server read the last request first. Closing with bytes unread
// would reset the connection, and the server could lose that request.
func (p *serverPort) Close() error {
	if p.CloseWrite() == nil && p.SetReadDeadline(time.Now().Add(drainLimit)) == nil {
		_, _ = io.Copy(io.Discard, p.TCPConn)
	}
	return p.TCPConn.Close()
}

func (*serverPort) SetBaud(int) error  { return errServerBaud }
func (*serverPort) Baud() (int, error) { return 0, errors.ErrUnsupported }
