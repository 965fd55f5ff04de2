package streamtest

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"
)

// The two ends of a [Link].
const (
	NearAddress = "10.78.0.1"
	FarAddress  = "10.78.0.2"
)

// ErrNoTunnel says that the system does not let this user make a tunnel device.
var ErrNoTunnel = errors.New("cannot make a tunnel device")

// Conditions hold for each direction of a [Link]. The zero value is a perfect link.
type Conditions struct {
	// Kbit is the rate in kbit/s. Packets that would wait longer than Queue for their turn are dropped.
	Kbit  int
	Queue time.Duration
	Delay time.Duration
	// Loss is the share of packets that vanish at random.
	Loss float64
}

// Link joins this process's network, which must be from [Isolate], to that of a far host.
// It carries the packets itself, as not every kernel can delay them.
type Link struct {
	host       *exec.Cmd
	hostInput  io.Closer
	ends       []*os.File
	conditions atomic.Pointer[Conditions]
	running    sync.WaitGroup
}

// NewLink makes the far host and a perfect link to it.
func NewLink() (_ *Link, err error) {
	l := &Link{host: exec.Command("unshare", "--net", "sh", "-c", "echo; exec cat")}
	l.Set(Conditions{})
	l.hostInput, _ = l.host.StdinPipe() // these fail only if called twice
	started, _ := l.host.StdoutPipe()
	if err := l.host.Start(); err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			l.Close()
		}
	}()
	if _, err := bufio.NewReader(started).ReadByte(); err != nil {
		return nil, fmt.Errorf("%w for the far host", ErrNoNamespace)
	}
	for _, name := range []string{"link-near", "link-far"} {
		end, err := openTunnel(name)
		if err != nil {
			return nil, fmt.Errorf("%w: %w", ErrNoTunnel, err)
		}
		l.ends = append(l.ends, end)
	}
	const setUp = `PATH=$PATH:/usr/sbin:/sbin
ip link set link-far netns $1
ip link set link-near addrgenmode none || true
ip address add ` + NearAddress + `/24 dev link-near
ip link set link-near txqueuelen 2000 up
nsenter -t $1 -n sh -ec 'ip link set lo up; ip address add ` + FarAddress + `/24 dev link-far; ip link set link-far txqueuelen 2000 up
ip route add default dev link-far'`
	if output, err := exec.Command("sh", "-ec", setUp, "sh", strconv.Itoa(l.host.Process.Pid)).CombinedOutput(); err != nil {
		return nil, fmt.Errorf("%w: %s", err, output)
	}
	l.carry(l.ends[0], l.ends[1], 1)
	l.carry(l.ends[1], l.ends[0], 2)
	return l, nil
}

func openTunnel(name string) (*os.File, error) {
	request, err := unix.NewIfreq(name)
	if err != nil {
		return nil, err
	}
	request.SetUint16(unix.IFF_TUN | unix.IFF_NO_PI)
	fd, err := unix.Open("/dev/net/tun", unix.O_RDWR|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	if err := unix.IoctlIfreq(fd, unix.TUNSETIFF, request); err != nil {
		return nil, errors.Join(err, unix.Close(fd))
	}
	return os.NewFile(uintptr(fd), name), nil
}

// Set changes the link from its next packet on.
func (l *Link) Set(conditions Conditions) { l.conditions.Store(&conditions) }

// OnFarHost prepares a program to run there.
func (l *Link) OnFarHost(program string, args ...string) *exec.Cmd {
	return exec.Command("nsenter", append([]string{"-t", strconv.Itoa(l.host.Process.Pid), "-n", program}, args...)...)
}

// Close takes the link down. Programs on the far host must be ended apart.
func (l *Link) Close() {
	for _, end := range l.ends {
		end.Close()
	}
	l.running.Wait()
	l.hostInput.Close()
	_ = l.host.Wait() // it only held the namespace
}

func (l *Link) carry(from, to *os.File, seed uint64) {
	type packet struct {
		data []byte
		due  time.Time
	}
	onTheWay := make(chan packet, 4096)
	l.running.Go(func() {
		defer close(onTheWay)
		path := Path{Random: rand.New(rand.NewPCG(seed, 0))}
		for {
			data := make([]byte, 1500)
			n, err := from.Read(data)
			if err != nil {
				return
			}
			if due, arrives := path.Send(*l.conditions.Load(), time.Now(), n); arrives {
				onTheWay <- packet{data[:n], due}
			}
		}
	})
	l.running.Go(func() {
		for next := range onTheWay {
			time.Sleep(time.Until(next.due))
			_, _ = to.Write(next.data) // fails only when the link is closing
		}
	})
}

// Path is the model of one direction of a link.
type Path struct {
	Random    *rand.Rand
	busyUntil time.Time
}

// Send returns when a packet arrives, if it does.
func (p *Path) Send(c Conditions, now time.Time, size int) (due time.Time, arrives bool) {
	if p.busyUntil.Before(now) {
		p.busyUntil = now
	}
	if c.Kbit > 0 {
		if p.busyUntil.Sub(now) > c.Queue {
			return due, false
		}
		p.busyUntil = p.busyUntil.Add(time.Duration(8*size) * time.Millisecond / time.Duration(c.Kbit))
	}
	return p.busyUntil.Add(c.Delay), p.Random.Float64() >= c.Loss
}
