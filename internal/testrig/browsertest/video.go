package browsertest

import (
	"bytes"
	"encoding/base64"
	"image"
	"image/png"
)

const videoIsPlaying = `document.querySelector("video").getVideoPlaybackQuality().totalVideoFrames > 0`

const grabVideoFrame = `(() => {
	const video = document.querySelector("video");
	const canvas = document.createElement("canvas");
	canvas.width = video.videoWidth;
	canvas.height = video.videoHeight;
	canvas.getContext("2d").drawImage(video, 0, 0);
	return canvas.toDataURL("image/png").split(",")[1];
})()`

// WaitForVideo waits until the page's video element has decoded a picture.
func (b *Browser) WaitForVideo() error {
	return b.WaitFor(`document.querySelector("video").videoWidth > 0 && ` + videoIsPlaying)
}

// VideoFrame returns the picture that the page's video element shows, at its decoded size.
func (b *Browser) VideoFrame() (image.Image, error) {
	encoded, err := Eval[string](b, grabVideoFrame)
	if err != nil {
		return nil, err
	}
	file, err := base64.StdEncoding.DecodeString(encoded)
	if err != nil {
		return nil, err
	}
	return png.Decode(bytes.NewReader(file))
}
