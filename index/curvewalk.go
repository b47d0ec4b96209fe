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
	const firstLeaves = 8
	for _, start := range w.starts[:min(firstLeaves, t.width)] {
		_, shift := start.node()
		w.searched[shift], _ = w.dive(shift)
		w.searchLeaf(w.searched[shift], shift)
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
		children := bounds[:t.children(level, leaf)]
		leaf = leaf*fanout + slices.Index(children, slices.Min(children))
	}
	var squares [leafSlots]float32
	c.line.Points(t.leaf(leaf), 0, &squares)
	squared = math.MaxUint32
	for _, s := range squares {
		squared = min(squared, uint32(max(int32(s), 0)))
	}
	return leaf, squared
}

// open searches under a node for the slots that are near capsule i.
func (w *curveWalker) open(level, j, i int) {
	t, c := w.tree, &w.capsules[i]
	// Boxes are measured from the capsule's middle. The small ones near the leaves
	// repay a capsule that is short too. When to split affects only the speed.
	if w.canSplit(c) && (math.IsInf(c.stray, 1) || level <= 2 && c.stray+c.length/5 > max(0.7*w.reach, w.small)) {
		first := w.split(i)
		w.open(level, j, first)
		w.open(level, j, first+1)
		return
	}
	if level > 1 && w.ctx.Err() != nil {
		return
	}
	shift := c.shift   // the searches below may move c
	const rounding = 2 // of the middle: half a unit on each of 16 axes
	reach := w.reach + c.stray + c.length/2 + rounding
	var bounds laneBounds
	t.guardNode(level, j)
	mask := kernel.Boxes(c.line.Middle[:], t.box(level, j), uint32(min(reach*reach, math.MaxUint32)), &bounds)
	for mask &= firstLanes(t.children(level, j)); mask != 0; mask &= mask - 1 {
		if child := j*fanout + bits.TrailingZeros16(mask); level > 1 {
			w.open(level-1, child, i)
		} else if child != w.searched[shift] {
			w.searchLeaf(child, i)
		}
	}
}

// searchLeaf visits the slots of a leaf that may be near capsule i.
func (w *curveWalker) searchLeaf(leaf, i int) {
	t, c := w.tree, &w.capsules[i]
	var squares [leafSlots]float32
	reach := w.reach + c.stray
	lanes := c.line.Points(t.leaf(leaf), float32(reach*reach+kernel.LineError*(reach+c.length)*(reach+c.length)), &squares)
	if lanes == 0 {
		return
	}
	lanes &= firstLanes(t.count-leaf*leafSlots) & w.Allowed.leafMask(leaf)
	t.guardLeaves(leaf/fanout, 1<<(leaf%fanout))
	duplicates := t.holdsDuplicates(leaf)
	for rest := lanes; rest != 0 && !duplicates; rest &= rest - 1 {
		kernel.Prefetch(t.vector(leaf*leafSlots + bits.TrailingZeros16(rest)))
	}
	chord := &w.Chords[c.chord]
	from, to := w.vector(chord.From, c.shift), w.vector(chord.To, c.shift)
	for ; lanes != 0; lanes &= lanes - 1 {
		slot := leaf*leafSlots + bits.TrailingZeros16(lanes)
		vector := t.vector(slot)
		_, squared := kernel.NearestOnLine(chord.Squared, kernel.DistanceTo(from, vector), kernel.DistanceTo(to, vector))
		if radius := w.radius + chord.Deviation; squared <= radius*radius+1 {
			wantsDuplicates := w.Visitor.Visit(slot, c.chord, c.shift)
			if w.refreshRadius(); wantsDuplicates {
				continue
			}
		}
		if duplicates {
			return
		}
	}
}
