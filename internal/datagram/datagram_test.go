package datagram_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/camtap/camtap/internal/datagram"
)

// receiver writes down what a stream delivers: "[" for a start, "<N>" for a loss, and the bytes.
type receiver struct {
	*datagram.Stream
	format datagram.Format
	got    strings.Builder
	now    time.Time
}

func newReceiver(t testing.TB, counter, numbers string, payload int) *receiver {
	t.Helper()
	r := &receiver{format: datagram.Format{Payload: payload}}
	var counterErr, rangeErr, err error
	r.format.Counter, counterErr = datagram.ParseCounter(counter)
	r.format.Range, rangeErr = datagram.ParseRange(numbers)
	r.Stream, err = datagram.NewStream(r.format, func(p datagram.Piece) {
		if p.Lost {
			fmt.Fprintf(&r.got, "<%d>", p.LostBytes)
		}
		if p.Start {
			r.got.WriteString("[")
		}
		r.got.Write(p.Data)
	})
	if counterErr != nil || rangeErr != nil || err != nil {
		t.Fatal(counterErr, rangeErr, err)
	}
	return r
}

func (r *receiver) send(number uint64, video string) {
	c := r.format.Counter
	field := binary.LittleEndian.AppendUint64(nil, number)[:c.Bytes]
	if c.BigEndian {
		slices.Reverse(field)
	}
	r.Add(slices.Concat(bytes.Repeat([]byte{0x5A}, c.Offset), field, []byte(video)), r.now)
}

// play sends words such as "7=ab", lets all waits run out, and returns what was delivered.
func (r *receiver) play(script string) string {
	for word := range strings.FieldsSeq(script + " wait") {
		var number uint64
		var video string
		if _, err := fmt.Sscanf(word, "drop%d", &number); err == nil {
			r.Dropped(number)
		} else if _, err := fmt.Sscanf(word, "%d=%s", &number, &video); err == nil {
			r.send(number, video)
		} else {
			r.now = r.now.Add(time.Second)
			r.Tick(r.now)
		}
	}
	return r.got.String()
}

func TestSituations(t *testing.T) {
	for name, c := range map[string]struct {
		counter, numbers string
		payload          int
		script, want     string
		remark           string
	}{
		"the first two swapped":   {counter: "0:2:be", script: "8=b 7=a 9=c", want: "abc"},
		"a swap at the wrap":      {counter: "1:2:le", script: "65534=a wait 0=c 65535=b 1=d", want: "abcd"},
		"a loss":                  {counter: "0:4:be", script: "1=aa 4=dd", want: "aa<4>dd"},
		"too late":                {counter: "0:2:be", script: "1=a 3=c wait 2=b 4=d", want: "a<1>cd"},
		"copies":                  {counter: "0:2:be", script: "1=a 1=a wait 2=b 2=b 1=a 3=c", want: "abc"},
		"a long loss":             {counter: "0:2:be", script: "1=a wait 2002=c 2001=b", want: "a<1999>bc"},
		"one wild number":         {counter: "0:2:be", script: "1=a wait 9000=x 2=b", want: "ab", remark: "9000 is far from 2"},
		"the sender starts again": {counter: "0:2:be", script: "40000=a wait 0=b 1=c", want: "a[bc", remark: "from 40000 back to 0"},
		"an early new start":      {counter: "0:2:be", script: "0=a 1=b 2=c wait 0=d 1=e", want: "abc[de", remark: "give the packet range"},
		"a jump back":             {counter: "0:2:be", script: "9000=a wait 500=b 501=c", want: "a<0>bc", remark: "jumped from 9000 to 500"},
		"a short counter's jump":  {counter: "0:1", script: "1=a wait 150=b 151=c", want: "a<0>bc", remark: "jumped"},
		"a short counter's turn":  {counter: "0:1", script: "1=a wait drop256 2=b", want: "a<0>b"},
		"sizes that differ":       {counter: "0:2:be", script: "1=aa 2=b 4=dd", want: "aab<0>dd"},
		"a wrong guess of a size": {counter: "0:2:be", script: "1=aa 3=cc wait 4=d", want: "aa<2>cc<0>d"},
		"the kernel drops two":    {script: "0=aa drop2 0=bb", want: "aa<4>bb"},
		"another size":            {payload: 2, script: "0=aa 0=status 0=bb", want: "aabb", remark: "6 bytes after its header of 0, not 2"},
		"rows from the middle":    {counter: "0:2:be", numbers: "0-7", payload: 1, script: "6=x 7=y 0=a 2=c 1=b", want: "[abc"},
		"rows from one":           {counter: "0:1", numbers: "1-8", payload: 1, script: "1=a 2=b 3=c wait 7=g 8=h 1=A", want: "[abc<3>ghA"},
		"a row out of range":      {counter: "0:1", numbers: "0-7", script: "0=a 8=x 1=b", want: "[ab", remark: "8 is not in the packet range 0-7"},
		"nearly a frame of rows":  {counter: "0:1", numbers: "0-7", payload: 1, script: "0=a 1=b 2=c wait 2=C 3=D", want: "[abc<7>CD"},
		"a frame's short end":     {counter: "0:1", numbers: "0-3", script: "0=aa 1=bb 2=cc 3=d 0=AA 1=BB 2=CC 0=aa", want: "[aabbccdAABBCC<1>aa"},
		"an end never seen":       {counter: "0:1", numbers: "0-3", script: "0=aa 1=bb 2=cc 0=AA", want: "[aabbcc<0>[AA"},
	} {
		r := newReceiver(t, c.counter, c.numbers, c.payload)
		if got := r.play(c.script); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
		if (r.Remark != nil) != (c.remark != "") || r.Remark != nil && !strings.Contains(r.Remark.Error(), c.remark) {
			t.Errorf("%s: remarked %v, want %q", name, r.Remark, c.remark)
		}
	}
}

func TestEveryDatagramIsInItsPlaceOrCountedAsLost(t *testing.T) {
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 0))
		counter := []string{"0:1", "2:2:be", "1:3:le", "4:4:le", "0:8:be"}[seed%5]
		r, first := newReceiver(t, counter, "", 0), random.Uint64()|0xFFFFFFFFFE00
		var order []int
		var want strings.Builder
		lost := 0
		for n := 0; n < 2000; n++ {
			if n > 0 && n < 1900 && random.IntN(50) == 0 {
				burst := 1 + random.IntN(20)
				fmt.Fprintf(&want, "<%d>", 5*burst)
				n, lost = n+burst, lost+burst
			}
			order = append(order, n)
			fmt.Fprintf(&want, "%04d ", n)
		}
		for group := range slices.Chunk(order, 4) {
			if group[len(group)-1]-group[0] < 30 {
				random.Shuffle(len(group), func(i, j int) { group[i], group[j] = group[j], group[i] })
			}
		}
		copies := 0
		for _, n := range order {
			r.send(first+uint64(n), fmt.Sprintf("%04d ", n))
			if random.IntN(40) == 0 {
				r.send(first+uint64(n), fmt.Sprintf("%04d ", n))
				copies++
			}
		}
		if got, stats := r.play(""), r.Stats(); got != want.String() || int(stats.Lost) != lost || int(stats.Late) != copies || stats.Reordered == 0 {
			t.Fatalf("seed %d, counter %s: %d lost and %d copies, counted %+v; the bytes are right: %v", seed, counter, lost, copies, stats, got == want.String())
		}
	}
}

func TestBadSettingsNameTheCause(t *testing.T) {
	for _, text := range []string{"2", "2:2", "2:9:be", "-1:2:be", "2:0:le", "2:2:middle"} {
		if _, err := datagram.ParseCounter(text); err == nil || !strings.Contains(err.Error(), "such as 2:2:be") {
			t.Errorf("%q: got %v", text, err)
		}
	}
	for _, text := range []string{"5", "5-4", "0-99999999", "a-b"} {
		if _, err := datagram.ParseRange(text); err == nil {
			t.Errorf("%q is taken for a range", text)
		}
	}
	for want, format := range map[string]datagram.Format{
		"outside the header of 3": {Header: 3, Counter: datagram.Counter{Offset: 2, Bytes: 2}},
		"needs a packet counter":  {Range: datagram.Range{Count: 2}},
		"cannot reach 511":        {Counter: datagram.Counter{Bytes: 1}, Range: datagram.Range{Count: 512}},
		"from 0 to 65535":         {Header: -1},
	} {
		if err := format.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// FuzzStream takes pairs of bytes: a datagram's number, and its size or an event.
func FuzzStream(f *testing.F) {
	f.Add(byte(0), []byte{0, 1, 2, 1, 1, 1, 200, 1, 201, 1})
	f.Add(byte(7), []byte{0, 1, 5, 2, 3, 255, 4, 254, 0, 253})
	f.Fuzz(func(t *testing.T, rows byte, script []byte) {
		numbers := ""
		if rows > 0 {
			numbers = fmt.Sprint("1-", rows)
		}
		r, sent := newReceiver(t, "0:1", numbers, 0), 0
		for ; len(script) >= 2; script = script[2:] {
			switch number, size := uint64(script[0]), int(script[1]); size {
			case 255:
				r.play("")
			case 254:
				r.Dropped(number)
			case 253:
				r.Restart()
			default:
				r.send(number, strings.Repeat("x", size%4))
				sent += size % 4
			}
		}
		if got := strings.Count(r.play(""), "x"); got > sent {
			t.Fatalf("%d bytes came of %d", got, sent)
		}
	})
}
