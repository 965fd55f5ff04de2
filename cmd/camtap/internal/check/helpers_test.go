package check

import (
	"bytes"
	"reflect"
	"strings"
	"testing"
)

func unhex(t testing.TB, text string) []byte {
	t.Helper()
	var data Hex
	if err := data.UnmarshalText([]byte(text)); err != nil {
		t.Fatal(err)
	}
	return data
}

func saved(t testing.TB, report *Report) []byte {
	t.Helper()
	var file bytes.Buffer
	if err := report.Write(&file); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

// judge also demands that the report gives the same findings once it is saved and read.
func judge(t *testing.T, report *Report) *Result {
	t.Helper()
	report.Version = Version
	result, err := Judge(t.Context(), report)
	if err != nil {
		t.Fatal(err)
	}
	file := saved(t, report)
	again, err := read(bytes.NewReader(file), int64(len(file)))
	if err != nil {
		t.Fatal(err)
	}
	if replayed, err := Judge(t.Context(), again); err != nil || !reflect.DeepEqual(replayed, result) {
		t.Errorf("the replay gives (%v)\n%v\nand not\n%v", err, replayed, result)
	}
	return result
}

// expect demands a verdict on a point, with some words in its evidence or advice.
func expect(t *testing.T, result *Result, point string, verdict Verdict, words string) {
	t.Helper()
	for _, f := range result.Findings {
		if f.Point == point && f.Verdict == verdict && strings.Contains(f.Evidence+" "+f.Advice, words) &&
			(verdict != CannotTell || f.Advice != "") {
			return
		}
	}
	t.Errorf("want %s: %s, with %q; got\n%v", point, verdict, words, result)
}

// An outcome is what a case in a table must give.
type outcome struct {
	point   string
	verdict Verdict
	words   string
}

// scripted makes the report of a camera that gave these replies, by the name of the question.
func scripted(camera string, replies map[string][]byte) *Report {
	port := &Port{Baud: 9600, Exchanges: []Exchange{{Received: replies[""]}}}
	for _, q := range questionsFor[camera] {
		port.Exchanges = append(port.Exchanges, Exchange{Sent: q.request.Bytes, Received: replies[q.name]})
	}
	return &Report{Camera: camera, Port: port}
}

// irayReply frames a word and its values, apart from the code under test.
func irayReply(t testing.TB, body string) []byte {
	data := unhex(t, body)
	frame := append([]byte{0x55, byte(len(data) + 1)}, data...)
	var sum byte
	for _, b := range frame {
		sum += b
	}
	return append(frame, sum, 0xEB, 0xAA)
}
