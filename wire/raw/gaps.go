package raw

import (
	"slices"
	"sort"
)

// A gap is a stretch of the stream that holds filler in place of lost bytes.
// An empty one marks a loss of unknown size.
type gap struct{ from, to int64 }

// gaps are in order, and do not overlap.
type gaps []gap

func (g *gaps) add(at, n int64) {
	if lost := (gap{at, at + n}); len(*g) == 0 || (*g)[len(*g)-1] != lost {
		*g = append(*g, lost)
	}
}

// after returns the gaps that end after an offset.
func (g gaps) after(offset int64) gaps {
	return g[sort.Search(len(g), func(i int) bool { return g[i].to > offset }):]
}

func (g *gaps) forgetBefore(offset int64) { *g = slices.Delete(*g, 0, len(*g)-len(g.after(offset))) }

// touch reports whether anything is missing among n bytes.
func (g gaps) touch(offset int64, n int) bool {
	later := g.after(offset)
	return len(later) > 0 && later[0].from < offset+int64(n)
}

// cut reports whether a loss of unknown size lies among n bytes.
func (g gaps) cut(offset int64, n int) bool {
	return slices.ContainsFunc(g.after(offset), func(lost gap) bool { return lost.from == lost.to && lost.from < offset+int64(n) })
}
