package recording

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

func (h *Header) tracks() []byte {
	var period, codec []byte
	if len(h.Codec) > 0 {
		codec = element(idCodecPrivate, h.Codec)
	}
	if h.RateNum > 0 {
		period = number(idDefaultDuration, time.Second*time.Duration(h.RateDen)/time.Duration(h.RateNum))
	}
	const videoTrack = 1
	return element(idTracks, element(idTrackEntry,
		number(idTrackNumber, track), number(idTrackUID, track), number(idTrackType, videoTrack),
		number(idFlagLacing, 0), number(idMaxBlockAdditionID, noteID), period, text(idCodecID, "V_FFV1"),
		element(idVideo, number(idPixelWidth, h.Width), number(idPixelHeight, h.Height)), codec))
}

func (h *Header) tags() []byte {
	content := element(idTargets)
	add := func(name, value string) {
		content = append(content, element(idSimpleTag, text(idTagName, name), text(idTagString, value))...)
	}
	add(tagVersion, strconv.Itoa(Version))
	add(tagFramerate, fmt.Sprintf("%d/%d", h.RateNum, h.RateDen))
	if h.Pixels.Depth != 0 {
		add(tagDepth, strconv.Itoa(h.Pixels.Depth))
	}
	if h.Pixels.Scale.Step != 0 {
		add(tagTempScale, strconv.FormatFloat(h.Pixels.Scale.Step, 'g', -1, 64))
		add(tagTempOffset, strconv.FormatFloat(h.Pixels.Scale.Offset, 'g', -1, 64))
	}
	return element(idTags, element(idTag, content))
}

// readTrack fills in the size and the codec's configuration, and returns the
// number of the first FFV1 track.
func (h *Header) readTrack(tracks body) (int64, error) {
	for entry := range tracks.all(idTrackEntry) {
		codec := entry.child(idCodecPrivate)
		// Remuxers may wrap FFV1 as a Video for Windows codec.
		const bitmapInfoSize, fourCC = 40, 16
		if len(codec) > bitmapInfoSize && bytes.HasPrefix(codec[fourCC:], []byte("FFV1")) {
			codec = codec[bitmapInfoSize:]
		} else if string(entry.child(idCodecID)) != "V_FFV1" {
			continue
		}
		video := entry.child(idVideo)
		width, height := video.child(idPixelWidth).number(), video.child(idPixelHeight).number()
		if min(width, height) < 1 || max(width, height) > maxSide {
			return 0, fmt.Errorf("the frames are %d × %d: the limit is %d × %d", width, height, maxSide, maxSide)
		}
		h.Width, h.Height, h.Codec = int(width), int(height), codec
		return entry.child(idTrackNumber).number(), nil
	}
	return 0, errors.New("the recording has been converted: it no longer holds FFV1 video")
}

// readTags fills in the frame rate and the scale.
func (h *Header) readTags(tags body) error {
	values := map[string]string{tagDepth: "0", tagTempScale: "0", tagTempOffset: "0"}
	for tag := range tags.all(idTag) {
		for simple := range tag.all(idSimpleTag) {
			values[strings.ToUpper(string(simple.child(idTagName)))] = string(simple.child(idTagString))
		}
	}
	switch version, ok := values[tagVersion]; {
	case !ok:
		return ErrNotRecording
	case version != strconv.Itoa(Version):
		return fmt.Errorf("the recording has format version %q, and this camtap reads up to %d: upgrade it", version, Version)
	}
	var num, den int32
	_, err := fmt.Sscanf(values[tagFramerate]+" "+values[tagDepth]+" "+values[tagTempScale]+" "+values[tagTempOffset],
		"%d/%d %d %g %g", &num, &den, &h.Pixels.Depth, &h.Pixels.Scale.Step, &h.Pixels.Scale.Offset)
	if err != nil || num < 0 || den < 1 || !h.Pixels.valid() {
		return errors.New("the recording's CAMTAP tags are damaged")
	}
	h.RateNum, h.RateDen = int(num), int(den)
	return nil
}

func (s Pixels) valid() bool {
	sum := s.Scale.Step + s.Scale.Offset
	return s.Depth >= 0 && s.Depth <= 16 && !math.IsNaN(sum) && !math.IsInf(sum, 0)
}
