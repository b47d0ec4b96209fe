package index

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/lcotdb/lcotdb/internal/engine/curve"
	"github.com/lcotdb/lcotdb/internal/engine/kernel"
)

// A Probe is one search: a vector, and what to do with the vectors near it.
type Probe struct {
	Vector  []uint16
	Visitor Visitor

	// Allowed, unless nil, limits the search to some slots.
	Allowed SlotSet

	// UseRadii subtracts each vector's residual from its distance, before that is
	// compared with the pruning radius.
	UseRadii bool

	// Checks, if positive, makes the search approximate. It stops once it has
	// considered about this many allowed slots, the likeliest first. The slots of a leaf
	// that is ruled out whole count as one at most.
	Checks int
}

// A Visitor collects a search's results. Probes may share one.
type Visitor interface {
	// Reach returns the pruning radius: the greatest distance that is still of
	// interest. It may shrink during a search, and must not grow.
	Reach() float64

	// Visit is called once for each slot within the pruning radius, roughly nearest first,
	// and for some that are not. If it returns false, the search may pass over
	// slots that have the same vector and a higher row.
	Visit(slot int, squaredDistance uint64) (wantsDuplicates bool)
}

// A scratch is the reusable memory of one search.
type scratch struct {
	walkers []*walker
	pool    []*walker // those that share their checks
	lifted  []int16
	buffers buffers
	sieves  []*kernel.Sieve
	levels  [maxLevels + 1]sweepLevel
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

func (c *scratch) walker(i int) *walker {
	if i == len(c.walkers) {
		c.walkers = append(c.walkers, new(walker))
	}
	return c.walkers[i]
}

func (c *scratch) liftedFor(t *Tree) []int16 {
	c.lifted = slices.Grow(c.lifted[:0], 2*t.width)
	return c.lifted[:2*t.width]
}

// recycle must not be called after a panic, which may leave work in a pipeline.
func (c *scratch) recycle(used int) {
	for _, w := range c.walkers[:min(used, len(c.walkers))] {
		w.tree, w.Probe, w.leaves = nil, Probe{}, kernel.Blocks{} // the pool must not keep the caller's memory alive
	}
	scratches.Put(c)
}

// Search runs probes on the calling goroutine. Those that the tree cannot
// narrow down share one pass over its memory, so it pays to give many at once.
func (t *Tree) Search(ctx context.Context, probes ...Probe) error {
	for i := range probes {
		if err := t.checkFit(&probes[i]); err != nil {
			return err
		}
	}
	c, budget, unfinished := scratches.Get().(*scratch), t.budget(len(probes)), 0
	for i := range probes {
		if v, ok := probes[i].Visitor.(curve.Visitor); ok { // only the engine has these
			t.searchCurve(ctx, v, probes[i].Allowed)
			continue
		}
		w := c.walker(unfinished)
		w.start(t, &probes[i], budget, c)
		if w.walk(ctx); w.hasMore() {
			unfinished++
		}
	}
	if unfinished > 0 {
		c.sweep(ctx, t, c.walkers[:unfinished])
	}
	c.recycle(unfinished + 1)
	return ctx.Err()
}

// SearchEach runs each probe in the tree at the same index, on the calling goroutine. The
// walks take turns, so one waits for memory while the others work. If the probes share
// a pruning radius, each walk also gains early from what the others find.
// Their checks are added together, and spent in whichever trees are likeliest.
func SearchEach(ctx context.Context, trees []*Tree, probes []Probe) error {
	if len(trees) != len(probes) {
		return fmt.Errorf("index: there are %d probes for %d trees", len(probes), len(trees))
	}
	for i, t := range trees {
		if err := t.checkFit(&probes[i]); err != nil {
			return err
		}
	}
	c := scratches.Get().(*scratch)
	for i, t := range trees {
		w := c.walker(i)
		w.start(t, &probes[i], t.budget(1), c)
		w.step()
	}
	walkers := c.walkers[:len(trees)]
	c.poolChecks(ctx, walkers, true)
	c.poolChecks(ctx, walkers, false)
	// The others wait until the likeliest walk has found a pruning radius.
	for w, busy := likeliest(walkers), true; w != nil && busy && len(w.opened) == 0; {
		busy = w.step()
	}
	for turns, busy := 1, true; busy; turns++ {
		if turns%64 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		busy = false
		for _, w := range walkers {
			w.refreshRadius()
			busy = w.step() || busy
		}
	}
	for i, w := range walkers {
		if w.refreshRadius(); w.hasMore() {
			c.sweep(ctx, w.tree, walkers[i:i+1])
		}
	}
	c.recycle(len(trees))
	return ctx.Err()
}

// likeliest returns the walker whose next node is nearest, or nil if all have finished.
// Of equals, it returns the one that has had the fewest checks.
func likeliest(walkers []*walker) (best *walker) {
	var least float64
	for _, w := range walkers {
		if !w.hasMore() {
			continue
		}
		if squared := w.nextDistance(); best == nil || squared < least || squared == least && w.checked < best.checked {
			best, least = w, squared
		}
	}
	return best
}

func (t *Tree) checkFit(p *Probe) error {
	if len(p.Vector) != t.width || p.Allowed != nil && len(p.Allowed) < ceilDiv(t.count, 64) {
		return fmt.Errorf("index: the probe does not fit a tree of %d vectors of width %d", t.count, t.width)
	}
	return nil
}

// budget returns the bytes that each of some walkers may read. A walker reads at random,
// which suits a search that needs little. One that exceeds its budget finishes in a
// sweep. Many walkers share the cost of a sweep, so they get a smaller budget.
func (t *Tree) budget(walkers int) int {
	vectors := t.count / 128
	if walkers >= 8 {
		vectors /= 2
	}
	budget := 32<<10 + vectors*2*t.width
	if t.hasCodes { // with codes, the walk only has to find a good pruning radius for the sweep
		return min(budget, 192<<10)
	}
	return budget
}
