package check

import (
	"cmp"
	"context"
	"math"
	"strings"
)

const sceneAdvice = "Point the camera at a still scene with detail and contrast, and check again."

func judgeVideo(ctx context.Context, r *Report, t *transcript) []Finding {
	v := r.Video
	if v == nil && r.Camera == "sd16b" && len(t.sd16bEvents(0)) > 0 {
		v = videoOnPort(t)
	}
	findings := []Finding{judgeFrames(r.Camera, v)}
	if v == nil {
		v = &Video{}
	}
	// The SD16B's packets have only one layout.
	if len(v.Bytes) > 0 && (v.Frames == 0 || v.Link != "sd16b") {
		layout := judgeLayout(ctx, v)
		if layout.Verdict == DoesNotHold {
			if findings[0] = findings[0].advise("Put the layout right first."); findings[0].Verdict == Holds {
				findings[0].Verdict = CannotTell
			}
		}
		findings = append(findings, layout)
	}
	switch _, noLink := v.variant(); {
	case noLink != nil && v.Frame != nil && (v.Live || v.Link != ""): // not a recording
		findings = append(findings, judgeByteOrder(v.Frame))
	case v.Link == "bt656":
		findings = append(findings, judgeFieldOrder(v))
	case v.Link == "bt1120":
		findings = append(findings, judgeLumaByte(v))
	case v.Link == "cml":
		findings = append(findings, judgeCMLLength(v))
	case v.Link == "cameralink" && isIRay(r.Camera):
		findings = append(findings, judgeCameraLinkBits(v))
	}
	if judge := rulesFor(r.Camera).judgeVideo; judge != nil {
		findings = append(findings, judge(v, t))
	}
	return findings
}

// videoOnPort decodes the SD16B's serial line.
func videoOnPort(t *transcript) *Video {
	stream := t.stream
	if second := t.secondStart(); second >= 0 { // It may cost a frame, which is not the line's fault.
		stream = cut(t.camera, t.exchanges[:second]).stream
	}
	v := &Video{Link: "sd16b", Bytes: stream}
	variant, _ := v.variant()
	pictures, stats := decode(stream, variant.NewDecoder, math.MaxInt)
	if v.Frames, v.Damaged = len(pictures), int(stats.Damaged); v.Frames > 0 {
		v.Frame = &Frame{Width: pictures[0].width, Height: pictures[0].height}
	}
	return v
}

func judgeFrames(camera string, v *Video) Finding {
	f := claim("video", "Whole frames arrive.")
	switch {
	case v == nil && camera == "sd16b":
		return f.unknown("The port gave no video.").advise("It needs a working port at 8000000 baud. Video over SPI is not tried, as that begins with a reset.")
	case v == nil:
		return f.unknown("No input was given.").advise("Add --input, and --interface if the link is not the camera's usual one.")
	case v.Frames == 0 && len(v.Bytes) == 0 && v.Error == "":
		f = f.fails("Nothing arrived.").advise("Check the cable and the grabber, that the camera's output is on, and that it is not waiting for a trigger.")
	case v.Frames == 0 && v.Damaged == 0:
		return f.fails("%s", cmp.Or(v.Error, strings.Join(v.Warnings, "; "), "Bytes arrived, but no frame."))
	case v.Damaged > 0:
		f = f.fails("%d were whole, and %d damaged or lost.", v.Frames, v.Damaged).
			advise("Check the cable and its ground, and that the grabber and the host keep up.")
	case v.Error != "":
		f = f.fails("After %d whole frames: %s", v.Frames, v.Error)
	case v.Frame == nil:
		f = f.holds("%d came, and none was damaged.", v.Frames)
	default:
		f = f.holds("%d came, of %d × %d, and none was damaged.", v.Frames, v.Frame.Width, v.Frame.Height)
	}
	return withWarnings(f, v.Warnings)
}
