package index

import (
	"math"
	"math/bits"
	"slices"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
	"github.com/lcotdb/lcotdb/internal/engine/sketch"
)

// A curveWalker goes down the tree of slots and the tree of chords together, depth
// first. It halves a chord only where there are slots near it.
type curveWalker struct {
	curveSearch
	small    float64 // a capsule of this size is not worth splitting
	searched []int   // for each shift, the leaf that went first, or -1

	// The capsules are made as they are needed. The first are the root chord's, by shift.
	capsules []capsule
	strays   []float64 // for each chord, or 0 until needed
	isLifted []bool    // for each vertex
	lifted   []int16   // a sketch.Lifted for each vertex
}

func (w *curveWalker) walk() {
	t := w.tree
	w.resetCapsules()
	// The denser the slots, the sooner a smaller capsule pays. This was fitted by timing.
	w.small = t.gain * t.stepLength * 1000 / math.Sqrt(math.Sqrt(float64(t.count)))
	// A few likely leaves go first, and then the likeliest shifts. The pruning radius is
	// then near its final value for most of the walk.
	w.shifts, w.searched = w.shifts[:0], w.searched[:0]
	for shift := range t.width {
		_, squared := w.dive(shift)
		w.shifts, w.searched = append(w.shifts, newQueueItem(squared, 0, shift)), append(w.searched, -1)
	}
	slices.Sort(w.shifts)
	const firstLeaves = 6
	for _, item := range w.shifts[:min(firstLeaves, t.width)] {
		_, shift := item.node()
		leaf, _ := w.dive(shift)
		w.searchLeaves(leaf/fanout, 1<<(leaf%fanout), &w.capsules[shift])
		w.searched[shift] = leaf
	}
	for _, item := range w.shifts {
		_, shift := item.node()
		w.open(t.top, 0, shift)
	}
}

// reach returns the pruning radius as a distance between sketches.
func (w *curveWalker) reach() float64 { return sketch.Reach(w.radius, w.tree.gain) }

// dive follows the nearest child from the root to a leaf. It returns that, and its
// least squared distance from capsule i.
func (w *curveWalker) dive(i int) (leaf int, squared uint32) {
	t, c := w.tree, &w.capsules[i]
	var bounds laneBounds
	for level := t.top; level > 0; level-- {
		t.guardNode(level, leaf)
		kernel.Boxes(c.line.Middle[:], t.box(level, leaf), 0, &bounds)
		nearest := queueItem(math.MaxUint64)
		for child, bound := range bounds[:t.children(level, leaf)] {
			nearest = min(nearest, newQueueItem(bound, 0, child))
		}
		_, child := nearest.node()
		leaf = leaf*fanout + child
	}
	var squares [leafSlots]float32
	c.line.Points(t.leaf(leaf), 0, &squares)
	least := int32(math.MaxInt32)
	for _, s := range squares {
		least = min(least, int32(s))
	}
	return leaf, uint32(max(least, 0))
}

// open searches under a node for the slots that are near capsule i.
func (w *curveWalker) open(level, j, i int) {
	t, c := w.tree, &w.capsules[i]
	// Boxes are measured from the capsule's middle, so the small boxes near the leaves
	// need a short capsule as well as a thin one. When to split affects only the speed.
	isLarge := math.IsInf(c.stray, 1) || level <= 2 && c.stray+c.length/8 > max(w.reach(), w.small)
	if isLarge && w.Chords[c.chord].Left != 0 {
		first := w.split(i)
		w.open(level, j, first)
		w.open(level, j, first+1)
		return
	}
	if level > 1 && w.ctx.Err() != nil {
		return
	}
	const rounding = 2 // of the middle: half a unit on each of 16 axes
	reach := w.reach() + c.stray + c.length/2 + rounding
	var bounds laneBounds
	t.guardNode(level, j)
	mask := kernel.Boxes(c.line.Middle[:], t.box(level, j), uint32(min(reach*reach, math.MaxUint32)), &bounds)
	if mask &= firstLanes(t.children(level, j)); level == 1 {
		if searched := w.searched[c.shift]; searched >= 0 && searched/fanout == j {
			mask &^= 1 << (searched % fanout)
		}
		w.searchLeaves(j, mask, c)
		return
	}
	for ; mask != 0; mask &= mask - 1 {
		w.open(level-1, j*fanout+bits.TrailingZeros16(mask), i)
	}
}

// searchLeaves measures the slots whose sketches are near a capsule, in some leaves of
// leaf parent j.
func (w *curveWalker) searchLeaves(j int, leaves uint16, c *capsule) {
	t, picks, reach := w.tree, w.picks[:0], w.reach()+c.stray
	limit := float32(reach*reach + kernel.LineError*(reach+c.length)*(reach+c.length))
	var squares [leafSlots]float32
	for rest := leaves; rest != 0; rest &= rest - 1 {
		child := bits.TrailingZeros16(rest)
		leaf := j*fanout + child
		lanes := c.line.Points(t.leaf(leaf), limit, &squares) & t.allowedLanes(w.allowed, leaf)
		if lanes == 0 {
			leaves &^= 1 << child
		} else if t.holdsDuplicates(leaf) {
			lanes &= -lanes
		}
		picks = appendPicks(picks, leaf, lanes)
	}
	if len(picks) > 0 {
		t.guardLeaves(j, leaves)
		w.measure(j*parentSlots, picks, c.chord, c.shift, true)
	}
}
