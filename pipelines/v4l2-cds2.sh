#!/bin/sh
# A MicroIII's CDS_2 through a V4L2 driver, whatever the driver calls the bytes: -m prints the temperatures once a second.
exec gst-launch-1.0 -m v4l2capture device="${1:?give the V4L2 device}" ! grayextract pixels=gray16le ! cds2split ! thermalscale scale=iray ! thermalmeasure interval=1000 ! thermalagc ! thermalpalette ! videoconvert ! autovideosink
