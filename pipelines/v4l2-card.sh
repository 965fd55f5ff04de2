#!/bin/sh
# An LGC6122 behind an analogue or SDI capture card, interlaced or not: the picture is cut from the middle of the raster.
exec gst-launch-1.0 v4l2capture device="${1:?give the V4L2 device}" ! grayextract raster-picture=640x512 ! thermalagc ! thermalpalette ! videoconvert ! autovideosink
