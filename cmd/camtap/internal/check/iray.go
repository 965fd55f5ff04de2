package check

import (
	"bytes"
	"errors"
	"regexp"

	"github.com/camtap/camtap/control"
)

const (
	irayReplyStart     = 0x55
	irayUnknownCommand = 0xFB
)

// irayModels has what tells the two cores apart: a read that only one manual has, and the part number.
var irayModels = map[string]struct {
	other      string
	ownRead    question
	partNumber *regexp.Regexp
}{
	"lgc6122": {"micro3", uptime, regexp.MustCompile(`^LGC6122`)},
	"micro3":  {"lgc6122", agcRegion, regexp.MustCompile(`^M3\d{3}`)},
}

func isIRay(camera string) bool { return irayModels[camera].other != "" }

func judgeIRay(t *transcript) []Finding {
	findings := []Finding{judgeIRayModel(t), judgeErrorReply(t)}
	if t.camera.Name == "lgc6122" {
		findings = append(findings, judgeReadChecksum(t, findings[0].Verdict))
	}
	return findings
}

func judgeIRayModel(t *transcript) Finding {
	name := t.camera.Name
	named := irayModels[name]
	other := irayModels[named.other]
	f := claim("model", "The core is the "+t.camera.Title+".")
	number, _ := t.values(partNumber)
	part := number.String()
	// The part number is asked last. Once it has come, no answer to an earlier read can follow.
	refuses := func(q question) bool { return !t.answers(q) && t.answers(partNumber) }
	const wrong = "Use --camera %s. Send no command as %s: the same bytes mean other things to this core."
	switch {
	case named.partNumber.MatchString(part):
		return f.holds("Its part number is %q.", part)
	case other.partNumber.MatchString(part):
		return f.fails("Its part number is %q.", part).advise(wrong, named.other, name)
	case t.answers(named.ownRead) && refuses(other.ownRead):
		return f.holds("It answers %s, and not the %s's %s. Its part number is %q.", named.ownRead.name, named.other, other.ownRead.name, part)
	case t.answers(other.ownRead) && refuses(named.ownRead):
		return f.fails("It answers the %s's %s, and not %s. Its part number is %q.", named.other, other.ownRead.name, named.ownRead.name, part).
			advise(wrong, named.other, name)
	}
	return f.unknown("Neither its answers nor its part number, %q, tell the two IRay models apart.", part).
		advise("Read the label on the core before you send a command.")
}

func judgeErrorReply(t *transcript) Finding {
	f := claim("error-reply", "An error reply has FF FF or FF as its word.")
	for _, received := range t.frames {
		if _, refusal := uptime.request.Match(received.bytes); refusal != nil {
			return f.holds("It refused a read with %s.", showBytes(received.bytes))
		}
	}
	// The other model's read has four bytes or more as its answer, so a shorter reply holds no value.
	const longestError, afterCode = 9, 4
	for _, reply := range t.during(irayModels[irayModels[t.camera.Name].other].ownRead) {
		if reply[0] == irayReplyStart && len(reply) <= longestError && reply[len(reply)-afterCode] == irayUnknownCommand {
			if late, _ := fpaTemperature.request.Match(reply); !late {
				return f.fails("It refused a read with %s.", showBytes(reply)).advise("camtap will not name the cause when this core refuses a command.")
			}
		}
	}
	return f.unknown("It sent no error, even for a read that only the other IRay model has.").
		advise("If a command ever fails, repeat it with camtap ctl --trace and look at the reply.")
}

// xorReply finds a reply of one byte whose checksum is an XOR, which the protocol passes over as noise.
func (t *transcript) xorReply(q question) []byte {
	if q.name != contrast.name && q.name != brightness.name {
		return nil
	}
	head := []byte{irayReplyStart, 4, q.request.Bytes[3], 0x33}
	_, rest, _ := bytes.Cut(t.stream, head)
	if len(rest) < 4 || rest[1] != head[0]^head[1]^head[2]^head[3]^rest[0] || string(rest[2:4]) != "\xEB\xAA" {
		return nil
	}
	return append(head, rest[:4]...)
}

func judgeReadChecksum(t *transcript, model Verdict) Finding {
	f := claim("read-checksum", "Reads of contrast and brightness end in a sum, not an XOR.")
	if model == DoesNotHold {
		return f.unknown("The core is another model.").advise("This point does not apply to it.")
	}
	var sums []string
	refused := 0
	for _, q := range []question{contrast, brightness} {
		// For these two words, no value makes the sum and the XOR the same.
		switch sum, err := t.reply(q); {
		case errors.Is(err, control.FaultChecksum):
			refused++
		case err != nil && t.xorReply(q) != nil:
			return f.fails("The reply %s has an XOR.", showBytes(t.xorReply(q))).advise("camtap cannot read %s from this core.", q.name)
		case err == nil:
			sums = append(sums, showBytes(sum))
		}
	}
	if refused == 2 { // One could be noise on the line.
		return f.fails("The core refused the checksum of both reads.").advise("camtap cannot read these two from this core.")
	}
	if len(sums) < 2 {
		return f.unknown("The core did not answer both reads.").advise("Try `contrast` and `brightness` with --trace.")
	}
	return f.holds("The replies are %s and %s.", sums[0], sums[1])
}
