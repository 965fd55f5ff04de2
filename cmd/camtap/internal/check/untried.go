package check

import "slices"

// writesOnly lists the assumed points that no read can settle.
var writesOnly = []struct {
	cameras              []string
	point, claim, advice string
}{
	{[]string{"lgc6122", "micro3"}, "baud-change", "A change of baud rate is answered at the old rate.",
		"If you ever need to send `baud`, it holds if the answer is ok."},
	{[]string{"lgc6122"}, "write-checksum", "Writes of contrast and brightness end in a sum, not an XOR.",
		"Read `contrast`, and write the same value back: it holds if the answer is ok."},
	{[]string{"micro3"}, "distance-unit", "`distance` is in metres.",
		"Set a distance in the maker's own program, then read `distance`."},
	{[]string{"micro3"}, "temperature-unit", "The core measures in its `temperature-unit`, and tells which that is.",
		"Send `temperature-unit fahrenheit`: it holds if `centre-temperature` stays the same, with no warning."},
	{[]string{"micro3"}, "setting-ranges", "Temperatures may be set from -100 to 1000 °C, and `dde-level` from 0 to 7.",
		"Send the values that you need, and see whether the core refuses them."},
	{[]string{"micro3"}, "two-point-calibration", "`calibration-two-point` is sent once for each blackbody.",
		"Only a calibration shows this. Do not make one just to find out."},
	{[]string{"sd16b"}, "request-gap", "10 ms between two requests is enough.",
		"Send `video-source temperature; spot-position 10 20; spot-temperature`: it holds if the reading is at 10, 20."},
	{[]string{"sd16b"}, "calibration", "The count of calibration points is an integer, and a second is enough for each step.",
		"Only a calibration shows this, and it cannot be undone. Do not make one to find out."},
	{[]string{"sd16b"}, "firmware", "A stopped camera takes firmware.",
		"Only an upgrade shows this. Do not make one to find out."},
	{[]string{"ad081cl"}, "test-pattern-numbers", "Test pattern 1 is a bypass, 2 a gradient and 3 white.",
		"Send `test-pattern 1 gradient`, look at the picture, then send `test-pattern 1 off`."},
	{[]string{"ad081cl"}, "exposure-limits", "Scan format and binning limit the exposure only when running continuously.",
		"In `trigger-mode 1 edge` and a partial scan, set `exposure-lines 1 700` and see whether the camera refuses."},
	{[]string{"ad081cl"}, "trigger-input", "Trigger input 0 is Camera Link, and 1 the Hirose connector.",
		"Send `trigger-mode 1 edge; trigger-input 1 hirose`, and see whether pulses on that connector give frames."},
	{[]string{"ad081cl"}, "user-areas", "There are two user areas, not three.",
		"Look for SA in `camera-help`."},
	{[]string{"horizon"}, "region-bottom", "`region-bottom` is high byte first.",
		"Send `show-region on; region-bottom 256`. If the edge is not halfway down the picture, add `low-first`."},
}

func untried(camera string) (findings []Finding) {
	for _, row := range writesOnly {
		if slices.Contains(row.cameras, camera) {
			findings = append(findings, claim(row.point, row.claim).unknown("No read shows it.").advise("%s", row.advice))
		}
	}
	return findings
}
