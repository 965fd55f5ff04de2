package console

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"strings"
	"testing"
)

func TestEventsAreCompressedOnlyIfThatIsAccepted(t *testing.T) {
	server := newServer(newClient(t, Options{}))
	for accepted, want := range map[string]string{
		"gzip, deflate, br": "gzip", "br, GZip; q=0.5": "gzip", "identity": "", "br, gzip;q=0": "", "gzipped": "",
	} {
		request, _ := http.NewRequestWithContext(t.Context(), http.MethodGet, server.URL+"/api/events", nil)
		request.Header.Set("Accept-Encoding", accepted)
		response, err := server.Client().Do(request)
		if err != nil {
			t.Fatal(err)
		}
		start := make([]byte, 2)
		_, err = io.ReadFull(response.Body, start)
		response.Body.Close()
		if got := response.Header.Get("Content-Encoding"); err != nil || got != want || (string(start) == "ev") != (want == "") {
			t.Errorf("%q gets encoding %q, starting %q (%v)", accepted, got, start, err)
		}
	}
}

func TestEachCompressedPieceIsSmallAndReadableAtOnce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	// The longer is more than deflate can refer back over.
	for _, words := range []int{200, 8000} {
		var common strings.Builder
		for range words {
			fmt.Fprintf(&common, "%x ", random.Uint32())
		}
		var stream, other gzipStream
		var wire bytes.Buffer
		var reader *gzip.Reader
		for i := range 5 {
			piece := fmt.Appendf(nil, "%d %s", i, &common)
			other.encode([]byte("another listener borrows the compressor"))
			size, _ := wire.Write(stream.encode(piece))
			if i > 0 && words == 200 && size > len(piece)/20 {
				t.Errorf("piece %d of %d bytes takes %d", i, len(piece), size)
			}
			if reader == nil {
				reader, _ = gzip.NewReader(&wire)
			}
			got := make([]byte, len(piece))
			if _, err := io.ReadFull(reader, got); err != nil || !bytes.Equal(got, piece) {
				t.Fatalf("piece %d reads as %.40q (%v)", i, got, err)
			}
		}
		wire.Write(stream.end())
		if rest, err := io.ReadAll(reader); err != nil || len(rest) > 0 {
			t.Errorf("the stream ends with %q (%v)", rest, err)
		}
	}
}
