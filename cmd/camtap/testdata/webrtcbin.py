"""Plays a WHEP URL with GStreamer's webrtcbin, and prints the size of each frame that it decodes.

Usage: webrtcbin.py URL BUNDLE-POLICY MEDIUM...
"""

import sys
import threading
import urllib.request

import gi

gi.require_version("Gst", "1.0")
gi.require_version("GstSdp", "1.0")
gi.require_version("GstWebRTC", "1.0")
from gi.repository import Gst, GstSdp, GstWebRTC  # noqa: E402

CAPS = {
    "audio": "application/x-rtp,media=audio,encoding-name=OPUS,payload=111,clock-rate=48000,encoding-params=(string)2",
    "video": "application/x-rtp,media=video,encoding-name=H264,payload=96,clock-rate=90000,"
    "packetization-mode=(string)1",
}


def call(webrtc: Gst.Element, signal: str, argument: object) -> Gst.Promise:
    promise = Gst.Promise.new()
    webrtc.emit(signal, argument, promise)
    promise.wait()
    return promise


def negotiate(webrtc: Gst.Element, url: str) -> None:
    gathered = threading.Event()

    def note_gathering(*_: object) -> None:
        if webrtc.props.ice_gathering_state == GstWebRTC.WebRTCICEGatheringState.COMPLETE:
            gathered.set()

    webrtc.connect("notify::ice-gathering-state", note_gathering)
    # Each of these owns the next, so each needs a name that keeps it alive.
    promise = call(webrtc, "create-offer", None)
    reply = promise.get_reply()
    call(webrtc, "set-local-description", reply.get_value("offer"))
    gathered.wait()
    offer = webrtc.props.local_description
    request = urllib.request.Request(url, offer.sdp.as_text().encode(), {"Content-Type": "application/sdp"})
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as response:
        _, sdp = GstSdp.SDPMessage.new_from_text(response.read().decode())
    call(webrtc, "set-remote-description", GstWebRTC.WebRTCSessionDescription.new(GstWebRTC.WebRTCSDPType.ANSWER, sdp))


def main(url: str, bundle_policy: str, *media: str) -> None:
    Gst.init(None)
    pipeline = Gst.parse_launch(
        f"webrtcbin name=webrtc bundle-policy={bundle_policy} "
        "rtph264depay name=depay ! decodebin ! video/x-raw ! appsink name=frames sync=false async=false"
    )
    webrtc = pipeline.get_by_name("webrtc")
    webrtc.connect("pad-added", lambda _, pad: pad.link(pipeline.get_by_name("depay").get_static_pad("sink")))
    pipeline.set_state(Gst.State.PLAYING)
    for medium in media:
        caps = Gst.Caps.from_string(CAPS[medium])
        webrtc.emit("add-transceiver", GstWebRTC.WebRTCRTPTransceiverDirection.RECVONLY, caps)
    negotiate(webrtc, url)
    count = 0
    while sample := pipeline.get_by_name("frames").emit("pull-sample"):
        count += 1
        caps = sample.get_caps()
        size = caps.get_structure(0)
        print(f"frame {count}: {size.get_value('width')}x{size.get_value('height')}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
