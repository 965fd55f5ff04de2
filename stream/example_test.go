package stream_test

import (
	"fmt"
	"log"
	"net/url"

	"github.com/camtap/camtap/stream"
	"github.com/camtap/camtap/stream/rtsp"
)

// A feed takes H.264 from any encoder, and package rtsp offers it to players.
func Example() {
	feed := stream.NewFeed(stream.Options{
		RequestKeyframe: func() {}, // ask the encoder here, so that a new viewer need not wait
	})
	defer feed.Close()
	mount, err := rtsp.Serve(feed, stream.Endpoint{Address: "127.0.0.1", Port: 0, Path: "/thermal"})
	if err != nil {
		log.Panic(err)
	}
	defer mount.Close()

	// Write each frame as the encoder gives it, with its presentation time and its age.
	keyframe := []byte{
		0, 0, 1, 0x67, 0x42, 0xC0, 0x0A, 0xD9, 0x1E, 0xC0, 0x44, 0x00, 0x00, 0x03, 0x00, 0x04, 0x00, 0x00, 0x03, 0x00, 0xC8, 0x3C, 0x48, 0x99, 0x20, // SPS
		0, 0, 1, 0x68, 0xCB, 0x83, 0xCB, 0x20, // PPS
		0, 0, 1, 0x65, 0x88, 0x84, 0x0A, 0xF2, 0x62, 0x80, 0x01, 0x7C, // a grey picture
	}
	if err := feed.Write(keyframe, 0, 0); err != nil {
		log.Panic(err)
	}

	address, err := url.Parse(mount.URL()) // it has the free port that was taken
	if err != nil {
		log.Panic(err)
	}
	stats := feed.Stats()
	fmt.Printf("%d×%d by %s at %s\n", stats.Width, stats.Height, address.Scheme, address.Path)
	// Output: 16×16 by rtsp at /thermal
}
