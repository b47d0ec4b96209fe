package index

import (
	"context"
	"math"
	"math/bits"
	"slices"
	"sync"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
	"github.com/lcotdb/lcotdb/internal/engine/sketch"
)

// A curveWalker goes down the tree of slots and the tree of chords together, depth
// first. It halves a chord only where there are slots near it.
//
// Probes would cover a curve with balls, which hold far more than the thin tube round
// it that matters. So sketches and vectors are measured from a line, not from a point.
type curveWalker struct {
	capsuleSet
	ctx      context.Context
	radius   float64     // the pruning radius
	reach    float64     // that, as a distance between sketches
	small    float64     // a capsule of this size is not worth splitting; the more slots, the smaller
	starts   []queueItem // the shifts, under their distances from a likely leaf
	searched []int       // for each shift, the leaf that went first, or -1

	// Scratch for one leaf parent: its picked slots, and their squared distances from a chord's ends.
	picks               [parentSlots]uint8
	fromFirst, fromLast [parentSlots]uint64
}

var curveWalkers = sync.Pool{New: func() any { return new(curveWalker) }}

func (w *curveWalker) walk(ctx context.Context, t *Tree, c *Curve) {
	w.reset(t, c)
	w.ctx, w.starts, w.searched = ctx, w.starts[:0], w.searched[:0]
	w.small = t.gain * t.stepLength * 2500 / math.Sqrt(math.Sqrt(float64(t.count)))
	w.refreshRadius()
	// A few likely leaves go first, and then the likeliest shifts. The pruning radius is
	// then near its final value for most of the walk.
	for shift := range t.width {
		_, squared := w.dive(shift)
		w.starts, w.searched = append(w.starts, newQueueItem(squared, 0, shift)), append(w.searched, -1)
	}
	slices.Sort(w.starts)
	const firstLeaves = 6
	for _, start := range w.starts[:min(firstLeaves, t.width)] {
		_, shift := start.node()
		leaf, _ := w.dive(shift)
		w.searched[shift] = leaf
		w.searchLeaves(leaf/fanout, 1<<(leaf%fanout), &w.capsules[shift])
	}
	for _, start := range w.starts {
		_, shift := start.node()
		w.open(t.top, 0, shift)
	}
	w.ctx, w.tree, w.Curve = nil, nil, Curve{} // the pool must not keep the caller's memory alive
}

func (w *curveWalker) refreshRadius() {
	w.radius = min(w.Visitor.Reach(), math.MaxUint32)
	w.reach = sketch.Reach(w.radius, w.tree.gain)
}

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
	// Boxes are measured from the capsule's middle. The small ones near the leaves
	// repay a capsule that is short too. When to split affects only the speed.
	if w.canSplit(c) && (math.IsInf(c.stray, 1) || level <= 2 && c.stray+c.length/8 > max(w.reach, w.small)) {
		first := w.split(i)
		w.open(level, j, first)
		w.open(level, j, first+1)
		return
	}
	if level > 1 && w.ctx.Err() != nil {
		return
	}
	const rounding = 2 // of the middle: half a unit on each of 16 axes
	reach := w.reach + c.stray + c.length/2 + rounding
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

// searchLeaves visits the slots that may be near a capsule, in some leaves of leaf parent j.
func (w *curveWalker) searchLeaves(j int, leaves uint16, c *capsule) {
	picks := w.pick(j, leaves, c)
	if len(picks) == 0 {
		return
	}
	t, chord, first := w.tree, &w.Chords[c.chord], j*parentSlots
	kernel.Distances(w.vector(chord.From, c.shift), t.vectorsFrom(first), picks, w.fromFirst[:])
	kernel.Distances(w.vector(chord.To, c.shift), t.vectorsFrom(first), picks, w.fromLast[:])
	for i, pick := range picks {
		_, squared := kernel.NearestOnLine(chord.Squared, w.fromFirst[i], w.fromLast[i])
		if radius := w.radius + chord.Deviation; squared <= radius*radius+1 {
			w.visit(first+int(pick), c)
		}
	}
}

// pick returns the offsets in leaf parent j of the slots that their sketches cannot rule
// out, and guards their vectors. The first of a leaf of duplicates stands for them all.
func (w *curveWalker) pick(j int, leaves uint16, c *capsule) []uint8 {
	t, picks, reach := w.tree, w.picks[:0], w.reach+c.stray
	limit := float32(reach*reach + kernel.LineError*(reach+c.length)*(reach+c.length))
	var squares [leafSlots]float32
	for rest := leaves; rest != 0; rest &= rest - 1 {
		child := bits.TrailingZeros16(rest)
		leaf := j*fanout + child
		lanes := c.line.Points(t.leaf(leaf), limit, &squares) & firstLanes(t.count-leaf*leafSlots) & w.Allowed.leafMask(leaf)
		if lanes == 0 {
			leaves &^= 1 << child
		} else if t.holdsDuplicates(leaf) {
			lanes &= -lanes
		}
		for ; lanes != 0; lanes &= lanes - 1 {
			picks = append(picks, uint8(child*leafSlots+bits.TrailingZeros16(lanes)))
		}
	}
	t.guardLeaves(j, leaves)
	return picks
}

// visit visits a picked slot, and those that it stands for until the visitor wants no more.
func (w *curveWalker) visit(slot int, c *capsule) {
	end := slot + 1
	if leaf := slot / leafSlots; w.tree.holdsDuplicates(leaf) {
		_, end = w.tree.slotsUnder(0, leaf)
	}
	for ; slot < end; slot++ {
		if (w.Allowed == nil || w.Allowed.has(slot)) && !w.Visitor.Visit(slot, c.chord, c.shift) {
			break
		}
	}
	w.refreshRadius()
}
