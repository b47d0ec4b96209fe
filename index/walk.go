package index

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
	"github.com/lcotdb/lcotdb/internal/engine/sketch"
)

// A walker runs one probe down a tree, nearest node first.
//
// A search mostly waits for memory, so it is a pipeline. Opening a twig
// prefetches its leaves. They are sifted when the next twig is opened, which
// prefetches the vectors that remain, and those are measured at the twig after.
type walker struct {
	gauge
	frontier frontier
	leaves   []branch // to be sifted
	slots    []branch // to be measured
	opened   []int32  // the twigs that walk has done
	read     int      // bytes, so far

	passed int // a sweep's progress through opened
	pace   pace
}

func (w *walker) start(t *Tree, probe *Probe) {
	*w = walker{
		gauge:    gauge{Probe: *probe, tree: t, reach: math.NaN()},
		frontier: w.frontier[:0], leaves: w.leaves[:0], slots: w.slots[:0], opened: w.opened[:0],
	}
	w.refreshReach()
}

// walk reports whether the search is over, done or cancelled, within a budget of
// bytes read.
func (w *walker) walk(ctx context.Context, budget int, lifted []int16) (finished bool) {
	t := w.tree
	if w.Allowed.hasAtMost(t.count / 256) {
		w.measureAllowed()
		return true
	}
	if t.isFlat() {
		return false
	}
	w.sketch = sketch.Of(w.Vector, t.axes, lifted)
	w.frontier.push(newBranch(0, t.top, 0))
	for steps := 1; w.hasMore() && w.read < budget; steps++ {
		if steps%64 == 0 && ctx.Err() != nil {
			return true
		}
		next := w.frontier.pop()
		if w.hasMore() {
			kernel.Prefetch(t.box(w.frontier[0].node()))
		}
		if level, j := next.node(); level > 1 {
			w.openFork(level, j, next.bound())
		} else {
			w.opened = append(w.opened, int32(j))
			w.openTwig(j)
			if len(w.opened) == 1 {
				w.seed()
			}
		}
	}
	w.drain()
	return !w.hasMore()
}

func (w *walker) hasMore() bool { return len(w.frontier) > 0 && w.frontier[0].bound() <= w.sketchLimit }

// openFork queues the children of a node above the twigs. Floor is its own bound.
func (w *walker) openFork(level, j int, floor uint32) {
	var bounds laneBounds
	for mask := w.childrenInReach(level, j, &bounds); mask != 0; mask &= mask - 1 {
		child := bits.TrailingZeros16(mask)
		w.frontier.push(newBranch(max(bounds[child], floor), level-1, j*fanout+child))
	}
	w.read += boxBytes
}

// openTwig moves the pipeline on, and queues the twig's leaves.
func (w *walker) openTwig(j int) {
	w.measureQueued()
	w.siftQueued()
	var bounds laneBounds
	for mask := w.childrenInReach(1, j, &bounds); mask != 0; mask &= mask - 1 {
		child := bits.TrailingZeros16(mask)
		if leaf := j*fanout + child; w.Allowed.leafMask(leaf) != 0 {
			w.leaves = append(w.leaves, newBranch(bounds[child], 0, leaf))
			if w.takesTwins(leaf) {
				kernel.Prefetch(w.tree.vector(leaf * leafSlots))
			} else {
				kernel.Prefetch(w.tree.leaf(leaf))
			}
		}
	}
	w.read += boxBytes
}

// seed takes the first twig's leaves one by one, nearest first, to shrink the
// reach before anything else is queued by it.
func (w *walker) seed() {
	slices.Sort(w.leaves)
	for _, leaf := range w.leaves {
		w.sift(leaf)
		w.measureQueued()
	}
	w.leaves = w.leaves[:0]
}

func (w *walker) drain() {
	w.siftQueued()
	w.measureQueued()
}

func (w *walker) siftQueued() {
	for _, leaf := range w.leaves {
		w.sift(leaf)
	}
	w.leaves = w.leaves[:0]
}

// sift queues the slots of a leaf that their sketches cannot rule out.
func (w *walker) sift(leaf branch) {
	if leaf.bound() > w.sketchLimit {
		return
	}
	_, j := leaf.node()
	if w.takesTwins(j) {
		w.measureTwins(j)
		return
	}
	var bounds laneBounds
	mask := w.slotsInReach(j, &bounds)
	if mask != 0 {
		kernel.Prefetch(w.tree.rows[4*leafSlots*j:][:1]) // a visitor will want them
	}
	for ; mask != 0; mask &= mask - 1 {
		lane := bits.TrailingZeros16(mask)
		w.queueSlot(j*leafSlots+lane, bounds[lane])
	}
	w.read += leafBytes
}

// takesTwins is false with radii, in which equal vectors may differ.
func (w *walker) takesTwins(leaf int) bool { return w.tree.holdsTwins(leaf) && !w.UseRadii }

func (w *walker) queueSlot(slot int, bound uint32) {
	w.slots = append(w.slots, newBranch(bound, 0, slot))
	kernel.Prefetch(w.tree.vector(slot))
}

func (w *walker) measureQueued() {
	for _, queued := range w.slots {
		if queued.bound() <= w.sketchLimit {
			_, slot := queued.node()
			w.measure(slot)
		}
	}
	w.read += len(w.slots) * 2 * w.tree.width
	w.slots = w.slots[:0]
}

// measureAllowed passes the tree by, for a filter that leaves few slots.
func (w *walker) measureAllowed() {
	for i, word := range w.Allowed {
		for ; word != 0; word &= word - 1 {
			if slot := i*64 + bits.TrailingZeros64(word); slot < w.tree.count {
				w.queueSlot(slot, 0)
			}
		}
		if len(w.slots) >= 32 {
			w.measureQueued()
		}
	}
	w.measureQueued()
}
