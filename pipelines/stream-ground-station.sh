#!/bin/sh
# Send bare RTP to QGroundControl or Mission Planner on this machine, which may start at any time.
# To watch without either: gst-launch-1.0 udpsrc port=5600 caps=application/x-rtp ! rtph264depay ! avdec_h264 ! videoconvert ! autovideosink sync=false
exec gst-launch-1.0 camsimsrc camera=lgc6122 interface=lvdsf ! lvdsfparse ! thermalagc ! thermalpalette ! video/x-raw,format=I420 ! x264enc tune=zerolatency speed-preset=superfast ! video/x-h264,profile=constrained-baseline ! camrtspsink port=0 publish=rtp://127.0.0.1:5600
