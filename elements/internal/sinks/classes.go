// Package sinks holds the RTSP and WebRTC sinks.
package sinks

import "github.com/camtap/camtap/elements/internal/gstkit"

const anyH264 = "video/x-h264, stream-format={byte-stream, avc, avc3}, alignment=au"

// Classes lists the package's elements.
var Classes = []gstkit.Class{
	{
		Name:        "camrtspsink",
		Title:       "RTSP server",
		Kind:        "Sink/Network/Video",
		Description: "Serves one H.264 encode to RTSP players, over TCP and UDP",
		Pads:        []gstkit.PadTemplate{{Name: "sink", Sink: true, Caps: anyH264}},
		New:         gstkit.AsSink(newRTSPSink),
	},
	{
		Name:        "camwebrtcsink",
		Title:       "WebRTC server",
		Kind:        "Sink/Network/Video",
		Description: "Serves one H.264 encode to browsers by WHEP, with the camera's console and JSON API",
		Pads:        []gstkit.PadTemplate{{Name: "sink", Sink: true, Caps: anyH264}},
		Panel:       "Video",
		New:         gstkit.AsSink(newWebRTCSink),
	},
}
