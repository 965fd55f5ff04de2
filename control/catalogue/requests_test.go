package catalogue_test

import (
	"bytes"
	"encoding/hex"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/catalogue"
	"github.com/camtap/camtap/wire/sd16b"
)

// listedCommand is a command line, with the requests that its manual gives for it.
type listedCommand struct {
	line     string
	requests [][]byte
}

// listedCommands reads a camera's part of testdata/requests.txt.
func listedCommands(camera string) (list []listedCommand) {
	var cameras []string
	for line := range strings.Lines(string(must(os.ReadFile("testdata/requests.txt")))) {
		if line[0] == '[' {
			cameras = strings.Fields(strings.Trim(line, "[]\n"))
		}
		command, bodies, isEntry := strings.Cut(line, ":")
		if !isEntry || line[0] == '#' || !slices.Contains(cameras, camera) {
			continue
		}
		count := 1
		for word := range strings.FieldsSeq(line) {
			count = max(count, 1+strings.Count(word, ","))
		}
		for i := range count {
			entry := listedCommand{line: strings.Join(alternative(command, i), " ")}
			for body := range strings.FieldsSeq(strings.ReplaceAll(strings.Join(alternative(bodies, i), ""), "+", " ")) {
				entry.requests = append(entry.requests, framed(camera, body))
			}
			list = append(list, entry)
		}
	}
	return list
}

// alternative returns the words of text, with the ith choice from each that has commas.
func alternative(text string, i int) []string {
	words := strings.Fields(text)
	for n, word := range words {
		if choices := strings.Split(word, ","); len(choices) > 1 {
			words[n] = choices[i]
		}
	}
	return words
}

func framed(camera, text string) []byte {
	if camera == "ad081cl" {
		return []byte(text + "\r\n")
	}
	withSum := func(data ...byte) []byte {
		var sum byte
		for _, b := range data {
			sum += b
		}
		return append(data, sum)
	}
	body := must(hex.DecodeString(text))
	length := byte(len(body) + 1)
	switch camera {
	case "sd16b":
		return sd16b.AppendRequest(nil, sd16b.Command(body[0]), body[1:])
	case "horizon":
		return slices.Concat([]byte{0xC0, 0xC0, length}, withSum(append([]byte{0x01}, body...)...), []byte{0xCF})
	default:
		return append(withSum(append([]byte{0xAA, length}, body...)...), 0xEB, 0xAA)
	}
}

func TestEveryCommandSendsWhatItsManualGives(t *testing.T) {
	for _, camera := range catalogue.All() {
		read, written := map[*control.Command]bool{}, map[*control.Command]bool{}
		for _, want := range listedCommands(camera.Name) {
			call, err := camera.Parse(want.line)
			if err != nil {
				t.Errorf("%s %s: %v", camera.Name, want.line, err)
				continue
			}
			if got, err := call.DryRun(); err != nil || !slices.EqualFunc(got, want.requests, bytes.Equal) {
				t.Errorf("%s %s sends % X, %v; want % X", camera.Name, want.line, got, err, want.requests)
			}
			if call.Read {
				read[call.Command] = true
			} else {
				written[call.Command] = true
			}
		}
		for _, c := range camera.Commands {
			if c.Read != nil && !read[c] || c.Write != nil && !written[c] {
				t.Errorf("testdata/requests.txt lacks a read or a write of %s %s", camera.Name, c.Name)
			}
		}
	}
}

// misprint has its count as a float, against the manual's text and worked example.
const misprint = "AA 55 00 68 00 1C BE 28 00 00 C0 40"

func TestEveryRequestThatTheManualsPrintIsListed(t *testing.T) {
	for _, name := range []string{"lgc6122", "micro3", "sd16b", "horizon"} {
		listed := map[string]bool{}
		for _, command := range listedCommands(name) {
			for _, request := range command.requests {
				listed[control.Hex(request)] = true
			}
		}
		for _, request := range vectors(t, name, "request") {
			if listed[request] == strings.HasPrefix(request, misprint) {
				t.Errorf("%s: %s is listed: %v", name, request, listed[request])
			}
		}
	}
}
