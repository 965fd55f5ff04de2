package sd16b

import (
	"errors"
	"fmt"
	"time"

	"github.com/camtap/camtap/control"
	packets "github.com/camtap/camtap/wire/sd16b"
)

const (
	firmwareBlockSize = 128
	blockAttempts     = 5
	eraseTime         = time.Second
)

// Blocks have no numbers, so one sent again after a mere delay would be stored twice. These waits are therefore long.
const (
	blockTimeout  = 4 * time.Second
	finishTimeout = 10 * time.Second
	// secondAnswerWait is how long a camera that was only slow needs to acknowledge the second copy too.
	secondAnswerWait = time.Second
)

// ErrPartialFirmware marks an upgrade that failed after the camera had begun it.
var ErrPartialFirmware = errors.New("the camera may hold an incomplete image: keep it powered and run the upgrade again")

var (
	errEndedEarly  = errors.New("the camera ended the upgrade early, so it has stored a resent block twice or expects another size")
	errExtraAnswer = errors.New("the camera has acknowledged more blocks than were due, so it has stored one twice")
)

// Progress is how far an upgrade has come.
type Progress struct {
	Sent   int // bytes that the camera has acknowledged
	Resent int // times that a block had to go again
}

// Upgrade overwrites the camera's firmware, and asks for no confirmation. Run it with [control.Session.Run] on the
// line that carries the video: beside SPI the camera takes no firmware. It calls report, unless nil, after each block.
func Upgrade(link control.Link, image []byte, report func(Progress)) error {
	if err := CheckFirmware(image); err != nil {
		return control.Invalid(err)
	}
	// With the video stopped, an overrun on the host cannot swallow an acknowledgement.
	if err := send(link, stopPacket.encode()); err != nil {
		return err
	}
	if err := beginFirmware(link, len(image)); err != nil {
		return fmt.Errorf("the camera did not confirm the start of the upgrade: %w", err)
	}
	if err := link.Sleep(eraseTime); err != nil {
		return fmt.Errorf("%w; it stopped before the first byte: %w", ErrPartialFirmware, err)
	}
	var progress Progress
	for progress.Sent < len(image) {
		block := image[progress.Sent:min(progress.Sent+firmwareBlockSize, len(image))]
		if err := storeBlock(link, block, progress.Sent+len(block) == len(image), &progress); err != nil {
			return fmt.Errorf("%w; it stopped at byte %d of %d: %w", ErrPartialFirmware, progress.Sent, len(image), err)
		}
		progress.Sent += len(block)
		if report != nil {
			report(progress)
		}
	}
	return nil
}

func beginFirmware(link control.Link, size int) error {
	request := control.Request{Bytes: firmwareBeginPacket.encode(float64(size)), Timeout: blockTimeout}
	_, err := ask(link, request, codeFirmwareBlock)
	return err
}

func isUpgradeAnswer(frame []byte) bool {
	code := unpack(frame).Command
	return code == codeFirmwareBlock || code == codeFirmwareDone
}

// nextAnswer sends a packet, which may be empty, and returns the kind of the camera's next answer.
// If an answer is waiting already, the packet is not sent.
func nextAnswer(link control.Link, packet []byte, timeout time.Duration) (answer packets.Command, sent bool, err error) {
	sent = true
	frames, err := link.Exchange(control.Request{
		Bytes: packet, Timeout: timeout,
		Match: func(frame []byte) (bool, error) { return isUpgradeAnswer(frame), nil },
		Unless: func(frame []byte) bool {
			sent = !isUpgradeAnswer(frame)
			return !sent
		},
	})
	if len(frames) > 0 {
		answer = unpack(frames[0]).Command
	}
	return answer, sent, err
}

// deliverBlock sends a block until it is acknowledged, and returns how many copies went out.
func deliverBlock(link control.Link, block []byte, timeout time.Duration) (copies int, answer packets.Command, err error) {
	packet := packets.AppendRequest(nil, codeFirmwareBlock, block)
	for {
		answer, sent, err := nextAnswer(link, packet, timeout)
		if sent {
			copies++
		}
		if !errors.Is(err, control.ErrTimeout) || copies == blockAttempts {
			return copies, answer, err
		}
	}
}

// storeBlock stops at the first sign of a block stored twice, before the camera has a wrong image complete.
func storeBlock(link control.Link, block []byte, last bool, progress *Progress) error {
	timeout := blockTimeout
	if last {
		timeout = finishTimeout
	}
	copies, answer, err := deliverBlock(link, block, timeout)
	switch {
	case err != nil:
		return err
	// An end with no acknowledgement of its own may be the answer to the block before.
	case answer == codeFirmwareDone && (!last || copies == 0 || progress.Resent > 0):
		return errEndedEarly
	case copies == 0:
		return errExtraAnswer
	}
	progress.Resent += copies - 1
	switch {
	case answer == codeFirmwareDone:
		return nil
	case last:
		return awaitEnd(link)
	case copies > 1:
		return awaitNoSecondAnswer(link)
	}
	return nil
}

func awaitNoSecondAnswer(link control.Link) error {
	switch answer, _, err := nextAnswer(link, nil, secondAnswerWait); {
	case errors.Is(err, control.ErrTimeout):
		return nil
	case err != nil:
		return err
	case answer == codeFirmwareDone:
		return errEndedEarly
	}
	return errExtraAnswer
}

func awaitEnd(link control.Link) error {
	switch answer, _, err := nextAnswer(link, nil, finishTimeout); {
	case err != nil:
		return fmt.Errorf("the camera took every block but did not report the end: %w", err)
	case answer != codeFirmwareDone:
		return errExtraAnswer
	}
	return nil
}

func writeFirmwareBegin(link control.Link, values control.Values) (control.Values, error) {
	if err := beginFirmware(link, values[0].Int()); err != nil {
		return nil, err
	}
	return nil, link.Sleep(eraseTime)
}

func checkFirmwareBlock(values control.Values) error {
	block, err := parseHex(values[0].Text)
	if len(block) > firmwareBlockSize {
		return fmt.Errorf("a block holds at most %d bytes, not %d", firmwareBlockSize, len(block))
	}
	return err
}

func writeFirmwareBlock(link control.Link, values control.Values) (control.Values, error) {
	block, err := parseHex(values[0].Text)
	if err != nil {
		return nil, err
	}
	_, err = link.Exchange(control.Request{
		Bytes: packets.AppendRequest(nil, codeFirmwareBlock, block), Timeout: blockTimeout,
		Match: func(frame []byte) (bool, error) { return isUpgradeAnswer(frame), nil },
	})
	return nil, err
}
