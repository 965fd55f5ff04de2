package console

import (
	"bytes"
	"compress/flate"
	"encoding/binary"
	"hash/crc32"
	"net/http"
	"strconv"
	"strings"
	"sync"
)

func acceptsGzip(r *http.Request) bool {
	for coding := range strings.SplitSeq(strings.ToLower(strings.Join(r.Header.Values("Accept-Encoding"), ",")), ",") {
		name, weight, weighted := strings.Cut(strings.ReplaceAll(coding, " ", ""), ";q=")
		if name == "gzip" {
			q, _ := strconv.ParseFloat(weight, 64)
			return !weighted || q > 0
		}
	}
	return false
}

var compressors = sync.Pool{New: func() any {
	compressor, _ := flate.NewWriter(nil, flate.DefaultCompression) // fails only for an unknown level
	return compressor
}}

// gzipStream compresses pieces that each resemble the one before, and that must each be readable on arrival.
//
// A gzip.Writer would hold most of a megabyte for each listener. This holds only the
// previous piece, and shows it to a borrowed compressor for the next to refer to.
type gzipStream struct {
	previous  []byte
	out       bytes.Buffer
	sum, size uint32
}

// encode returns the stream's next bytes, which hold until the next call.
func (g *gzipStream) encode(piece []byte) []byte {
	compressor := compressors.Get().(*flate.Writer)
	defer compressors.Put(compressor)
	compress := func(data []byte) {
		_, _ = compressor.Write(data) // a buffer takes every write
		_ = compressor.Flush()
	}
	compressor.Reset(&g.out)
	compress(g.previous)
	g.out.Reset()
	if g.previous == nil {
		g.out.WriteString("\x1f\x8b\x08\x00\x00\x00\x00\x00\x00\xff") // deflate, with no name or time
	}
	compress(piece)
	g.previous = append(g.previous[:0], piece...)
	g.sum, g.size = crc32.Update(g.sum, crc32.IEEETable, piece), g.size+uint32(len(piece))
	return g.out.Bytes()
}

// end returns an empty final block, and the trailer.
func (g *gzipStream) end() []byte {
	return binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32([]byte{3, 0}, g.sum), g.size)
}
