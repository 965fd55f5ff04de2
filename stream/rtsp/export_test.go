package rtsp

import (
	"time"

	"github.com/camtap/camtap/stream"
)

// ServeWithTimeouts is [Serve] with less patience.
func ServeWithTimeouts(feed *stream.Feed, endpoint stream.Endpoint, gone, idle time.Duration) (*Mount, error) {
	return newMount(feed, endpoint, timeouts{check: 100 * time.Millisecond, gone: gone, idle: idle, write: gone})
}
