package index

import (
	"math/bits"
	"slices"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
)

// This file is the part of a walk that differs in a tree with codes.

// queueByCentres queues every leaf parent by the distance to the mean of its codes.
// In so many dimensions a query lies inside or beside a great many boxes, so their
// bounds say little about which to open first. The distances to the means are not lower
// bounds: they order the walk, and rule nothing out.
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

// openCoded is openLeafParent for a tree with codes, whose pipeline has one more stage.
// It filters the leaves by the first level of their codes, filters the slots that pass
// by the second level, and measures the vectors that pass both.
func (w *walker) openCoded(j int, isCached bool) {
	w.advanceCoded()
	var bounds laneBounds
	w.parent, w.parentLeaves = j, w.childrenInRange(1, j, &bounds)
	w.read += boxBytes
	// The boxes count as checks. Otherwise an approximate search with a small radius,
	// which opens few leaves, would go on through every leaf parent.
	w.checked += fanout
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
	w.filterSecondLevel(w.secondLevel)
	w.secondLevel = w.secondLevel[:0]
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
			w.secondLevel = append(w.secondLevel, newQueueItem(w.results.Distances[child][lane], 0, leaf*leafSlots+lane))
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

// shrinkRadiusCoded is shrinkRadius for a tree with codes. It measures the slots of the
// first leaf parent a few at a time, nearest first.
func (w *walker) shrinkRadiusCoded() {
	w.filterFirstLevel()
	slices.Sort(w.secondLevel)
	for few := range slices.Chunk(w.secondLevel, 8) {
		w.filterSecondLevel(few)
		w.measureQueued()
	}
	w.secondLevel = w.secondLevel[:0]
}
