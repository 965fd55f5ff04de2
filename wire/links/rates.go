package links

import "github.com/camtap/camtap/wire"

func palRate(f wire.Format, _ wire.Timing) (frames, seconds int) {
	if f.Interlaced {
		return 25, 1
	}
	return 50, 1
}

// The AD-081CL's timing, from sections 7.2.4 and 7.2.5 of its manual.
const (
	ad081clClock      = 33_750_000
	ad081clWidth      = 1024
	ad081clLine       = 1420 // clocks
	ad081clBinnedLine = 1720
	ad081clBlankLines = 4 // with FVAL low
)

// ad081clScans gives the lines in a frame period, by the rows of the scan.
var ad081clScans = map[int]int{768: 792, 384: 492, 192: 348, 96: 276}

// ad081clRate returns the rate of an AD-081CL's partial or binned scan, and 30 for any other frames.
func ad081clRate(_ wire.Format, t wire.Timing) (frames, seconds int) {
	const wordBytes = 4
	line, binning := ad081clLine, 1
	if t.LineBytes == wordBytes*ad081clBinnedLine {
		line, binning = ad081clBinnedLine, 2
	}
	for rows, lines := range ad081clScans {
		isPicture := t.Width == ad081clWidth && t.Height == rows/binning
		// With dval=false, the optical black and the skipped lines are rows too.
		isRaster := t.LineBytes == wordBytes*line && t.Height == lines/binning-ad081clBlankLines
		if (isPicture || isRaster) && (rows < 768 || binning > 1) {
			return ad081clClock, line * lines / binning
		}
	}
	return 30, 1
}
