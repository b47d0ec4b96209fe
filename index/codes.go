package index

import (
	"math/bits"
	"slices"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
)

// This file is the part of a walk that differs in a tree with codes.

// queueByCentres queues every leaf parent by the distance to the mean of its codes.
// In so many dimensions a query lies inside or beside a great many boxes, so their
// bounds say little about which to open first. These distances are no bounds: they
// order the walk, and rule nothing out.
func (w *walker) queueByCentres() {
	t := w.tree
	for first := 0; first < t.levelSize[1]; first += fanout * fanout {
		count := min(fanout*fanout, t.levelSize[1]-first)
		kernel.Codes(&w.code[0], t.centres[first*kernel.CodeBytes:], firstLanes(ceilDiv(count, fanout)), 0, w.results)
		for i := range count {
			w.frontier.push(newQueueItem(w.results.Distances[i/fanout][i%fanout], 1, first+i))
		}
	}
}

// openCoded is openLeafParent with a longer pipeline: the leaves, the second level of
// the codes that the first level leaves, and the vectors that the second leaves.
func (w *walker) openCoded(j int, isCached bool) {
	w.advanceCoded()
	var bounds laneBounds
	w.parent, w.parentLeaves = j, w.childrenInRange(1, j, &bounds)
	w.read += boxBytes
	w.checked += fanout // the boxes, lest a small radius let the walk go through them all
	if isCached {
		w.filterFirstLevel()
		return
	}
	for rest := w.parentLeaves; rest != 0; rest &= rest - 1 {
		kernel.Prefetch(w.tree.leaf(j*fanout + bits.TrailingZeros16(rest)))
	}
}

func (w *walker) advanceCoded() {
	w.measureQueued()
	w.filterSecondLevel(w.seconds)
	w.seconds = w.seconds[:0]
	w.filterFirstLevel()
}

// filterFirstLevel tests the waiting leaves, all in one call.
func (w *walker) filterFirstLevel() {
	t, leaves := w.tree, w.parentLeaves
	if w.parentLeaves = 0; leaves == 0 {
		return
	}
	first := w.parent * fanout
	kernel.Codes(&w.code[0], t.leavesFrom(first), leaves, w.codeLimits[0], w.results)
	w.read += bits.OnesCount16(leaves) * leafBytes
	if w.Checks > 0 {
		for rest := leaves; rest != 0; rest &= rest - 1 {
			w.countChecks(first + bits.TrailingZeros16(rest))
		}
	}
	if w.results.Near == [fanout]uint16{} {
		return
	}
	for child, near := range &w.results.Near {
		leaf := first + child
		if near == 0 {
			continue
		} else if t.holdsDuplicates(leaf) {
			t.guardSlots(leaf*leafSlots, leaf*leafSlots+1)
			w.measureDuplicates(leaf)
			continue
		}
		for near &= w.allowedLanes(leaf); near != 0; near &= near - 1 {
			lane := bits.TrailingZeros16(near)
			w.seconds = append(w.seconds, newQueueItem(w.results.Distances[child][lane], 0, leaf*leafSlots+lane))
			kernel.Prefetch(t.secondCode(leaf*leafSlots + lane))
		}
	}
}

func (w *walker) filterSecondLevel(items []queueItem) {
	for _, item := range items {
		_, slot := item.node()
		if item.bound() <= w.codeLimits[0] && item.bound()+kernel.CodeDistance(&w.code[1], w.tree.secondCode(slot)) <= w.codeLimits[1] {
			w.tree.guardSlots(slot, slot+1)
			w.queueSlot(slot, 0)
		}
	}
	w.read += len(items) * kernel.RowBytes
}

// shrinkRadiusCoded is shrinkRadius: it takes the first leaf parent's slots a few at a
// time, nearest first.
func (w *walker) shrinkRadiusCoded() {
	w.filterFirstLevel()
	slices.Sort(w.seconds)
	for few := range slices.Chunk(w.seconds, 8) {
		w.filterSecondLevel(few)
		w.measureQueued()
	}
	w.seconds = w.seconds[:0]
}
