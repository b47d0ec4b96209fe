package index

import (
	"context"
	"math"
	"math/bits"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
	"github.com/lcotdb/lcotdb/internal/engine/sketch"
)

// A walker runs one probe down a tree, nearest node first, and gives the leaf parents
// to its pipeline.
type walker struct {
	frontier frontier
	opened   []int32 // the leaf parents that the walk has searched
	budget   int     // of bytes to read, after which a sweep does the rest

	passed     int // a sweep's progress through opened
	scanPolicy scanPolicy

	pipeline
}

// start readies a walker, whose pipeline must be empty.
func (w *walker) start(t *Tree, probe *Probe, budget int, c *scratch) {
	w.frontier, w.opened, w.budget, w.passed, w.scanPolicy = w.frontier[:0], w.opened[:0], budget, 0, scanPolicy{}
	w.pruner, w.buffers, w.read, w.checked = pruner{Probe: *probe, tree: t, radius: math.NaN()}, &c.buffers, 0, 0
	if w.Checks >= t.count { // enough for an exact search
		w.Checks = 0
	} else if w.Checks > 0 { // a sweep would not take the likeliest first
		w.budget = math.MaxInt
	}
	if t.hasCodes {
		w.sketch, w.code = t.quantizer.Query(w.Vector, t.axes, c.liftedFor(t))
	} else if !t.isFlat() {
		w.sketch = sketch.Of(w.Vector, t.axes, c.liftedFor(t))
	}
	w.refreshRadius()
	switch {
	case w.Allowed.hasAtMost(t.count / 256):
		w.measureAllowed()
	case t.isFlat(): // the sweep scans it
		w.frontier, w.budget = append(w.frontier, 0), 0
	case t.hasCodes:
		w.queueByCentres()
	default:
		w.frontier.push(newQueueItem(0, t.top, 0))
	}
}

// walk steps until the search is cancelled, is finished, or has used its budget.
func (w *walker) walk(ctx context.Context) {
	for steps := 1; w.step(); steps++ {
		if steps%64 == 0 && ctx.Err() != nil {
			w.frontier = w.frontier[:0] // the steps that remain empty the pipeline
		}
	}
}

// step opens one node, or moves the pipeline on, and reports whether there was either to do.
func (w *walker) step() bool {
	if !w.hasMore() || w.read >= w.budget {
		busy := !w.isEmpty()
		w.advance(0, 0)
		return busy
	}
	next := w.frontier.pop()
	level, j := next.node()
	switch {
	case level == 1:
		w.prefetchNext()
		if w.opened = append(w.opened, int32(j)); len(w.opened) == 1 {
			w.searchFirstLeafParent(j)
		} else {
			w.openLeafParent(j)
		}
		return true
	case w.tree.hasCodes:
		w.queueCentres(j)
	default:
		w.openInnerNode(level, j, next.bound())
	}
	w.prefetchNext()
	return true
}

// hasMore reports whether a node remains that the search needs, and has the checks for.
func (w *walker) hasMore() bool {
	if len(w.frontier) == 0 || w.Checks > 0 && w.checked >= w.Checks {
		return false
	}
	return w.tree.hasCodes || w.frontier[0].bound() <= w.sketchLimit // a distance to a centre rules nothing out
}

// nextDistance returns the squared distance at which the next node is queued, in a unit that
// all trees share. A distance between codes that has reached its cap could be any size.
func (w *walker) nextDistance() float64 {
	t, squared := w.tree, float64(w.frontier[0].bound())
	switch {
	case t.isFlat():
		return 0
	case !t.hasCodes:
		return squared / (t.gain * t.gain)
	case squared == kernel.MaxCodeDistance:
		return math.Inf(1)
	}
	step := float64(t.quantizer.Step()) / t.gain
	return squared * step * step
}

func (w *walker) prefetchNext() {
	if t := w.tree; w.hasMore() {
		level, j := w.frontier[0].node()
		if level == 1 || !t.hasCodes {
			kernel.Prefetch(t.box(level, j))
		}
		if level > 1 && !t.hasCodes {
			kernel.Prefetch(t.shell(level, j))
		}
	}
}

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

// queueByCentres starts the walk of a tree with codes, which takes the leaf parents by the
// distance to the mean of their codes. In so many dimensions a query lies inside or beside
// a great many boxes, so their bounds say little about which to open first. The distances
// to the means are not lower bounds: they order the walk, and rule nothing out.
//
// Each node of level 2 is queued at the distance of its nearest child.
func (w *walker) queueByCentres() {
	t, results := w.tree, &w.buffers.results
	nodes := ceilDiv(t.levelSize[1], fanout)
	for first := 0; first < nodes; first += fanout {
		w.measureCentres(first, nodes-first)
		for j := first; j < min(nodes, first+fanout); j++ {
			nearest := uint32(math.MaxUint32)
			for _, distance := range results.Distances[j-first][:t.children(2, j)] {
				nearest = min(nearest, distance)
			}
			w.frontier.push(newQueueItem(nearest, 2, j))
		}
	}
}

// queueCentres is openInnerNode for a tree with codes.
func (w *walker) queueCentres(j int) {
	t, results := w.tree, &w.buffers.results
	w.measureCentres(j, 1)
	for child, distance := range results.Distances[0][:t.children(2, j)] {
		w.frontier.push(newQueueItem(distance, 1, j*fanout+child))
	}
}

// measureCentres measures to the centres under up to 16 nodes of level 2.
func (w *walker) measureCentres(first, count int) {
	centres := kernel.Blocks{Data: w.tree.centres[first*kernel.BlockBytes:], Chosen: firstLanes(count)}
	kernel.Codes(&w.code.Code[0], &centres, &kernel.Blocks{}, 0, &w.buffers.results)
}

// measureAllowed skips the tree, for a filter that leaves few slots.
func (w *walker) measureAllowed() {
	var queue [32]int // the slots whose vectors are being prefetched
	waiting := queue[:0]
	for i, word := range w.Allowed {
		for ; word != 0; word &= word - 1 {
			slot := i*64 + bits.TrailingZeros64(word)
			if slot >= w.tree.count {
				break
			}
			w.tree.guardSlots(slot, slot+1)
			kernel.Prefetch(w.tree.vector(slot))
			if waiting = append(waiting, slot); len(waiting) == len(queue) {
				w.measure(waiting...)
				waiting = queue[:0]
			}
		}
	}
	w.measure(waiting...)
}
