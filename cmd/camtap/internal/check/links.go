package check

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"

	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/bt1120"
	"github.com/camtap/camtap/wire/bt656"
)

func needFrames(f Finding) Finding {
	return f.unknown("The bytes hold too few whole frames.").advise("This needs video that works.")
}

func judgeFieldOrder(v *Video) Finding {
	stated := "0"
	if v.Settings["top-field"] == "1" {
		stated = "1"
	}
	f := claim("field-order", "BT.656's field "+stated+" holds the top row.")
	frames, _ := decode(v.Bytes, func(out wire.Output, options wire.Options) (wire.Decoder, error) {
		return bt656.NewDecoder(out, bt656.Config{Options: options})
	}, 2)
	switch {
	case len(frames) > 0 && !frames[0].interlaced:
		return f.unknown("The video is progressive, so it has no fields.").advise("This matters only for interlaced video.")
	case len(frames) < 2 || len(frames[0].pixels) != len(frames[1].pixels):
		return needFrames(f)
	}
	// step compares each row of field 1 with the row that lies so far below it in a frame.
	step := func(frame, rows int) (sum float64) {
		width, pixels := frames[0].width, frames[0].pixels
		for y := 5; y+4 < frames[0].height; y += 2 {
			for i := y * width; i < (y+1)*width; i++ {
				sum += math.Abs(float64(pixels[i]) - float64(frames[frame].pixels[i+rows*width]))
			}
		}
		return sum
	}
	// Exchanging the fields makes the row three above a neighbour, in place of the row below.
	smooth, rough, top := step(0, 1), step(0, -3), "0"
	if rough < smooth {
		smooth, rough, top = rough, smooth, "1"
	}
	const margin = 1.1
	switch {
	case rough <= margin*smooth+float64(len(frames[0].pixels))/100:
		return f.unknown("The picture is about as smooth in either order.").advise(sceneAdvice)
	// The fields must lie between each other. A view that moves four rows a frame imitates the other order.
	case max(smooth, step(0, -1)) > step(0, 2) || margin*step(1, 0) > min(step(1, 4), step(1, -4)):
		return f.unknown("The picture moves too much.").advise(sceneAdvice)
	}
	const evidence = "With field %s on top, the steps between rows are %.0f %% smaller."
	if top == stated {
		return f.holds(evidence, top, 100-100*smooth/rough)
	}
	return f.fails(evidence, top, 100-100*smooth/rough).advise("Add --set parser.top-field=%s", top)
}

func judgeLumaByte(v *Video) Finding {
	stated, other := "low", "high"
	if v.Settings["luma-byte"] == "high" {
		stated, other = other, stated
	}
	f := claim("luma-byte", "BT.1120's luma is the "+stated+" byte.")
	varies, neutral := map[string]bool{}, map[string]bool{}
	for name, luma := range map[string]bt1120.LumaByte{"low": bt1120.Low, "high": bt1120.High} {
		frames, _ := decode(v.Bytes, func(out wire.Output, options wire.Options) (wire.Decoder, error) {
			return bt1120.NewDecoder(out, bt1120.Config{Options: options, Luma: luma})
		}, 1)
		if frames == nil {
			return needFrames(f)
		}
		// The border round a picture may have the two the other way round.
		const reach, noColour = 64, 0x80
		centre := frames[0].around(frames[0].width/2, frames[0].height/2, reach)
		varies[name] = slices.Min(centre) != slices.Max(centre)
		neutral[name] = !varies[name] && centre[0] == noColour
	}
	const evidence = "The %s byte varies, and the %s byte stays 0x80."
	switch {
	case varies[stated] && neutral[other]:
		return f.holds(evidence, stated, other)
	case varies[other] && neutral[stated]:
		return f.fails(evidence, other, stated).advise("Add --set parser.luma-byte=%s. Left on auto, the parser finds this out only from a grey picture.", other)
	}
	return f.unknown("The centre of the picture is flat or in colour.").advise("Choose `polarity white-hot`. %s", sceneAdvice)
}

func judgeCMLLength(v *Video) Finding {
	f := claim("cml-length", "The LENGTH of a CML packet counts words, and includes the header.")
	const headerWords, info, firstRow, lastRow, enough = 6, 0x5001, 0x5002, 0x5004, 16
	var inWords, inBytes, rows, width, length int
	for packet := range bytes.SplitSeq(v.Bytes, []byte{0x3A, 0xC5, 0x5C, 0xA3, 0x3A, 0xC5}) {
		if len(packet) < 8 {
			continue
		}
		word := func(i int) int { return int(binary.LittleEndian.Uint16(packet[2*i:])) }
		if word(0) == info {
			width = word(3)
		} else if width > 0 && word(0) >= firstRow && word(0) <= lastRow {
			switch rows, length = rows+1, word(1); length {
			case headerWords + width:
				inWords++
			case 2 * (headerWords + width):
				inBytes++
			}
		}
	}
	most := func(count int) bool { return 10*count >= 9*rows }
	switch {
	case rows < enough:
		return f.unknown("The bytes hold too few rows after a frame's information packet.").advise("This needs video that works.")
	case most(inWords):
		return f.holds("%d rows of %d words have a LENGTH of %d.", inWords, width, headerWords+width)
	case most(inBytes):
		return f.fails("It counts bytes in %d rows.", inBytes).advise("Nothing needs to change: the parser accepts this too.")
	case most(rows - inWords - inBytes):
		return f.fails("A row of %d words has a LENGTH of %d.", width, length).advise("The parser cannot read such rows.")
	}
	return f.unknown("The rows disagree.").advise("This needs video without damage.")
}

func judgeHorizonSize(v *Video, _ *transcript) Finding {
	f := claim("picture-size", "The sensor's picture is 640 × 512.")
	variant, err := v.variant()
	if err != nil {
		return f.unknown("Only the sensor's own link shows its size.").advise("Give its LVDS video as --input.")
	}
	frames, _ := decode(v.Bytes, variant.NewDecoder, 2)
	if len(frames) < 2 || frames[0].width != frames[1].width || frames[0].height != frames[1].height {
		return needFrames(f)
	}
	if frames[0].width != 640 || frames[0].height != 512 {
		return f.fails("Two frames measure %d × %d.", frames[0].width, frames[0].height).
			advise("The video is not affected. The region commands stop at 639 and 511: beyond that, use `raw`.")
	}
	return f.holds("Two frames measure 640 × 512.")
}
