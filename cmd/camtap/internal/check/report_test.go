package check

import (
	"archive/zip"
	"bytes"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/camtap/camtap/internal/testrig/testenv"
)

const version1 = "testdata/version1.zip"

func TestAReportOfVersion1IsStillJudged(t *testing.T) {
	result, err := Replay(t.Context(), version1)
	if err != nil {
		t.Fatal(err)
	}
	if want := []string{"port", "model", "error-reply", "video", "layout", "temperature-scale"}; !slices.Equal(result.Points(Holds), want) {
		t.Errorf("got\n%v", result)
	}
	expect(t, result, "temperature-scale", Holds, "fit iray-dual too")
}

func archive(t testing.TB, index string, video, frame []byte) []byte {
	var file bytes.Buffer
	w := zip.NewWriter(&file)
	for name, data := range map[string][]byte{indexName: []byte(index), videoName: video, frameName: frame} {
		member, err := w.Create(name)
		if err == nil {
			_, err = member.Write(data)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func TestABadReportIsRefusedWithItsCause(t *testing.T) {
	index := func(text string) []byte { return archive(t, text, nil, nil) }
	for cause, file := range map[string][]byte{
		"not a valid zip":       []byte("hello"),
		"it has version 2":      index(`{"port": 5, "version": 2}`),
		"no version":            index(`{"video": {}}`),
		"neither a port":        index(`{"version": 1}`),
		`no camera "\x1b[2J"`:   index(`{"version": 1, "camera": "\u001b[2J", "port": {}}`),
		"invalid byte":          index(`{"version": 1, "camera": "micro3", "port": {"exchanges": [{"sent": "zz"}]}}`),
		"more than 1024":        index(`{"version": 1, "camera": "micro3", "port": {"exchanges": [` + strings.Repeat("{},", maxExchanges) + `{}]}}`),
		"not a frame of 2 × 2":  index(`{"version": 1, "video": {"frame": {"width": 2, "height": 2, "pixel_bytes": 1}}}`),
		"video.bin is over the": archive(t, `{"version": 1, "video": {}}`, make([]byte, MaxVideoBytes+1), nil),
	} {
		if _, err := Replay(t.Context(), testenv.WriteFile(t, "report", file)); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
}

func readAndJudge(t *testing.T, file []byte) {
	report, err := read(bytes.NewReader(file), int64(len(file)))
	if err != nil {
		return
	}
	result, err := Judge(t.Context(), report)
	if err != nil {
		t.Fatal(err)
	}
	if strings.ContainsFunc(result.String(), func(r rune) bool { return r != '\n' && !unicode.IsGraphic(r) }) {
		t.Errorf("not plain text: %q", result)
	}
}

func FuzzRead(f *testing.F) {
	file := archive(f, `{"version":1,"video":{"frame":{"width":1,"height":1,"pixel_bytes":1}}}`, []byte{1}, []byte{2})
	f.Add(file)
	f.Add(file[:len(file)/2])
	f.Fuzz(readAndJudge)
}

// FuzzMembers gets past the archive's checksums.
func FuzzMembers(f *testing.F) {
	f.Add(`{"version":1,"camera":"micro3","port":{"error":"\u001b]0;x\u0007\u202e"},"video":{"error":"\u009b2J","warnings":["\r"],`+
		`"frame":{"width":1,"height":1,"pixel_bytes":2}}}`, []byte{}, []byte{}, []byte{1, 2})
	for camera, line := range map[string][]byte{
		"lgc6122": irayReply(f, "C3 33 CB 11"), "micro3": irayReply(f, "C3 33 CB 11"), "ad081cl": []byte("MD=\x1b[2J\r\n"),
		"sd16b": start.request.Bytes, "horizon": {0xC0, 0xC0, 2, 1, 1, 2, 0xCF},
	} {
		for _, link := range []string{"bt656", "bt1120", "cml", "cameralink", "lvdsf"} {
			f.Add(`{"version":1,"camera":"`+camera+`","video":{"frames":1,"link":"`+link+`"}}`, line, []byte{0xFF, 0, 0, 0x80}, []byte{})
		}
	}
	f.Fuzz(func(t *testing.T, index string, line, video, frame []byte) {
		file := archive(t, index, video, frame)
		readAndJudge(t, file)
		if report, err := read(bytes.NewReader(file), int64(len(file))); err == nil && report.Camera != "" {
			report.Port = scripted(report.Camera, nil).Port
			for i := range report.Port.Exchanges {
				report.Port.Exchanges[i].Received = line
			}
			readAndJudge(t, saved(t, report))
		}
	})
}
