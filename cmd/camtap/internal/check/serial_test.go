package check

import (
	"bytes"
	"maps"
	"strings"
	"testing"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/horizon"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

type replies = map[string][]byte

func with(base, changes replies) replies {
	merged := maps.Clone(base)
	maps.Copy(merged, changes)
	return merged
}

func TestFindingsOnAnLGC6122(t *testing.T) {
	reply := func(body string) []byte { return irayReply(t, body) }
	unknown, region := reply("FF FF 33 FB"), reply("2B 33 00 00 00 00 7F 02 FF 01")
	usual := replies{
		"fpa-temperature": reply("C3 33 CB 11"), "uptime": reply("79 33 01 00 00 00"), "agc-region": unknown,
		"contrast": reply("21 33 80"), "brightness": reply("26 33 80"), "part-number": reply("70 33 58 1B 5B 32 4A 0A"),
	}
	for name, c := range map[string]struct {
		changes replies
		outcome
	}{
		"usual":            {nil, outcome{"model", Holds, "It answers uptime"}},
		"answers both":     {replies{"agc-region": region}, outcome{"model", CannotTell, "label"}},
		"answers neither":  {replies{"uptime": unknown}, outcome{"model", CannotTell, "label"}},
		"falls silent":     {replies{"agc-region": nil, "part-number": nil}, outcome{"model", CannotTell, "label"}},
		"late micro3":      {replies{"uptime": nil, "contrast": region}, outcome{"model", DoesNotHold, "--camera micro3"}},
		"long error":       {nil, outcome{"error-reply", Holds, "55 05 FF FF 33 FB"}},
		"short error":      {replies{"agc-region": reply("FF 33 FB")}, outcome{"error-reply", Holds, "55 04 FF 33 FB"}},
		"error by word":    {replies{"agc-region": reply("2B 33 FB")}, outcome{"error-reply", DoesNotHold, "55 04 2B 33 FB"}},
		"no error":         {replies{"agc-region": nil}, outcome{"error-reply", CannotTell, ""}},
		"late frost":       {replies{"agc-region": reply("C3 33 00 FB")}, outcome{"error-reply", CannotTell, ""}},
		"sums":             {nil, outcome{"read-checksum", Holds, "55 04 21 33 80 2D"}},
		"one bad checksum": {replies{"contrast": reply("FF FF 33 FD")}, outcome{"read-checksum", CannotTell, ""}},
		"wants an XOR":     {replies{"contrast": reply("FF FF 33 FD"), "brightness": reply("FF FF 33 FD")}, outcome{"read-checksum", DoesNotHold, ""}},
		"refuses":          {replies{"fpa-temperature": reply("FF FF 33 FD")}, outcome{"port", DoesNotHold, "bad checksum"}},
	} {
		t.Run(name, func(t *testing.T) {
			result := judge(t, scripted("lgc6122", with(usual, c.changes)))
			if expect(t, result, c.point, c.verdict, c.words); strings.Contains(result.String(), "\x1b") {
				t.Errorf("the camera's escape is in\n%q", result)
			}
		})
	}
}

func TestFindingsOnAnAD081CL(t *testing.T) {
	lines := func(text string) []byte { return []byte(strings.ReplaceAll(text+"|", "|", "\r\n")) }
	unknown := lines("01 Unknown Command!!")
	usual := replies{
		"model": lines("MD?|MD=AD-081CL"), "status": lines("ST?|GA1=0|GA2=0"), "firmware-version": lines("VN?|VN=100"),
		"camera-help": lines("GA gain|SH shutter"), "fpga-version": lines("PV=100"),
		"BI2?": unknown, "binning": lines("BI1=0"), "PB1?": unknown, "test-pattern 1": lines("PBY1=0"),
	}
	for name, c := range map[string]struct {
		changes replies
		pause   int64
		outcome
	}{
		"usual":         {nil, 0, outcome{"model", Holds, "firmware 1.00"}},
		"another model": {replies{"model": lines("MD=CV-M4+CL")}, 0, outcome{"model", DoesNotHold, "CV-M4+CL"}},
		"short pause":   {nil, 299, outcome{"listing-end", Holds, "299 ms"}},
		"long pause":    {nil, 300, outcome{"listing-end", DoesNotHold, "300 ms"}},
		"longer pause":  {replies{"fpga-version": lines("TR trigger|PV=100")}, 0, outcome{"listing-end", DoesNotHold, "More of"}},
		"no listing":    {replies{"status": unknown}, 0, outcome{"listing-end", CannotTell, "status"}},
		"no BI2":        {nil, 0, outcome{"binning", Holds, ""}},
		"BI2":           {replies{"BI2?": lines("BI2=0")}, 0, outcome{"binning", DoesNotHold, "BI2=0"}},
		"late BI2":      {replies{"binning": lines("BI2=0|BI1=0")}, 0, outcome{"binning", DoesNotHold, "BI2=0"}},
		"lost BI2":      {replies{"BI2?": lines("BI2?")}, 0, outcome{"binning", CannotTell, ""}},
		"PBY":           {nil, 0, outcome{"test-pattern-command", Holds, ""}},
		"PB":            {replies{"PB1?": lines("PB1=0"), "test-pattern 1": unknown}, 0, outcome{"test-pattern-command", DoesNotHold, ""}},
		"help is brief": {nil, 0, outcome{"shutter-preset-9", CannotTell, ""}},
		"1/8000":        {replies{"camera-help": lines("SH|9=1/8000")}, 0, outcome{"shutter-preset-9", Holds, ""}},
		"1/10000":       {replies{"camera-help": lines("SH|9=1/10,000")}, 0, outcome{"shutter-preset-9", DoesNotHold, ""}},
	} {
		t.Run(name, func(t *testing.T) {
			report := scripted("ad081cl", with(usual, c.changes))
			report.Port.Exchanges[2].PauseMS = c.pause
			expect(t, judge(t, report), c.point, c.verdict, c.words)
		})
	}
}

func TestABadLineNamesItsLikelyCause(t *testing.T) {
	garbage := bytes.Repeat([]byte{0xF8, 0x80, 0x78, 0}, 9)
	for _, c := range []struct {
		camera   string
		received []byte
		words    string
	}{
		{"micro3", fpaTemperature.request.Bytes, "echo"},
		{"ad081cl", model.request.Bytes, "echo"},
		{"sd16b", start.request.Bytes, "echo"},
		{"lgc6122", garbage, "--baud may be 9600"},
		{"horizon", garbage, "baud rate is wrong"},
		{"lgc6122", []byte{0}, "No answer"},
		{"micro3", horizon.CentroidReport(1, 2, 3), "--camera horizon"},
		{"micro3", []byte("01 Unknown Command!!\r\n"), "--camera ad081cl"},
		{"ad081cl", irayReply(t, "FF FF 33 FF"), "--camera lgc6122 or micro3"},
		{"horizon", append(sd16bFrames(t, 1), stop.request.Bytes...), "--camera sd16b"},
	} {
		report := scripted(c.camera, nil)
		report.Port.Exchanges[min(1, len(report.Port.Exchanges)-1)].Received = c.received
		result := judge(t, report)
		if expect(t, result, "port", DoesNotHold, c.words); result.Points(Holds) != nil {
			t.Errorf("something holds on a bad line:\n%v", result)
		}
	}
}

// manualFrames returns the frames that a manual prints in one direction.
func manualFrames(t *testing.T, camera, direction string) (frames [][]byte) {
	for line := range strings.Lines(string(testenv.ReadShared(t, "vectors/"+camera+".tsv"))) {
		if fields := strings.Split(line, "\t"); fields[0] == direction {
			frames = append(frames, unhex(t, fields[1]))
		}
	}
	return frames
}

func TestAgainstTheManualsOwnFrames(t *testing.T) {
	printed := map[string]bool{}
	for _, camera := range []string{"lgc6122", "micro3", "sd16b", "horizon"} {
		for _, request := range manualFrames(t, camera, "request") {
			printed[control.Hex(request)] = true
			// An IRay read has 00 as its operation. So has the write that opens the LGC6122's shutter.
			isRead := request[0] == 0xAA && request[4] == 0 && (request[2] != 1 || request[3] != 0x11)
			if camera == "sd16b" {
				isRead = request[3] == 0
			}
			if isHarmless(camera, request) != isRead {
				t.Errorf("%s: % X is harmless: %v", camera, request, !isRead)
			}
		}
	}
	for _, q := range append([]question{start, stop}, questionsFor["lgc6122"]...) {
		if !printed[control.Hex(q.request.Bytes)] {
			t.Errorf("no manual prints % X for %s", q.request.Bytes, q.name)
		}
	}

	answers := replies{"part-number": irayReply(t, "70 33 "+control.Hex([]byte("M3640T011Y01312XENNX")))}
	for _, reply := range manualFrames(t, "micro3", "reply") {
		if reply[2] == 0xC3 {
			answers["fpa-temperature"] = reply
		}
	}
	result := judge(t, scripted("micro3", answers))
	expect(t, result, "port", Holds, "45.55 °C")
	expect(t, result, "model", Holds, "M3640")
	expect(t, judge(t, scripted("lgc6122", answers)), "model", DoesNotHold, "--camera micro3")
}
