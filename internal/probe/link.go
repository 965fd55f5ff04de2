package probe

import (
	"cmp"
	"slices"

	"github.com/camtap/camtap/wire/links"
)

// A link is one bus of a video link, with the ways in which it is miswired.
type link struct {
	title, layout string
	sync          links.Sync
	// variants are all those on the bus. variant decodes all the data that it can carry.
	variants []links.Variant
	variant  links.Variant
	// lanes cover the bits of a word that the parser reads.
	lanes []lane
	// data is how many of the lowest of those bits are pixel data.
	data int

	// packing, if set, is how many of the link's clocks are stored in one word.
	packing int

	// timed is set if only its timing marks the link: it has no codes.
	timed bool
	// lumaBesideChroma is set if each word has both, and not each in turn.
	lumaBesideChroma bool
	// freePolarity is set if nothing on the wire shows inverted data.
	freePolarity bool

	// candidates returns the wirings, beside the straight one, in which the link's
	// structure may appear in a view.
	candidates func(*view) []wiring
	// moves returns the wirings near w that have its structure but other pixels.
	moves func(w wiring, s *channelStats) []wiring
}

func (l *link) name() string  { return l.variant.Link }
func (l *link) wordSize() int { return l.variant.ClockBytes }

func (l *link) straight() wiring {
	last := l.lanes[len(l.lanes)-1]
	return wiring{pins: sequence(0, last.first+last.width)}
}

// must is for variants that this package has chosen.
func must(v links.Variant, err error) links.Variant {
	if err != nil {
		panic(err)
	}
	return v
}

// newLink chooses the search for a bus by its kind of sync.
func newLink(described links.Link, bus links.Bus) *link {
	l := &link{title: described.Title, layout: bus.Name, sync: bus.Sync, timed: !bus.Sync.HasCodes(), variants: described.VariantsOn(bus)}
	l.variant = slices.MaxFunc(l.variants, byStatedDepth)
	width := 0
	for _, signal := range bus.Signals {
		l.lanes = append(l.lanes, lane{signal.Name, width, signal.Bits})
		width += signal.Bits
	}
	switch first := bus.Signals[0].Bits; bus.Sync {
	case links.SerialPackets:
		l.title += " packets"
	case links.BusPackets:
		l.title, l.candidates = l.title+" packets", busCandidates(width)
	case links.TimingCodes:
		l.candidates, l.lumaBesideChroma = preambleCandidates(width), width == 16
	case links.WordCodes:
		l.candidates = busCandidates(width)
	case links.LaneCodes:
		l.candidates, l.moves = laneCodeCandidates, laneOrders
	case links.SyncLane:
		l.candidates, l.moves, l.data, l.freePolarity = syncLaneCandidates, twoLaneMoves(first), 2*first, true
	case links.SyncWord:
		l.candidates, l.moves, l.data, l.freePolarity = syncWordCandidates, twoLaneMoves(first), 2*first, true
	case links.PortStrobes:
		l.candidates = cameraLinkCandidates
	case links.Strobes:
		l.title = "parallel " + l.title
		l.candidates, l.moves, l.data, l.freePolarity = cmosCandidates(first), busMoves(first), first, true
	}
	return l
}

// statedDepth is zero for a link whose parser is not told the depth.
func statedDepth(v links.Variant) int { return v.Settings().Int("depth") }

func byStatedDepth(a, b links.Variant) int { return statedDepth(a) - statedDepth(b) }

// codedLinks have codes that nothing else imitates, and timedLinks do not. Each is in order of how much it
// demands of a capture. So BT.1120 comes before BT.656, whose codes it has in each byte.
var codedLinks, timedLinks = func() (coded, timed []*link) {
	var all []*link
	for _, described := range links.Links() {
		for _, bus := range described.Buses {
			all = append(all, newLink(described, bus))
		}
	}
	slices.SortStableFunc(all, func(a, b *link) int { return cmp.Or(cmp.Compare(a.sync, b.sync), b.wordSize()-a.wordSize()) })
	firstTimed := slices.IndexFunc(all, func(l *link) bool { return l.timed })
	return all[:firstTimed:firstTimed], all[firstTimed:]
}()

// The CMOS buses are also looked for on loose wires.
var cmos16, cmos32 = cmosLink(2), cmosLink(4)

func cmosLink(wordSize int) *link {
	return timedLinks[slices.IndexFunc(timedLinks, func(l *link) bool { return l.name() == "cmos" && l.wordSize() == wordSize })]
}
