package capturesrc

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"strings"
	"sync"
	"time"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/internal/datagram"
)

const (
	// senderTimeout is how long the sender must be silent before another host may take its place.
	senderTimeout = time.Second
	// firstDatagramTimeout is how long the first datagram may take before the user is told.
	firstDatagramTimeout = 5 * time.Second
	warningInterval      = 5 * time.Second
)

func bindPackets(el *gstkit.Element, f *datagram.Format, stats *packetStats) {
	gstkit.Number(el, &f.Header, "packet-header", "Bytes to strip from each datagram (0 = up to the end of the counter)", 0, datagram.MaxSize)
	gstkit.Parsed(el, &f.Counter, "packet-counter", "Place of each datagram's number, as OFFSET:BYTES:be or OFFSET:BYTES:le", datagram.ParseCounter)
	gstkit.Parsed(el, &f.Range, "packet-range", "The numbers in each frame, as FIRST-LAST, if the counter starts again with every frame", datagram.ParseRange)
	gstkit.Number(el, &f.Payload, "packet-payload", "Bytes after the header; other datagrams are left out (0 = any number)", 0, datagram.MaxSize)
	gstkit.ReadOnly(el, "stats", "Counters of datagrams", stats.structure)
}

// packetStats makes a stream's counters readable from any thread.
type packetStats struct {
	mu    sync.Mutex
	stats datagram.Stats
}

func (p *packetStats) set(stats datagram.Stats) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.stats = stats
}

func (p *packetStats) structure() gstkit.Structure {
	p.mu.Lock()
	defer p.mu.Unlock()
	s := p.stats
	return gstkit.NewStructure("camtap-packet-stats", "datagrams", s.Received, "lost", s.Lost, "reordered", s.Reordered,
		"late", s.Late, "rejected", s.Rejected, "kernel-drops", s.Dropped)
}

// udpInput gives the video in a socket's datagrams, as runs of bytes with nothing missing inside.
type udpInput struct {
	*socket
	location  string
	stream    *datagram.Stream
	published *packetStats

	video []byte
	runs  []block
	// How far video and runs have been read.
	nextByte, nextRun int

	sender          netip.Addr
	lastReceived    time.Time // from the sender or, with none yet, the time of the first read
	warnedOfSilence bool
	drops           uint32 // the kernel's count, as far as the stream has been told
	reported        datagram.Stats
	reportedAt      time.Time
}

func openUDP(location string, format datagram.Format, stats *packetStats) (input, error) {
	u := &udpInput{location: location, published: stats}
	var err error
	if u.stream, err = datagram.NewStream(format, u.keep); err != nil {
		return nil, err
	}
	if u.socket, err = listen(location); err != nil {
		return nil, fmt.Errorf("cannot listen on %s: %w", location, err)
	}
	return u, nil
}

func (u *udpInput) keep(piece datagram.Piece) {
	if len(u.runs) == 0 || piece.Lost || piece.Start {
		u.runs = append(u.runs, block{restarts: piece.Start, lost: piece.Lost, lostBytes: piece.LostBytes})
	}
	u.runs[len(u.runs)-1].size += len(piece.Data)
	u.video = append(u.video, piece.Data...)
}

func (u *udpInput) read(ctx context.Context, dst []byte) (block, error) {
	for u.nextRun == len(u.runs) {
		u.video, u.runs, u.nextByte, u.nextRun = u.video[:0], u.runs[:0], 0, 0
		if ctx.Err() != nil {
			return block{}, ctx.Err()
		}
		if err := u.receiveBatch(); err != nil {
			return block{}, permanentError{fmt.Errorf("cannot receive on %s: %w", u.location, err)}
		}
		u.published.set(u.stream.Stats())
		if warning := u.dueWarning(); warning != nil {
			return block{warning: warning}, nil
		}
	}
	run := u.runs[u.nextRun]
	n := copy(dst, u.video[u.nextByte:][:run.size])
	if u.nextByte += n; n < run.size {
		u.runs[u.nextRun] = block{size: run.size - n}
	} else {
		u.nextRun++
	}
	run.size = n
	return run, nil
}

// receiveBatch waits a short while for datagrams, and gives the stream those that have come.
func (u *udpInput) receiveBatch() error {
	if !u.backlog {
		dropped := u.dropped()
		ready, err := u.await()
		if err != nil {
			return err
		}
		if ready {
			u.waitForBatch()
		} else {
			u.noteDrops(dropped) // no later datagram has brought the kernel's count
		}
	}
	now := time.Now()
	if u.lastReceived.IsZero() {
		u.lastReceived = now
	}
	err := u.receive(func(data []byte, from netip.Addr, dropped uint32) {
		u.noteDrops(dropped)
		if from != u.sender && u.sender.IsValid() {
			if now.Sub(u.lastReceived) < senderTimeout {
				u.stream.Reject(fmt.Errorf("it is from %v, and the video from %v", from, u.sender))
				return
			}
			u.stream.Restart()
		}
		u.sender, u.lastReceived = from, now
		u.stream.Add(data, now)
	})
	if !u.backlog {
		u.stream.Tick(now)
	}
	return err
}

func (u *udpInput) noteDrops(total uint32) {
	if n := int32(total - u.drops); n > 0 {
		u.drops = total
		u.stream.Dropped(uint64(n))
	}
}

// dueWarning returns what the user should be told, at most once in each warningInterval.
func (u *udpInput) dueWarning() error {
	now, stats := time.Now(), u.stream.Stats()
	if stats.Received == 0 && !u.warnedOfSilence && now.Sub(u.lastReceived) > firstDatagramTimeout {
		u.warnedOfSilence = true
		return fmt.Errorf("nothing has arrived at %s: check the address that the sender uses, and any firewall; still waiting", u.location)
	}
	if now.Sub(u.reportedAt) < warningInterval {
		return nil
	}
	var parts []string
	if n := stats.Lost - u.reported.Lost; n > 0 {
		parts = append(parts, fmt.Sprintf("datagrams lost: %d", n))
	}
	if n := stats.Dropped - u.reported.Dropped; n > 0 {
		parts = append(parts, fmt.Sprintf("dropped by this machine's kernel: %d (%s)", n, u.dropAdvice()))
	}
	if u.stream.Remark != nil {
		parts = append(parts, u.stream.Remark.Error())
	}
	if parts == nil {
		return nil
	}
	u.reported, u.reportedAt, u.stream.Remark = stats, now, nil
	return errors.New(u.location + ": " + strings.Join(parts, "; "))
}
