package control_test

import (
	"bufio"
	"errors"
	"io"
	"net"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/horizon"
	"github.com/camtap/camtap/internal/testrig/ptytest"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

// serialServer hands each connection to serve, and returns its port as a user writes it.
func serialServer(t *testing.T, host string, serve func(net.Conn)) string {
	t.Helper()
	listener, err := net.Listen("tcp", net.JoinHostPort(host, "0"))
	if err != nil {
		t.Skipf("cannot listen on %s: %v", host, err)
	}
	var served sync.WaitGroup
	served.Go(func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			serve(conn)
			conn.Close()
		}
	})
	t.Cleanup(func() {
		listener.Close()
		served.Wait()
	})
	return "tcp://" + listener.Addr().String()
}

// answerUntil plays a MicroIII until hangUp says otherwise.
func answerUntil(memory *ptytest.Memory, hangUp func() bool) func(net.Conn) {
	return func(conn net.Conn) {
		requests := bufio.NewScanner(conn)
		requests.Split(func(data []byte, _ bool) (int, []byte, error) {
			advance, frame := micro3.Device.Split(data)
			return advance, frame, nil
		})
		for requests.Scan() && !hangUp() {
			_, _ = conn.Write(memory.Answer(requests.Bytes()))
		}
	}
}

func TestSerialServerIsUsedAndReconnected(t *testing.T) {
	for _, host := range []string{"127.0.0.1", "::1"} {
		t.Run(host, func(t *testing.T) {
			t.Parallel()
			memory := ptytest.NewMemory(micro3)
			memory.Set("fpa-temperature", 45.55)
			var hangUp atomic.Bool
			port := serialServer(t, host, answerUntil(memory, func() bool { return hangUp.Swap(false) }))
			var states record[bool]
			session := open(t, micro3, nil, control.Options{
				Port: port, Startup: calls(t, "dde on"), OnState: func(connected bool, _ error) { states.add(connected) },
			})
			wantResult(t, session, "fpa-temperature", "45.55 °C")
			hangUp.Store(true)
			_, err := session.Do(t.Context(), "fpa-temperature")
			wantError(t, err, control.ErrDisconnected, port)
			states.await(t, 3)
			wantResult(t, session, "fpa-temperature", "45.55 °C")
			if got := memory.Calls(); got != "dde on; fpa-temperature; dde on; fpa-temperature" {
				t.Errorf("the camera got %q", got)
			}
		})
	}
}

func TestBaudIsNotChangedBehindASerialServer(t *testing.T) {
	t.Parallel()
	memory := ptytest.NewMemory(micro3)
	var warnings record[error]
	port := serialServer(t, "127.0.0.1", answerUntil(memory, func() bool { return false }))
	session := open(t, micro3, nil, control.Options{Port: port, Baud: 57600, OnWarning: warnings.add})
	wantError(t, warnings.await(t, 1)[0], nil, "set the serial server to 57600 baud")
	for _, line := range []string{"baud 9600", "raw 01 77 02 02 00"} {
		_, err := session.Do(t.Context(), line)
		wantError(t, err, nil, "set on the server", "unchanged")
	}
	wantResult(t, session, "dde on", "ok")
	if got := memory.Calls(); got != "dde on" {
		t.Errorf("the camera got %q", got)
	}
}

func TestTelnetServerIsRefused(t *testing.T) {
	for name, waitsForRequest := range map[string]bool{"at once": false, "late": true} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			port := serialServer(t, "127.0.0.1", func(conn net.Conn) {
				if waitsForRequest {
					_, _ = conn.Read(make([]byte, 1))
				}
				_, _ = conn.Write([]byte("\xFF\xFB\x03\xFF\xFD\x2C"))
				_, _ = io.Copy(io.Discard, conn)
			})
			session, err := control.Open(micro3, control.Options{Port: port, Timeout: testenv.Patience})
			if err == nil {
				defer session.Close()
				_, err = session.Do(t.Context(), "fpa-temperature")
			}
			wantError(t, err, nil, port, "RFC 2217", "raw TCP")
		})
	}
}

func TestLastRequestReachesAServerThatIsSending(t *testing.T) {
	t.Parallel()
	var received record[string]
	port := serialServer(t, "127.0.0.1", func(conn net.Conn) {
		_, _ = conn.Write(horizon.CentroidReport(1, 2, 3))
		data, _ := io.ReadAll(conn)
		received.add(control.Hex(data))
	})
	session := open(t, horizon.Sensor(), nil, control.Options{Port: port})
	wantResult(t, session, "save", "sent")
	session.Close()
	if got := received.await(t, 1)[0]; got != "C0 C0 03 01 2F 01 31 CF" {
		t.Errorf("the server got %q", got)
	}
}

func TestTheKernelWatchesForADeadServer(t *testing.T) {
	t.Parallel()
	port, err := control.Serial(serialServer(t, "127.0.0.1", func(conn net.Conn) { _, _ = io.Copy(io.Discard, conn) }))(115200)
	if err != nil {
		t.Fatal(err)
	}
	defer port.Close()
	socket, err := port.(syscall.Conn).SyscallConn()
	if err != nil {
		t.Fatal(err)
	}
	_ = socket.Control(func(fd uintptr) {
		keepAlive, _ := unix.GetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_KEEPALIVE)
		limit, err := unix.GetsockoptInt(int(fd), unix.IPPROTO_TCP, unix.TCP_USER_TIMEOUT)
		if keepAlive == 0 || limit != 5000 {
			t.Errorf("keep-alive is %d, and the limit %d ms (%v)", keepAlive, limit, err)
		}
	})
}

func TestCloseDoesNotWaitForAPortThatIsSlowToOpen(t *testing.T) {
	t.Parallel()
	var attempts atomic.Int64
	release := make(chan struct{})
	host, camera := net.Pipe()
	session := open(t, micro3, nil, control.Options{WaitForPort: true, Open: func(int) (io.ReadWriteCloser, error) {
		if attempts.Add(1) == 1 {
			return nil, errors.New("refused")
		}
		<-release
		return host, nil
	}})
	testenv.Eventually(t, "the second attempt", func() bool { return attempts.Load() == 2 })
	session.Close()
	close(release)
	_, err := camera.Read(make([]byte, 1))
	wantError(t, err, io.EOF)
}

func TestWrongServerAddressesAreRefusedEvenWhenWaiting(t *testing.T) {
	for _, port := range []string{
		"tcp://", "tcp://127.0.0.1", "tcp://:4001", "tcp://127.0.0.1:0", "tcp://127.0.0.1:70000", "tcp://::1:4001",
		"tcp://127.0.0.1:4001/x", "rfc2217://127.0.0.1:4001", "udp://127.0.0.1:4001",
	} {
		wantError(t, control.CheckPort(port), control.ErrInvalid, port, "tcp://HOST:PORT")
	}
	_, err := control.Open(micro3, control.Options{Port: "tcp://", WaitForPort: true})
	wantError(t, err, control.ErrInvalid)
	for _, port := range []string{"/dev/ttyUSB0", "tcp://moxa.example:4001", "TCP://[fe80::1%eth0]:4001/"} {
		if err := control.CheckPort(port); err != nil {
			t.Error(err)
		}
	}
}

func FuzzCheckPort(f *testing.F) {
	f.Add("tcp://[::1]:4001")
	f.Add("://")
	f.Fuzz(func(t *testing.T, port string) {
		if err := control.CheckPort(port); err != nil {
			wantError(t, err, control.ErrInvalid, "tcp://HOST:PORT")
		}
	})
}
