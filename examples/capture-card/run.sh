#!/bin/sh
# Control alone: the picture comes from a capture card (analogue, SDI, GMSL), and camctl adds the camera's serial
# line to the pipeline. The console at http://127.0.0.1:8889/ then has the camera's controls beside the video.
#
#   run.sh lgc6122 /dev/ttyUSB0                                    reads /dev/video0
#   run.sh lgc6122 /dev/ttyUSB0 v4l2capture device=/dev/video2     or any other source
set -eu
camera=${1:?give the model} port=${2:?give the serial device}
shift 2
[ $# -gt 0 ] || set -- v4l2capture device=/dev/video0

exec gst-launch-1.0 -m "$@" \
    ! camctl camera="$camera" port="$port" commands=shutter \
    ! videoconvert ! video/x-raw,format=I420 ! x264enc tune=zerolatency speed-preset=ultrafast \
    ! camwebrtcsink port="${HTTP_PORT:-8889}" ice-port=0
