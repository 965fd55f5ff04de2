package capturefile

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
)

func save(t testing.TB, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "capture")
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func readAll(path string) ([]byte, Info, error) {
	f, err := Open(path)
	if err != nil {
		return nil, Info{}, err
	}
	defer f.Close()
	samples, err := io.ReadAll(f)
	return samples, f.Info, err
}

func expectSamples(t *testing.T, path string, form Form, want []byte) Info {
	t.Helper()
	got, info, err := readAll(path)
	if err != nil || info.Form != form || !bytes.Equal(got, want) {
		t.Fatalf("got %s, %d bytes % .24x, %v; want %s, %d bytes % .24x", info.Form, len(got), got, err, form, len(want), want)
	}
	return info
}

func expectError(t *testing.T, path, want string) {
	t.Helper()
	if _, _, err := readAll(path); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want an error with %q", err, want)
	}
}

// signal returns random bytes with some idle stretches.
func signal(size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	for at := 500; at+200 < size; at += 3000 {
		clear(data[at : at+200])
	}
	return data
}

func runTool(t *testing.T, name string, args ...string) []byte {
	t.Helper()
	if _, err := exec.LookPath(name); err != nil {
		t.Skipf("%s is not installed", name)
	}
	out, err := exec.Command(name, args...).Output()
	if err != nil {
		t.Fatalf("%s %v: %v", name, args, err)
	}
	return out
}

func gzipped(content []byte) []byte {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write(content)
	w.Close()
	return packed.Bytes()
}

func zipped(namesAndContents ...string) []byte {
	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	for file := range slices.Chunk(namesAndContents, 2) {
		entry, _ := w.Create(file[0])
		_, _ = io.WriteString(entry, file[1])
	}
	w.Close()
	return packed.Bytes()
}

func TestRawIsUntouched(t *testing.T) {
	for name, want := range map[string][]byte{
		"empty":               nil,
		"random":              signal(200000),
		"zeros":               make([]byte, 1000),
		"lanes like digits":   []byte(strings.Repeat("4401504", 100)),
		"like a UTF-16 mark":  append([]byte{0xff, 0xfe}, signal(1000)...),
		"16-bit, 8-bit data":  bytes.Repeat([]byte{'1', 0, 0x80, 0, 2, 0}, 100),
		"prose":               []byte("Dear reader,\nthis is no capture.\n"),
		"blanking like lines": bytes.Repeat([]byte("\n"), 100),
	} {
		t.Run(name, func(t *testing.T) { expectSamples(t, save(t, want), Raw, want) })
	}
}

func TestCompressed(t *testing.T) {
	want := signal(200000)
	if info := expectSamples(t, save(t, gzipped(want)), Raw, want); info.Compression != "gzip" {
		t.Errorf("compression is %q", info.Compression)
	}
	expectSamples(t, save(t, gzipped([]byte("aa 55 00\n"))), Hex, []byte{0xaa, 0x55, 0})
	expectSamples(t, save(t, runTool(t, "bzip2", "-c", save(t, want))), Raw, want)
}

func TestProgressFollowsTheStoredFile(t *testing.T) {
	f, err := Open(save(t, gzipped(signal(2<<20))))
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	for _, want := range []float64{0.5, 1} {
		if _, err := io.CopyN(io.Discard, f, 1<<20); err != nil || f.Progress() < want-0.1 || f.Progress() > want+0.1 {
			t.Errorf("progress is %v (%v), want about %v", f.Progress(), err, want)
		}
	}
}

func TestUnreadableFilesAreExplained(t *testing.T) {
	packed := gzipped(signal(200000))
	flipped := slices.Clone(packed)
	flipped[len(flipped)-6] ^= 1
	const metadata = "[device 1]\ncapturefile=logic-1\nunitsize=1\n"
	for want, content := range map[string][]byte{
		"gzip data is cut short":    packed[:len(packed)-1000],
		"gzip data is damaged":      flipped,
		"with unxz":                 []byte("\xfd7zXZ\x00..."),
		"not a sigrok session":      zipped("capture.bin", "data"),
		"damaged or cut short":      zipped("metadata", metadata)[:60],
		"no logic channels":         zipped("metadata", metadata, "analog-1-1-1", ""),
		"lacks its chunk logic-1-2": zipped("metadata", metadata, "logic-1-1", "a", "logic-1-3", "c"),
		`unitsize is "8"`:           zipped("metadata", "capturefile=l\nunitsize=8", "l", "a"),
		"inside another archive":    gzipped(zipped("metadata", metadata)),
		"sigrok's text exports":     []byte("libsigrok 0.5.2\nD0:ff 00\n"),
	} {
		expectError(t, save(t, content), want)
	}
	expectError(t, t.TempDir(), "is a directory")
	expectError(t, filepath.Join(t.TempDir(), "absent#clk"), "absent#clk: no such file")
	expectError(t, save(t, packed)+"#clk", "only from a VCD")
}

func TestSessionChunksAreInNumericOrder(t *testing.T) {
	files := []string{"metadata", "capturefile = logic-1\r\nunitsize = 1\r\n"}
	for n := 12; n > 0; n-- {
		files = append(files, fmt.Sprint("logic-1-", n), string(rune('a'+n-1)))
	}
	expectSamples(t, save(t, zipped(files...)), Sigrok, []byte("abcdefghijkl"))
}

func TestFilesThatSigrokWrites(t *testing.T) {
	stored := signal(24000)
	for _, unit := range []int{1, 2, 3, 4} {
		want := stored
		if unit == 3 {
			want = nil
			for sample := range slices.Chunk(stored, 3) {
				want = append(append(want, sample...), 0)
			}
		}
		convert := []string{"-I", fmt.Sprintf("binary:numchannels=%d:samplerate=74250000", 8*unit), "-i", save(t, stored), "-C", fmt.Sprintf("0=CLK,1-%d", 8*unit-1)}
		session := filepath.Join(t.TempDir(), "capture.sr")
		runTool(t, "sigrok-cli", append(convert, "-o", session)...)
		dump := save(t, runTool(t, "sigrok-cli", append(convert, "-O", "vcd")...))
		for form, path := range map[Form]string{Sigrok: session, VCD: dump} {
			info := expectSamples(t, path, form, want)
			if info.Unit != unitFor(8*unit) || info.SampleRate != 74.25e6 || len(info.Channels) != 8*unit || info.Channels[0] != "CLK" {
				t.Errorf("%d-byte samples: %+v", unit, info)
			}
		}
		expectSamples(t, save(t, runTool(t, "sigrok-cli", append(convert, "-O", "binary")...)), Raw, stored)
	}
}

type endless string

func (e endless) Read(p []byte) (n int, _ error) {
	for n+len(e) <= len(p) {
		n += copy(p[n:], e)
	}
	return n, nil
}

func TestMemoryDoesNotGrowWithTheFile(t *testing.T) {
	for _, text := range []endless{"aa 55 00 25\n", "aa55"} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		f, err := newFile("endless", &countingReader{reader: io.MultiReader(strings.NewReader(strings.Repeat(string(text), headSize)), text)}, nil)
		if err != nil {
			t.Fatal(err)
		}
		if _, err := io.CopyN(io.Discard, f, 6<<20); err != nil {
			t.Fatal(err)
		}
		runtime.ReadMemStats(&after)
		if grown := after.TotalAlloc - before.TotalAlloc; grown > 4<<20 {
			t.Errorf("reading %q allocated %d bytes", text, grown)
		}
	}
}

func FuzzOpen(f *testing.F) {
	for _, text := range hexSpellings {
		f.Add([]byte(text))
	}
	f.Add([]byte(testbench))
	f.Add(gzipped([]byte(testbench)))
	f.Add(zipped("metadata", "capturefile=logic-1\nunitsize=3\nprobe2=A\nsamplerate=1 MHz", "logic-1-1", "abcdef"))
	f.Fuzz(func(t *testing.T, content []byte) {
		stored := bytes.NewReader(content)
		file, err := newFile("fuzz", &countingReader{reader: stored, at: stored, size: stored.Size()}, nil)
		if err != nil {
			return
		}
		samples, err := io.ReadAll(io.LimitReader(file, 1<<18))
		if err == nil && file.Form == Raw && file.Compression == "" && len(content) < 1<<18 && !bytes.HasSuffix(content, samples) {
			t.Errorf("a raw capture came out as % x", samples)
		}
	})
}

func TestMoveToRepeatsOnlyWhatIsStoredAsItIs(t *testing.T) {
	samples := bytes.Repeat([]byte{0xAA, 0x55, 0, 1, 2}, 30_000)
	for _, c := range []struct {
		content []byte
		rewinds bool
	}{
		{samples, true},
		{append([]byte("META samplerate: 1000000\n"), samples...), true},
		{fmt.Appendf(nil, "% X\n", samples), false},
	} {
		f, err := Open(save(t, c.content))
		if err != nil {
			t.Fatal(err)
		}
		for pass := range 3 {
			if got, err := io.ReadAll(f); err != nil || !bytes.Equal(got, samples) || f.Progress() != 1 {
				t.Errorf("pass %d of %.8q: %d bytes, %v", pass, c.content, len(got), err)
			}
			if rewound := f.MoveTo(0); rewound != c.rewinds {
				t.Errorf("%.8q: MoveTo gave %v", c.content, rewound)
			} else if !rewound {
				break
			}
		}
		f.Close()
	}
}
