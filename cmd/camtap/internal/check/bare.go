package check

import (
	"math/bits"
	"slices"
	"strconv"

	"github.com/camtap/camtap/internal/probe"
)

// judgeByteOrder is for frames from a driver or bare ones, in which nothing marks the order.
func judgeByteOrder(frame *Frame) Finding {
	f := claim("pixels", "The pixels have 16 bits, and their bytes are read in the right order.")
	if frame.PixelBytes == 1 {
		return f.unknown("They are read as 8 bits.").advise("That is right for a display picture. If the camera sends 14 or 16 bits, add --pixels gray16le")
	}
	pixels := frame.values()
	swapped := slices.Clone(pixels)
	var varying uint16
	for i, value := range pixels {
		swapped[i], varying = bits.ReverseBytes16(value), varying|(value^pixels[0])
	}
	const margin = 1.5
	switch given, other := probe.Roughness(frame.Width, pixels), probe.Roughness(frame.Width, swapped); {
	case varying&0xFF == 0 || varying>>8 == 0: // A byte that never changes fits on either side.
	case margin*given < other && probe.IsScene(frame.Width, pixels):
		return f.holds("The picture is %.0f %% smoother than with its bytes exchanged.", 100-100*given/other)
	case margin*other < given && probe.IsScene(frame.Width, swapped):
		return f.fails("The picture is %.0f %% smoother with its bytes exchanged.", 100-100*other/given).
			advise("Give the other one of --pixels gray16le and --pixels gray16be")
	}
	return f.unknown("The picture does not show the order.").advise(sceneAdvice)
}

// judgeBareSize compares the stated size with the probe's, as any bytes make frames of any size.
func judgeBareSize(f Finding, v *Video, found *probe.Report) Finding {
	const remedy = "Take " + videoName + " out of the report: camtap probe prints the flags for it."
	seen := pictureOf(found.Picture)
	width, _ := strconv.Atoi(v.Settings["width"])
	height, _ := strconv.Atoi(v.Settings["height"])
	switch {
	case found.Interface != v.Link || !probe.IsScene(seen.width, seen.pixels):
	case found.Width == width && found.Height == height:
		return f.holds("camtap probe also finds %s of %d × %d.", found.Link, width, height)
	case found.Width != width && v.Frame != nil &&
		probe.Roughness(v.Frame.Width, v.Frame.values()) > 1.05*probe.Roughness(seen.width, seen.pixels):
		return f.fails("The picture is smoother with %s.", found.Decoder).advise(remedy)
	}
	return f.unknown("They look like %s of %d × %d.", found.Link, found.Width, found.Height).advise(remedy)
}
