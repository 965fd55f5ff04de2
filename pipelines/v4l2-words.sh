#!/bin/sh
# A USB thermal camera whose "YUYV" frame is a preview above 16-bit temperatures in 1/64 kelvin: -m prints them once a second.
exec gst-launch-1.0 -m v4l2capture device="${1:?give the V4L2 device}" size=256x384 ! grayextract pixels=gray16le window="0 192 256 192" ! thermalscale scale=linear temp-scale=0.015625 temp-offset=-273.15 ! thermalmeasure interval=1000 ! thermalagc ! thermalpalette ! videoconvert ! autovideosink
