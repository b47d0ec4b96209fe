package index

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
)

// A walker runs one probe down a tree, nearest node first.
//
// A search mostly waits for memory, so it runs as a pipeline of three stages, and
// moves on by one stage at each leaf parent. The first prefetches the leaves. The
// second filters them by their sketches, and prefetches the vectors that remain.
// The third measures those vectors.
type walker struct {
	pruner
	frontier frontier
	leaves   []queueItem // to be filtered
	slots    []queueItem // to be measured
	opened   []int32     // the leaf parents that the walk has searched
	read     int         // bytes, so far
	checked  int         // slots, if the probe limits them

	// The pipeline of a tree with codes has these in place of leaves.
	parent       int
	parentLeaves uint16
	secondLevel  []queueItem // slots that passed the first level, and their distance on it
	results      *kernel.CodeResults

	passed     int // a sweep's progress through opened
	scanPolicy scanPolicy
}

func (w *walker) start(t *Tree, probe *Probe, results *kernel.CodeResults) {
	*w = walker{
		pruner:   pruner{Probe: *probe, tree: t, radius: math.NaN()},
		frontier: w.frontier[:0], leaves: w.leaves[:0], slots: w.slots[:0], opened: w.opened[:0],
		secondLevel: w.secondLevel[:0], results: results,
	}
	w.refreshRadius()
}

// walk searches until it has read about budget bytes. It reports whether the search
// is finished or cancelled; if not, a sweep must do the rest.
func (w *walker) walk(ctx context.Context, budget int, lifted []int16) (finished bool) {
	t := w.tree
	if w.Allowed.hasAtMost(t.count / 256) {
		w.measureAllowed()
		return true
	}
	if t.isFlat() {
		return false
	}
	if w.sketch, w.code = t.sketchOf(w.Vector, lifted); t.hasCodes {
		w.queueByCentres()
	} else {
		w.frontier.push(newQueueItem(0, t.top, 0))
	}
	for steps := 1; w.hasMore() && (w.read < budget || w.Checks > 0); steps++ {
		if steps%64 == 0 && ctx.Err() != nil {
			return true
		}
		next := w.frontier.pop()
		if w.hasMore() {
			kernel.Prefetch(t.box(w.frontier[0].node()))
		}
		if level, j := next.node(); level > 1 {
			w.openInnerNode(level, j, next.bound())
		} else {
			w.opened = append(w.opened, int32(j))
			w.openLeafParent(j)
			if len(w.opened) == 1 {
				w.shrinkRadius()
			}
		}
	}
	w.drain()
	return !w.hasMore()
}

func (w *walker) hasMore() bool {
	return len(w.frontier) > 0 && (w.frontier[0].bound() <= w.sketchLimit || w.tree.hasCodes) && (w.Checks <= 0 || w.checked < w.Checks)
}

func (w *walker) countChecks(leaf int) { w.checked += bits.OnesCount16(w.allowedLanes(leaf)) }

// openInnerNode queues the children of a node above the leaf parents. The floor is
// the node's own bound.
func (w *walker) openInnerNode(level, j int, floor uint32) {
	var bounds laneBounds
	for mask := w.childrenInRange(level, j, &bounds); mask != 0; mask &= mask - 1 {
		child := bits.TrailingZeros16(mask)
		w.frontier.push(newQueueItem(max(bounds[child], floor), level-1, j*fanout+child))
	}
	w.read += boxBytes
}

// openLeafParent moves the pipeline on, and queues the leaf parent's leaves.
func (w *walker) openLeafParent(j int) {
	if w.tree.hasCodes {
		w.openCoded(j, false)
		return
	}
	w.measureQueued()
	w.filterQueued()
	var bounds laneBounds
	for mask := w.childrenInRange(1, j, &bounds); mask != 0; mask &= mask - 1 {
		child := bits.TrailingZeros16(mask)
		if leaf := j*fanout + child; w.Allowed.leafMask(leaf) != 0 {
			w.leaves = append(w.leaves, newQueueItem(bounds[child], 0, leaf))
			if w.skipsDuplicates(leaf) {
				kernel.Prefetch(w.tree.vector(leaf * leafSlots))
			} else {
				kernel.Prefetch(w.tree.leaf(leaf))
			}
		}
	}
	w.read += boxBytes
}

// shrinkRadius searches the leaves of the first leaf parent at once, nearest first. The
// pruning radius is then already small when the walk chooses what else to queue.
func (w *walker) shrinkRadius() {
	if w.tree.hasCodes {
		w.shrinkRadiusCoded()
		return
	}
	slices.Sort(w.leaves)
	for _, leaf := range w.leaves {
		w.filterLeaf(leaf)
		w.measureQueued()
	}
	w.leaves = w.leaves[:0]
}

func (w *walker) drain() {
	if w.tree.hasCodes {
		w.advanceCoded()
		w.advanceCoded()
	}
	w.filterQueued()
	w.measureQueued()
}

func (w *walker) filterQueued() {
	for _, leaf := range w.leaves {
		w.filterLeaf(leaf)
	}
	w.leaves = w.leaves[:0]
}

// filterLeaf queues the slots of a leaf that their sketches cannot rule out.
func (w *walker) filterLeaf(leaf queueItem) {
	if leaf.bound() > w.sketchLimit {
		return
	}
	_, j := leaf.node()
	if w.Checks > 0 {
		w.countChecks(j)
	}
	if w.skipsDuplicates(j) {
		w.measureDuplicates(j)
		return
	}
	var bounds laneBounds
	mask := w.slotsInRange(j, &bounds)
	if mask != 0 {
		kernel.Prefetch(w.tree.rows[4*leafSlots*j:][:1]) // the visitor will ask for these slots' rows
	}
	for ; mask != 0; mask &= mask - 1 {
		lane := bits.TrailingZeros16(mask)
		w.queueSlot(j*leafSlots+lane, bounds[lane])
	}
	w.read += leafBytes
}

// skipsDuplicates reports whether one vector can stand for the whole leaf. It
// cannot when residuals count, since equal vectors may have different ones.
func (w *walker) skipsDuplicates(leaf int) bool { return w.tree.holdsDuplicates(leaf) && !w.UseRadii }

func (w *walker) queueSlot(slot int, bound uint32) {
	w.slots = append(w.slots, newQueueItem(bound, 0, slot))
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

// measureAllowed skips the tree, for a filter that leaves few slots.
func (w *walker) measureAllowed() {
	for i, word := range w.Allowed {
		for ; word != 0; word &= word - 1 {
			if slot := i*64 + bits.TrailingZeros64(word); slot < w.tree.count {
				w.tree.guardSlots(slot, slot+1)
				w.queueSlot(slot, 0)
			}
		}
		if len(w.slots) >= 32 {
			w.measureQueued()
		}
	}
	w.measureQueued()
}
