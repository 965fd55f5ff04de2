package assembly

// LossFault is the damage of a frame that a reported loss has touched.
const LossFault = "bytes were lost on the way"

// loss is where in the stream bytes are known to be missing. The rest of the stream may
// look sound: a loss of whole lines can join two frames into one of the right size.
type loss struct {
	first, last int64
	pending     bool // no row has ended after it yet
	uncounted   bool // no frame has been counted as damaged since
	recent      bool // no good frame has been sent since
	frames      int  // counted as lost since then, and not yet seen in a sensor's numbering
}

func (a *Assembler) noteLoss(at, bytes int64) {
	if !a.loss.pending {
		a.loss.first = at
	}
	a.loss = loss{first: a.loss.first, last: at, pending: true, uncounted: true, recent: true, frames: a.loss.frames}
	if period := int64(a.meter.FrameBytes); period > 0 {
		frames := int(min(bytes/period, maxCount))
		a.CountLost(frames)
		a.loss.frames = min(a.loss.frames+frames, maxCount)
	}
}

// checkLoss marks the row that ends at this offset as damaged, if a loss lies in it or just before it.
func (a *Assembler) checkLoss(offset int64) {
	if a.loss.pending && offset > a.loss.first {
		a.MarkDamaged(LossFault)
		a.loss.pending = offset <= a.loss.last
		a.meter.firstRowAt = 0 // this frame's length says nothing of the link's
	}
}

// mayLackBytes reports whether a loss may have touched the frame that ends now.
func (a *Assembler) mayLackBytes() bool {
	return a.rows > 0 && (a.loss.pending || a.loss.uncounted || a.loss.recent && a.cut)
}

// CountLost counts frames of which nothing could be used.
func (a *Assembler) CountLost(frames int) {
	a.stats.Lost += uint64(frames)
	a.stats.Dropped += uint64(frames)
	a.gap = min(a.gap+frames, maxCount)
}
