package console

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"image"
	"image/png"
	"net/http"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/camtap/camtap/imaging"
)

// frameCache spares a copy of the frame for each of many points that are read at once.
type frameCache struct {
	mu    sync.Mutex
	frame imaging.Snapshot
	taken time.Time
}

func (h *Handler) latestFrame() (imaging.Snapshot, error) {
	const freshFor = 20 * time.Millisecond
	status, err := h.measuringStatus()
	if err != nil {
		return imaging.Snapshot{}, err
	}
	if status.signal() != signalLive {
		return imaging.Snapshot{}, ErrNoFrame
	}
	cache := &h.frames
	cache.mu.Lock()
	defer cache.mu.Unlock()
	if time.Since(cache.taken) > freshFor {
		frame, err := h.backend.Snapshot()
		if err != nil {
			return imaging.Snapshot{}, err
		}
		cache.frame, cache.taken = frame, time.Now()
	}
	return cache.frame, nil
}

func (h *Handler) getPoint(r *http.Request) (any, error) {
	frame, err := h.latestFrame()
	if err != nil {
		return nil, err
	}
	x, err := queryInt(r, "x", 0, frame.Plane.Width-1)
	if err != nil {
		return nil, err
	}
	y, err := queryInt(r, "y", 0, frame.Plane.Height-1)
	if err != nil {
		return nil, err
	}
	count := frame.Plane.At(x, y)
	point := map[string]any{"x": x, "y": y, "count": count, "value": rounded(frame.Scale.Value(float64(count))), "unit": frame.Scale.Unit()}
	if frame.Scale.OverRange(count, frame.Depth) {
		point["over_range"] = true
	}
	return point, nil
}

func (h *Handler) serveSnapshot(w http.ResponseWriter, _ *http.Request) error {
	frame, err := h.latestFrame()
	if err != nil {
		return err
	}
	file, err := encodePNG(frame)
	if err != nil {
		return err
	}
	writeFile(w, "image/png", ".png", file)
	return nil
}

// encodePNG stores the counts unchanged, with what is needed to read them in text chunks.
func encodePNG(frame imaging.Snapshot) ([]byte, error) {
	picture := image.NewGray16(frame.Plane.Bounds())
	for y := range frame.Plane.Height {
		row := picture.Pix[y*picture.Stride:]
		for x, count := range frame.Plane.Row(y) {
			binary.BigEndian.PutUint16(row[2*x:], count)
		}
	}
	var file bytes.Buffer
	if err := (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(&file, picture); err != nil {
		return nil, err
	}
	chunks := textChunk("bpp", float64(frame.Depth))
	if frame.Scale.Radiometric() {
		chunks = slices.Concat(chunks, textChunk("temp-scale", frame.Scale.Step), textChunk("temp-offset", frame.Scale.Offset))
	}
	const afterHeader = 8 + 25 // the signature and IHDR
	return slices.Insert(file.Bytes(), afterHeader, chunks...), nil
}

func textChunk(keyword string, value float64) []byte {
	text := keyword + "\x00" + strconv.FormatFloat(value, 'f', -1, 64)
	chunk := append(binary.BigEndian.AppendUint32(nil, uint32(len(text))), "tEXt"+text...)
	return binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(chunk[4:]))
}
