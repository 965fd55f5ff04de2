package assembly_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/internal/assembly"
)

// textParser reads a link that is written as text. A frame lies in brackets, or starts with < if it is cut.
// A letter is a pixel, a space ends a row, / starts the second field, ! is damage and . is a pause.
// A ~ takes back the row before.
type textParser struct{ a *assembly.Assembler }

func (textParser) Reset() {}

func (p textParser) Parse(buf []byte, _ bool) (used, need int) {
	for at, c := range buf {
		if strings.IndexByte(" ]/.", c) >= 0 {
			p.a.EndRow(at)
		}
		switch c {
		case ' ':
		case '[':
			p.a.Begin(assembly.Grey(8))
		case '<':
			p.a.BeginCut(assembly.Grey(8))
		case ']':
			p.a.End()
		case '/':
			p.a.NextField()
		case '!':
			p.a.Resync("it was hit")
		case '~':
			p.a.Retract(p.a.Slot()-1, "it proved wrong")
		case '.':
			p.a.Pause()
		default:
			if dst, _ := p.a.Extend(1); dst != nil {
				dst[0] = c
			}
		}
	}
	return len(buf), 1
}

// textDecoder notes the frames that leave as text: a - for each frame of their gap, and a ! if they are damaged.
type textDecoder struct {
	wire.Decoder
	frames  string
	times   []int64
	sendErr error
}

func newDecoder(t *testing.T, options wire.Options, link assembly.Link) *textDecoder {
	t.Helper()
	d := &textDecoder{}
	a, err := assembly.New(wire.OnFrame(func(f *wire.Frame) error {
		var rows []string
		for y := range f.Height {
			rows = append(rows, string(f.Main.Row(y, f.Width)))
		}
		d.frames, d.times = d.frames+strings.Repeat("-", f.Gap)+fmt.Sprint(rows), append(d.times, f.Time)
		if f.Damaged {
			d.frames += "!"
		}
		return d.sendErr
	}), options, link)
	if err != nil {
		t.Fatal(err)
	}
	d.Decoder = assembly.NewDecoder(a, textParser{a})
	return d
}

// run writes a stream in which | is a break, ^ a reset and ? a loss of unknown size, and closes it.
func (d *textDecoder) run(stream string) (err error) {
	for at, c := range []byte(stream) {
		d.SetTime(int64(at))
		switch c {
		case '|':
			err = d.Break()
		case '^':
			d.Reset()
		case '?':
			err = d.Decoder.(wire.LossHandler).Lose(0)
		default:
			_, err = d.Write([]byte{c})
		}
		if err != nil {
			return err
		}
	}
	return d.Close()
}

func TestWhichFramesLeave(t *testing.T) {
	const good = "[abcd efgh ijkl]"
	stated, noEnd, noisy := wire.Options{Width: 4, Height: 3}, assembly.Link{NoEndMarker: true}, assembly.Link{MinPixels: 4}
	for _, c := range []struct {
		name, stream, want string
		damaged, dropped   uint64
		options            wire.Options
		link               assembly.Link
	}{
		{name: "a short first row", stream: good + "[ABC EFGH IJKL]", want: good + "[abcd EFGH IJKL]!", damaged: 1},
		{name: "rows that cannot be placed", stream: good + "[ABCD EFG]" + good, want: good + "-" + good, damaged: 1, dropped: 1},
		{name: "nor can they in a crop", stream: good + "[ABCD EFG]", want: "[efgh]", damaged: 1, dropped: 1, options: wire.Options{CropHeight: 1}},
		{name: "a row split in two", stream: good + "[ABCD EF GH IJKL]", want: good + "[ABCD efgh IJKL]!", damaged: 1},
		{name: "two rows joined", stream: good + "[ABCDEFG IJKL]", want: good + "[abcd efgh IJKL]!", damaged: 1},
		{name: "two broken rows apart", stream: good + "[ABC EFGH IJK]", want: good + "[abcd EFGH ijkl]!", damaged: 1},
		{name: "a glitch between rows", stream: good + "[ABCD xx EFGH IJKL]", want: good + "[ABCD EFGH IJKL]!", damaged: 1},
		{name: "damage after one pixel", stream: good + "[ABCD E!FGH IJKL]", want: good + "[ABCD efgh IJKL]!", damaged: 1},
		{name: "damage between frames", stream: good + "!" + good, want: good + good},
		{name: "no good row", stream: good + "[ABC EFG IJKLM]" + good, want: good + "-" + good, damaged: 1, dropped: 1},
		{name: "a row taken back", stream: "[ab cd][AB CD ~]", want: "[ab cd][AB cd]!", damaged: 1},
		{name: "a broken row taken back", stream: "[abc def][ABC D!EF ~]", want: "[abc def][ABC def]!", damaged: 1},
		{name: "every row taken back", stream: "[ab cd][AB ~CD ~]", want: "[ab cd]", damaged: 1, dropped: 1},
		{name: "half a frame is no gap", stream: good + "[ABC EFG]" + good, want: good + good, damaged: 1, dropped: 1},
		{name: "an empty frame", stream: good + "[]" + good, want: good + good},
		{name: "damage in place of every row", stream: good + "[!]" + good, want: good + good, damaged: 1, dropped: 1},
		{name: "a first field of one row", stream: "[ab/cd ef gh]" + good, want: good, damaged: 1, dropped: 1},
		{name: "two frames that are not as stated", stream: good + "[ab cd][ab cd]" + good, want: good + good, damaged: 2, dropped: 2, options: stated},
		{name: "a frame ended by the next", stream: "[abcd efgh ijkl" + good, want: good + good},
		{name: "a one-pixel row ended so", stream: "[a b[c d]", want: "[a b][c d]"},
		{name: "a new size", stream: good + "[ab cd][ef gh]", want: good + "[ef gh]", damaged: 1, dropped: 1},
		{name: "a frame split in half", stream: "[ab cd ef gh]      [ab cd][ef gh]", want: "[ab cd ef gh]", damaged: 2, dropped: 2},
		{name: "halves a blank line apart", stream: "[ab cd ef gh]      [ab cd]  [ef gh]", want: "[ab cd ef gh][ef gh]", damaged: 1, dropped: 1},
		{name: "halves evenly spaced", stream: "[ab cd ef gh][ab cd][ef gh]", want: "[ab cd ef gh][ef gh]", damaged: 1, dropped: 1},
		{name: "shorter, but not by half", stream: "[ab cd ef]      [ab cd][ef gh]", want: "[ab cd ef]-[ef gh]", damaged: 1, dropped: 1},
		{name: "half as tall, but wider", stream: "[ab cd ef gh]      [abc def][ghi jkl]", want: "[ab cd ef gh]-[ghi jkl]", damaged: 1, dropped: 1},
		{name: "two strays apart", stream: good + "[ab cd]" + good + "[ab cd]", want: good + good, damaged: 2, dropped: 2},
		{name: "damage after a stray", stream: good + "[ab cd][ABC EFGH IJKL]", want: good + "[abcd EFGH IJKL]!", damaged: 2, dropped: 1},
		{name: "a broken row in each field", stream: "[abcd efgh/ijkl mnop][ABCD EFG/IJK MNOP]", want: "[abcd ijkl efgh mnop][ABCD ijkl efgh MNOP]!", damaged: 1},

		{name: "a cut frame", stream: "<efgh ijkl]" + good, want: good},
		{name: "a cut frame with every row", stream: "<abcd efgh ijkl]", want: good, options: stated},
		{name: "a cut frame of another width", stream: "<abc def ghi]" + good, want: good, options: stated},
		{name: "a last frame of one row", stream: "[abcd][efgh", want: "[abcd][efgh]"},
		{name: "a last frame with no end", stream: good + "[abcd efgh ijkl", want: good + good},
		{name: "a last frame short of a pixel", stream: good + "[abcd efgh ijk", want: good},
		{name: "a lone row", stream: "[abcd", want: "[abcd]", options: wire.Options{Width: 4, Height: 1}},
		{name: "a pause after the last row", stream: good + "[abcd efgh ijkl.^", want: good + good},
		{name: "a pause before it", stream: good + "[abcd efgh.ijkl]", want: good + good},

		{name: "a break keeps the last frame", stream: good + "[ab|[ABC EFGH IJKL]", want: good + "[abcd EFGH IJKL]!", damaged: 1},
		{name: "a reset forgets it", stream: good + "^[ABC EFGH IJKL]", want: good, damaged: 1, dropped: 1},
		{name: "and the gap", stream: good + "[abcd efgh]^" + good, want: good + good, damaged: 1, dropped: 1},
		{name: "and the frame in progress", stream: good + "[abcd efgh ijkl^", want: good},

		{name: "a loss within a row", stream: good + "[ABCD EF?GH IJKL]", want: good + "[ABCD efgh IJKL]!", damaged: 1},
		{name: "a loss after the last row", stream: good + "[ABCD EFGH IJKL ?]", want: good + "[ABCD EFGH IJKL]!", damaged: 1},
		{name: "two losses in a row", stream: good + "[ABCD E?FG?H IJKL]", want: good + "[ABCD efgh IJKL]!", damaged: 1},
		{name: "a loss before an empty frame", stream: good + "?[]" + good, want: good + good + "!", damaged: 1},
		{name: "a loss in a frame of one row", stream: "[abcd][efgh ?]", want: "[abcd][efgh]!", damaged: 1},
		{name: "a loss in a row outside any frame", stream: good + "ab?cd " + good, want: good + good + "!", damaged: 1},
		{name: "a loss in a cut frame", stream: good + "<AB?CD]", want: good, damaged: 1, dropped: 1},
		{name: "a cut frame after a loss", stream: good + "[AB?CD]<ABCD EFGH IJKL]", want: good, damaged: 1, dropped: 1},
		{name: "a cut frame once the loss is past", stream: good + "[AB?CD]" + good + "<abcd efgh ijkl]", want: good + good + good, damaged: 1, dropped: 1},
		{name: "a stated size needs no agreement", stream: "[ab?cd]" + good, want: good, damaged: 1, dropped: 1, options: stated},
		{name: "a loss before a break", stream: good + "?|" + good, want: good + good},
		{name: "a first size after a loss needs agreement", stream: "[ab?cd][ijkl]" + good + good, want: good, damaged: 3, dropped: 3},

		{name: "too few pixels", stream: "[a b c][ab cd]", want: "[ab cd]", link: noisy},
		{name: "too few rows", stream: "[abcd][ab cd]", want: "[ab cd]", link: noisy},
		{name: "few, but as stated", stream: "[a]", want: "[a]", link: noisy, options: wire.Options{Height: 1}},

		{name: "a row too many", stream: good + "[abcd efgh ijkl mnop]" + good, want: good + good + good, damaged: 1, link: noEnd},
		{name: "damage and a row too many", stream: good + "[abcd efgh ijkl !mnop]", want: good + good, damaged: 1, link: noEnd},
		{name: "a broken row and one too many", stream: good + "[ABC EFGH IJKL mn]", want: good + "[abcd EFGH IJKL]!", damaged: 1, link: noEnd},
		{name: "a broken row and a missed start", stream: good + "[ABC EFGH IJKL abcd efgh]", want: good + "[abcd EFGH IJKL]!", damaged: 2, dropped: 1, link: noEnd},
		{name: "one row is the last", stream: "[ab][cd ^", want: "[ab][cd]", link: noEnd},
		{name: "a frame with no start", stream: good + "[abcd efgh ijkl abcd efg]" + good, want: good + good + "-" + good, damaged: 1, dropped: 1, link: noEnd},
		{name: "a stray that is taller and wider", stream: "[ab cd][abc def ghi][ef gh ij", want: "[ab cd]-[ef gh]", damaged: 2, dropped: 1, link: noEnd},
		{name: "a taller mode", stream: "[ab cd][ef gh ij][kl mn op]", want: "[ab cd][ef gh][kl mn op]", damaged: 1, link: noEnd},
	} {
		d := newDecoder(t, c.options, c.link)
		if err := d.run(c.stream); err != nil || d.frames != c.want || d.Stats().Damaged != c.damaged || d.Stats().Dropped != c.dropped {
			t.Errorf("%s: got %s, want %s; %+v; error %v", c.name, d.frames, c.want, d.Stats(), err)
		}
	}
}

func TestErrorsSayWhatWasSeen(t *testing.T) {
	const lone = " (for a lone frame, state its width and height)"
	tooWide := strings.Repeat("a", wire.MaxSize+1) + " "
	for _, c := range []struct {
		stream, ending string
		options        wire.Options
	}{
		{stream: "   ", ending: "saw none of these (is it another link or layout?)"},
		{stream: "[", ending: "saw 0 rows, 1 frame starts and 0 damaged frames" + lone},
		{stream: "ab ", ending: "saw 1 rows, 0 frame starts and 0 damaged frames"},
		{stream: "a b ", ending: "saw 2 rows of 1 pixels, 0 frame starts and 0 damaged frames" + lone},
		{stream: "a bc ", ending: "saw 2 rows of uneven length, 0 frame starts and 0 damaged frames"},
		{stream: "a b cd ", ending: "saw 3 rows of uneven length, 0 frame starts and 0 damaged frames"},
		{stream: "[ab !cd]", ending: "saw 2 rows of 2 pixels, 1 frame starts and 1 damaged frames"},
		{stream: "[ab cd ", ending: "and 0 damaged frames", options: wire.Options{Height: 3}},
		{stream: tooWide + tooWide, ending: "(a size of 8193 is over the limit of 8192×8192)"},
		{stream: "[" + strings.Repeat("a ", wire.MaxSize+1), ending: "(a size of 8193 is over the limit of 8192×8192)"},
		{stream: tooWide[1:] + tooWide[1:], ending: lone},
		{stream: "[ab cd]", ending: "frames are 2×2, but the stated width is 1", options: wire.Options{Width: 1}},
		{stream: "[ab cd]", ending: "frames are 2×2, but the stated height is 1", options: wire.Options{Height: 1}},
		{stream: "[ab cd]", ending: "frames are 2×2, smaller than the crop of 0×3", options: wire.Options{CropHeight: 3}},
		{stream: "[ab cd]", ending: "after 0 good ones: unusable frame size: frames are 2×2, but the stated width is 1", options: wire.Options{Width: 1, OnDamage: wire.Fail}},
		{stream: "[a!bc def", ending: "after 0 good ones: it was hit", options: wire.Options{Width: 3, Height: 2, OnDamage: wire.Fail}},
		{stream: "[ab cd][a!b ?cd]", ending: "after 1 good ones: it was hit", options: wire.Options{OnDamage: wire.Fail}},
		{stream: "[abc def][a!bc def", ending: "after 1 good ones: it was hit", options: wire.Options{OnDamage: wire.Fail}},
	} {
		if err := newDecoder(t, c.options, assembly.Link{}).run(c.stream); !strings.HasSuffix(fmt.Sprint(err), c.ending) {
			t.Errorf("%.20q: got %v, want it to end in %q", c.stream, err, c.ending)
		}
	}
}

func TestTheLargestFramesLeave(t *testing.T) {
	for _, frame := range []string{"[" + strings.Repeat("a", wire.MaxSize) + "]", "[" + strings.Repeat("a ", wire.MaxSize-1) + "a]"} {
		d := newDecoder(t, wire.Options{}, assembly.Link{})
		if err := d.run(frame + frame); err != nil || d.frames != frame+frame {
			t.Errorf("%.20q: %+v; error %v", frame, d.Stats(), err)
		}
	}
}

func TestAFrameHasTheTimeOfItsStart(t *testing.T) {
	d := newDecoder(t, wire.Options{}, assembly.Link{})
	if err := d.run(" [ab cd][ef gh]"); err != nil || fmt.Sprint(d.times) != "[1 8]" {
		t.Errorf("got %v, %v", d.times, err)
	}
}

func TestTimingIsMeasuredWithinOneCapture(t *testing.T) {
	d := newDecoder(t, wire.Options{}, assembly.Link{})
	err := d.run("[ab cd ef] [ab cd ef]|               [ab cd ef]")
	if want := (wire.Timing{Rows: 9, SteadyRows: 7, Starts: 3, Width: 2, Height: 3, LineBytes: 3, FrameBytes: 11}); err != nil || d.Timing() != want {
		t.Errorf("got %+v, %v", d.Timing(), err)
	}
}

func TestOnlyAWholeFrameGivesThePeriod(t *testing.T) {
	for stream, want := range map[string]int{"<cd ef][ab cd ef]": 0, "[ab cd ef][ab cd ef][ab ?ef][ab cd ef]": 10} {
		d := newDecoder(t, wire.Options{}, assembly.Link{})
		if err := d.run(stream); err != nil || d.Timing().FrameBytes != want {
			t.Errorf("%s: got %+v, %v", stream, d.Timing(), err)
		}
	}
}

func TestEveryWholeRowWithinTheLimitIsShown(t *testing.T) {
	widest := strings.Repeat("a", wire.MaxSize)
	var widths []int
	d := newDecoder(t, wire.Options{OnRow: func(row wire.Row) { widths = append(widths, row.Width) }}, assembly.Link{})
	if err := d.run("<" + widest + " a" + widest + "][ab cd][ef gh"); err != nil || fmt.Sprint(widths) != "[8192 2 2 2 2]" {
		t.Errorf("got %v, %v", widths, err)
	}
}

func TestALineLengthIsBelievedWhenItRepeats(t *testing.T) {
	for _, stream := range []string{"[ab cd ef     gh]", "[ab   cd ef gh]", "[ab cd]"} {
		d := newDecoder(t, wire.Options{}, assembly.Link{})
		if err := d.run(stream); err != nil || d.Timing().LineBytes != 3 {
			t.Errorf("%s: got %+v, %v", stream, d.Timing(), err)
		}
	}
}

func TestFramesWithinALossLeaveAGap(t *testing.T) {
	const frame = "[abc def]"
	d := newDecoder(t, wire.Options{}, assembly.Link{})
	_, err := d.Write([]byte(frame + frame))
	err = errors.Join(err, d.Decoder.(wire.LossHandler).Lose(int64(2*len(frame))), d.run(frame))
	if err != nil || d.frames != frame+frame+"--"+frame+"!" {
		t.Errorf("got %s, %v", d.frames, err)
	}
}

func TestCloseReportsAnErrorFromTheLastFrame(t *testing.T) {
	d := newDecoder(t, wire.Options{Width: 2, Height: 2}, assembly.Link{})
	d.sendErr = errors.New("flushing")
	if err := d.run("[ab cd"); !errors.Is(err, d.sendErr) {
		t.Errorf("got %v", err)
	}
}

// forgetful is an Output that has let go of the last frame.
type forgetful struct{ wire.Output }

func (forgetful) Last() (wire.Picture, bool) { return wire.Picture{}, false }

func TestWithoutTheLastFrameADamagedOneIsDropped(t *testing.T) {
	a, err := assembly.New(forgetful{wire.OnFrame(func(*wire.Frame) error { return nil })}, wire.Options{}, assembly.Link{})
	if err != nil {
		t.Fatal(err)
	}
	dec := assembly.NewDecoder(a, textParser{a})
	if _, err := dec.Write([]byte("[abcd efgh][abcd efg]")); err != nil || dec.Stats().Frames != 1 || dec.Stats().Dropped != 1 {
		t.Errorf("got %+v, %v", dec.Stats(), err)
	}
}

func TestAnErrorFromTheOutputCostsTheRestOfItsChunk(t *testing.T) {
	d := newDecoder(t, wire.Options{}, assembly.Link{})
	d.sendErr = errors.New("flushing")
	if _, err := d.Write([]byte("[ab cd][ef gh]")); !errors.Is(err, d.sendErr) {
		t.Errorf("got %v", err)
	}
	d.sendErr = nil
	if err := d.run("[ij kl]"); err != nil || d.frames != "[ab cd]-[ij kl]" {
		t.Errorf("got %s, %v", d.frames, err)
	}
}
