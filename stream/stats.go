package stream

import "time"

// Stats describes one [Feed]. Counters run from the moment it was made.
type Stats struct {
	// Protocol is "rtsp" or "webrtc".
	Protocol string
	// Viewers is the number watching now.
	Viewers int
	// Frames, Keyframes and Bytes count what the encoder delivered.
	Frames, Keyframes, Bytes uint64
	// KeyframeRequests counts the requests passed to the encoder.
	KeyframeRequests uint64
	// SkippedFrames counts frames that slow viewers missed, summed over viewers.
	SkippedFrames uint64
	// DroppedViewers counts viewers cut off for not reading.
	DroppedViewers uint64
	// FrameRate (frames a second) and Bitrate (bits a second) cover about the
	// last second. Both fall to zero when frames stop.
	FrameRate, Bitrate float64
	// Delay is the smoothed time from a frame's capture to its arrival here.
	Delay time.Duration
	// LastFrame is when the latest frame arrived: zero before the first.
	LastFrame time.Time
	// Width and Height are the coded picture's: zero before the first keyframe.
	Width, Height int
	// Publishing is true while a media server is receiving the feed.
	Publishing bool
	// TargetBitrate is what the encoder has been set to, and MaxBitrate the most that it may be, in
	// bits a second. They are left for the encoder's owner to fill, and are zero if it does not.
	TargetBitrate, MaxBitrate int
}

// rateMeter measures frames and bits a second over windows of a second or more.
type rateMeter struct {
	start         time.Time
	window        time.Duration // the length of the last whole one
	frames, bytes int
	frameRate     float64
	bitrate       float64
}

func (m *rateMeter) add(size int, now time.Time) {
	if m.start.IsZero() {
		m.start = now
		return
	}
	m.frames++
	m.bytes += size
	if window := now.Sub(m.start); window >= time.Second {
		*m = rateMeter{
			start:     now,
			window:    window,
			frameRate: float64(m.frames) / window.Seconds(),
			bitrate:   float64(8*m.bytes) / window.Seconds(),
		}
	}
}

func (m *rateMeter) read(now time.Time) (frameRate, bitrate float64) {
	if now.Sub(m.start) > m.window+time.Second {
		return 0, 0
	}
	return m.frameRate, m.bitrate
}
