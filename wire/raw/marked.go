package raw

import "fmt"

// markerFramer finds frames that start with a marker. Pixels may look like one, so a marker
// is believed only if another follows it at the distance of one frame.
type markerFramer struct {
	*stream
	inStep bool  // the buffer starts with a frame
	lostAt int64 // where the last frame that had the wrong length began, or -1

	// What a search has seen, for the error about a stream with no frame.
	markerAt, spacing, lastSpacing int64
	ambiguous                      bool
}

func (m *markerFramer) reset() { m.inStep, m.lostAt, m.markerAt = false, -1, -1 }

func (m *markerFramer) loseStep() {} // takeFrame finds the gap, and drops its frame

func (m *markerFramer) describeSeen() string {
	switch {
	case m.ambiguous:
		return fmt.Sprintf("; the marker %v is at more than one place in each frame: give a longer one", m.Marker)
	case m.spacing > 0:
		return fmt.Sprintf("; the markers are %d bytes apart: check the size, the pixels, the header and the trailer", m.spacing)
	}
	return fmt.Sprintf("; the marker %v does not repeat: its bytes go in the order that they arrive", m.Marker)
}

func (m *markerFramer) parse(buf []byte, offset int64, final bool) (used, need int) {
	for need == 0 {
		var n int
		if m.inStep {
			n, need = m.takeFrame(buf[used:], offset+int64(used), final)
		} else {
			n, need = m.search(buf[used:], offset+int64(used), final)
		}
		used += n
	}
	return used, need
}

// takeFrame judges the frame at the start of buf.
func (m *markerFramer) takeFrame(buf []byte, offset int64, final bool) (used, need int) {
	if !m.a.Open() {
		m.a.Begin(m.kind) // now, so that it has the time of its first bytes
	}
	if need = m.period + m.Marker.Len(); len(buf) < m.period || len(buf) < need && !final {
		return 0, need
	}
	nextIsLost := m.gaps.touch(offset+int64(m.period), m.Marker.Len())
	if m.gaps.cut(offset, m.period) || !nextIsLost && !m.Marker.starts(buf[m.period:]) {
		m.a.Resync("the next marker is not where it should be")
		m.a.End()
		m.a.Skip(1)
		m.inStep, m.lostAt = false, offset
		return 1, 0
	}
	for y := range m.kind.Height {
		at := m.Header + y*m.Stride
		m.addRow(y, buf[at:], offset+int64(at))
	}
	m.a.End()
	return m.period, 0
}

// search passes over bytes up to a marker that surely starts a frame.
func (m *markerFramer) search(buf []byte, offset int64, final bool) (used, need int) {
	defer func() { m.a.Skip(used) }()
	at := m.Marker.index(buf)
	if at < 0 {
		used = max(0, len(buf)-m.Marker.Len()+1)
		return used, len(buf) - used + 1
	}
	m.measureSpacing(offset + int64(at))
	rest := buf[at:]
	if need = m.period + m.Marker.Len(); len(rest) < need && !final || len(rest) < m.period {
		return at, need
	}
	if !m.Marker.starts(rest[m.period:]) {
		return at + 1, 0
	}
	// A still picture repeats as the marker does. Only a marker at a capture's first byte needs no second test.
	if offset+int64(at) > int64(m.skip) {
		if need += m.period - 1; len(rest) < need && !final {
			return at, need
		}
		if m.ambiguous = m.hasSecondMarker(rest) || m.ambiguous && len(rest) < need; m.ambiguous {
			return at + m.period, 0
		}
	}
	if m.lostAt >= 0 {
		periods := (offset + int64(at) - m.lostAt + int64(m.period)/2) / int64(m.period)
		m.a.CountLost(int(max(0, periods-1)))
	}
	m.inStep = true
	return at, 0
}

// hasSecondMarker reports whether the frame at the start of buf holds another marker that also repeats.
func (m *markerFramer) hasSecondMarker(buf []byte) bool {
	size := m.Marker.Len()
	frame := buf[:min(len(buf)-m.period, m.period+size-1)]
	for at := 1; at < len(frame); at++ {
		i := m.Marker.index(frame[at:])
		if i < 0 {
			break
		}
		if at += i; m.Marker.starts(buf[at+m.period:]) {
			return true
		}
	}
	return false
}

func (m *markerFramer) measureSpacing(at int64) {
	if m.markerAt >= 0 && at > m.markerAt {
		if at-m.markerAt == m.lastSpacing || m.lastSpacing == 0 {
			m.spacing = at - m.markerAt
		}
		m.lastSpacing = at - m.markerAt
	}
	m.markerAt = at
}
