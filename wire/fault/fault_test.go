package fault

import (
	"bytes"
	"math/bits"
	"slices"
	"testing"
)

func TestEachFaultDoesWhatItsEventSays(t *testing.T) {
	clean := []byte("a link of 32 bytes, 4 to a clock")
	in, twin, seen := NewInjector(1), NewInjector(1), Kind(0)
	in.ClockBytes, twin.ClockBytes = 4, 4
	for range 400 {
		got, e := in.Inject(slices.Clone(clean), All)
		if again, _ := twin.Inject(slices.Clone(clean), All); !bytes.Equal(got, again) {
			t.Fatal("one seed gave two faults")
		}
		seen |= e.Kind
		want := slices.Clone(clean)
		switch {
		case e.Growth < 0:
			want = slices.Delete(want, e.Offset, e.Offset-e.Growth)
		case e.Kind == Slip:
			want = slices.Insert(want, e.Offset, clean[e.Offset:e.Offset+4]...)
		case e.Kind == Insert:
			want = slices.Insert(want, e.Offset, got[e.Offset:e.Offset+e.Growth]...)
		case bits.OnesCount8(got[e.Offset]^clean[e.Offset]) == 1:
			want[e.Offset] = got[e.Offset]
		}
		if !bytes.Equal(got, want) || bytes.Equal(got, clean) || e.Kind == Slip && e.Offset%4 != 0 {
			t.Fatalf("%+v gave %q", e, got)
		}
	}
	if _, e := in.Maybe(clean, All, 0); seen != All || e.Kind != 0 {
		t.Errorf("saw %v, and %v with a probability of zero", seen, e.Kind)
	}
}

func TestFaultsKeepToTheirLimits(t *testing.T) {
	in := NewInjector(2)
	in.MaxBurst = 1
	for range 100 {
		if _, e := in.Inject(make([]byte, 9), Drop|Insert|Slip); e.Growth != 1 && e.Growth != -1 {
			t.Fatalf("with bursts and clocks of one byte: %+v", e)
		}
	}
	in.ClockBytes = 4
	for range 100 {
		if _, e := in.Inject(make([]byte, 5), Slip); e.Offset == 4 && e.Growth != 1 && e.Growth != -1 {
			t.Fatalf("in a last clock of one byte: %+v", e)
		}
	}
	if got, e := in.Inject([]byte("kept"), 0); string(got) != "kept" || e.Kind != 0 {
		t.Errorf("with no kind of fault: %q, %+v", got, e)
	}
}

func TestNames(t *testing.T) {
	for text, want := range map[string]string{"": "none", "Flip, drop": "drop+flip", "all": "drop+insert+flip+slip"} {
		if k, err := ParseKind(text); err != nil || k.String() != want {
			t.Errorf("%q gave %v, %v", text, k, err)
		}
	}
	if _, err := ParseKind("melt"); err == nil {
		t.Error("an unknown name passed")
	}
}
