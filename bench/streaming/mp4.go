package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/camtap/camtap/internal/testrig/browsertest"
)

// displayedCodes gives, for some milliseconds, the code in every fifth frame and its time on display by the wall clock.
// MP4 has no RTP timestamps to know a frame by, and reading every frame would slow the page.
const displayedCodes = `new Promise((resolve) => {
	const bits = %d, side = %d, video = document.querySelector("video"), shown = [];
	const canvas = document.createElement("canvas").getContext("2d", {willReadFrequently: true});
	let frames = 0;
	video.requestVideoFrameCallback(function note(_, frame) {
		video.requestVideoFrameCallback(note);
		if (frames++ %% 5) return;
		canvas.drawImage(video, 0, side / 4, bits * side, side / 2, 0, 0, bits, 1);
		const {data} = canvas.getImageData(0, 0, bits, 1);
		let code = 0;
		for (let bit = 0; bit < bits; bit++) code |= data[4 * bit] >> 7 << bit;
		shown.push([code, performance.timeOrigin + frame.expectedDisplayTime]);
	});
	setTimeout(() => resolve(shown), %d);
})`

func measureChromiumByMP4(ctx context.Context, r *rig, e runLength) (measured result, err error) {
	browser, err := browsertest.Launch()
	if err != nil {
		return measured, err
	}
	defer browser.Close()
	if err := browser.AddScript("delete window.RTCPeerConnection"); err != nil {
		return measured, err
	}
	// An endless response is not listed among the page's requests, so a join counts from the start of loading.
	if measured.joins, _, err = timePageJoins(ctx, r, browser, e.joins); err != nil {
		return measured, err
	}
	if err := sleep(ctx, warmUp); err != nil {
		return measured, err
	}
	shown, err := browsertest.Eval[[][2]float64](browser, fmt.Sprintf(displayedCodes, codeBits, codeSide, e.watch.Milliseconds()))
	for _, frame := range shown {
		at := time.UnixMicro(int64(frame[1] * 1000))
		if ended, ok := r.lastEnd(int(frame[0]), at); ok {
			measured.delays = append(measured.delays, at.Sub(ended))
		}
	}
	if err == nil && len(measured.delays) == 0 {
		err = errors.New("the browser showed no frame")
	}
	return measured, err
}
