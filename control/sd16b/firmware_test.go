package sd16b

import (
	"bytes"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/internal/testrig/ptytest"
	fake "github.com/camtap/camtap/internal/testrig/sd16btest"
)

// bootloader is a link to a camera in its upgrade state. It has no clock: what is not answered times out at once.
type bootloader struct {
	replay
	lostBlocks, lostAnswers map[int]bool // by the count of blocks sent
	// A late answer comes just after its wait has ended, or only after the next block has gone out.
	lateAnswers, answersAfterResend map[int]bool
	noEnd                           bool
	size, blocks                    int
	stored, unread, held            []byte
}

func (b *bootloader) Exchange(request control.Request) ([][]byte, error) {
	if request.Unless != nil {
		if frames := b.take(request.Unless); frames != nil {
			return frames, nil
		}
	}
	if request.Match == nil {
		return nil, nil
	}
	switch packet := unpack(request.Bytes); packet.Command {
	case codeFirmwareBegin:
		b.size = int(bigLong.get(packet.Data[1:]))
		b.unread = fake.Bytes(fake.Ready)
	case codeFirmwareBlock:
		if b.blocks++; b.lostBlocks[b.blocks] || len(b.stored) >= b.size {
			break
		}
		b.stored = append(b.stored, packet.Data...)
		b.unread, b.held = append(b.unread, b.held...), nil
		if !b.lostAnswers[b.blocks] {
			b.unread = append(b.unread, fake.Bytes(fake.Ready)...)
		}
		if len(b.stored) >= b.size && !b.noEnd {
			b.unread = append(b.unread, fake.Bytes(fake.Done)...)
		}
		if b.answersAfterResend[b.blocks] {
			b.unread, b.held = nil, b.unread
		}
		if b.lateAnswers[b.blocks] {
			return nil, control.ErrTimeout
		}
	}
	if frames := b.take(func(frame []byte) bool { mine, _ := request.Match(frame); return mine }); frames != nil {
		return frames, nil
	}
	return nil, control.ErrTimeout
}

func (b *bootloader) take(wanted func([]byte) bool) [][]byte {
	for len(b.unread) > 0 {
		advance, frame := split(b.unread)
		if b.unread = b.unread[advance:]; wanted(frame) {
			return [][]byte{frame}
		}
	}
	return nil
}

func image(size int) []byte {
	data := make([]byte, size)
	for i := range data {
		data[i] = byte(i * 7 % 251)
	}
	return data
}

func TestUpgradeResendsLostBlocks(t *testing.T) {
	for _, size := range []int{1, 128, 256, 300, 22348} {
		camera := &bootloader{lostBlocks: map[int]bool{1: true, 2: true}}
		var last Progress
		err := Upgrade(camera, image(size), func(p Progress) { last = p })
		if err != nil || !bytes.Equal(camera.stored, image(size)) || last != (Progress{Sent: size, Resent: 2}) {
			t.Errorf("%d bytes: %v, %d stored, %+v", size, err, len(camera.stored), last)
		}
	}
}

func TestAFailedUpgradeNeverPassesAsDone(t *testing.T) {
	for want, camera := range map[string]*bootloader{
		"byte 128 of 600":        {lostBlocks: map[int]bool{2: true, 3: true, 4: true, 5: true, 6: true}},
		"twice":                  {lostAnswers: map[int]bool{2: true}},
		"ended the upgrade earl": {lostAnswers: map[int]bool{1: true, 2: true, 3: true}},
		"did not report the end": {noEnd: true},
	} {
		if err := Upgrade(camera, image(600), nil); !errors.Is(err, ErrPartialFirmware) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestALateAcknowledgementStopsTheResend(t *testing.T) {
	for late := 1; late <= 5; late++ {
		camera := &bootloader{lateAnswers: map[int]bool{late: true}}
		var last Progress
		err := Upgrade(camera, image(600), func(p Progress) { last = p })
		if err != nil || !bytes.Equal(camera.stored, image(600)) || last != (Progress{Sent: 600}) {
			t.Errorf("block %d: %v, %d stored, %+v", late, err, len(camera.stored), last)
		}
	}
}

func TestABlockStoredTwiceEndsTheUpgradeBeforeTheImageIsComplete(t *testing.T) {
	camera := &bootloader{answersAfterResend: map[int]bool{2: true}}
	if err := Upgrade(camera, image(600), nil); !errors.Is(err, errExtraAnswer) || len(camera.stored) != 3*firmwareBlockSize {
		t.Errorf("got %v, with %d bytes stored", err, len(camera.stored))
	}
}

func TestAnAnswerThatIsWaitingKeepsABlockOffTheLine(t *testing.T) {
	peer := fake.NewPeer(t)
	received := make(chan struct{}, 2)
	session := open(t, Camera(), control.Options{Port: peer.Path, Baud: ControlBaud, OnTrace: func(direction control.Direction, _ []byte) {
		if direction == control.Received {
			received <- struct{}{}
		}
	}})
	err := session.Run(t.Context(), func(link control.Link) error {
		peer.Send(fake.Bytes(fake.Ready), fake.Bytes(fake.Detector))
		<-received
		<-received // So the first is waiting by now.
		if copies, answer, err := deliverBlock(link, image(10), blockTimeout); copies != 0 || answer != codeFirmwareBlock || err != nil {
			t.Errorf("%d copies, the answer %02X, %v", copies, answer, err)
		}
		return send(link, stopPacket.encode())
	})
	if err != nil {
		t.Fatal(err)
	}
	peer.Expect(fake.Stop)
}

func TestUpgradeOnAPty(t *testing.T) {
	ptytest.NeedAnyBaud(t)
	t.Parallel()
	peer, data := fake.NewPeer(t), image(22348)
	session := open(t, Camera(), control.Options{Port: peer.Path})
	finished := make(chan error, 1)
	go func() {
		finished <- session.Run(t.Context(), func(link control.Link) error { return Upgrade(link, data, nil) })
	}()
	peer.Expect(fake.Stop, "AA 55 00 A0 00 05 B2 66 FF 00 00 57 4C 44 CF 0D 0A")
	ready := time.Now()
	peer.Send(fake.Bytes(fake.Ready))
	lost := peer.Next()
	if waited := time.Since(ready); waited < time.Second || !bytes.HasPrefix(lost, fake.Bytes("AA 55 00 A1 00 80 44 7B")) {
		t.Errorf("after %v came % X", waited, lost[:8])
	}
	var stored []byte
	for len(stored) < len(data) {
		stored = append(stored, unpack(peer.Next()).Data...)
		peer.Send(fake.Bytes(fake.Ready))
	}
	peer.Send(fake.Bytes(fake.Done))
	if err := <-finished; err != nil || !bytes.Equal(stored, data) {
		t.Errorf("%v; stored %d of %d bytes", err, len(stored), len(data))
	}
}
