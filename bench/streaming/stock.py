"""Serves a pipeline with gst-rtsp-server. Arguments: the description, then "paced" or "unpaced"."""

import sys

import gi

gi.require_version("Gst", "1.0")
gi.require_version("GstRtspServer", "1.0")
from gi.repository import GLib, Gst, GstRtspServer  # noqa: E402


def main(description: str, paced: bool) -> None:
    Gst.init(None)
    factory = GstRtspServer.RTSPMediaFactory()
    factory.set_launch(f"( {description} ! rtph264pay name=pay0 config-interval=-1 aggregate-mode=zero-latency )")
    factory.set_shared(True)
    server = GstRtspServer.RTSPServer(address="127.0.0.1", service="0")
    server.get_mount_points().add_factory("/live", factory)
    # Each PLAY turns rate control on, so it is set after that.
    server.connect("client-connected", lambda _, client: client.connect(
        "play-request", lambda _, request: request.media.set_rate_control(paced)))
    server.attach(None)
    print(f"url = rtsp://127.0.0.1:{server.get_bound_port()}/live", flush=True)
    GLib.MainLoop().run()


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2] == "paced")
