package index

import (
	"context"
	"fmt"
	"slices"
	"sync"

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
	// considered about this many allowed slots, the likeliest first.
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

// A scratch is the reusable memory of one call of Search.
type scratch struct {
	walkers []*walker
	lifted  []int16
	results kernel.CodeResults
	levels  [maxLevels + 1]sweepLevel
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

// Search runs probes on the calling goroutine. Those that the tree cannot
// narrow down share one pass over its memory, so it pays to give many at once.
func (t *Tree) Search(ctx context.Context, probes ...Probe) error {
	for i := range probes {
		if p := &probes[i]; len(p.Vector) != t.width || p.Allowed != nil && len(p.Allowed) < ceilDiv(t.count, 64) {
			return fmt.Errorf("index: the probe does not fit a tree of %d vectors of width %d", t.count, t.width)
		}
	}
	// A walker reads at random, which suits a search that needs little. One that
	// exceeds its budget of bytes finishes in a sweep. Many probes share the cost of
	// a sweep, so they get a smaller budget.
	share := 128
	if len(probes) >= 8 {
		share = 256
	}
	budget := 32<<10 + t.count/share*2*t.width
	if t.hasCodes { // with codes, the walk only has to find a good pruning radius for the sweep
		budget = min(budget, 256<<10)
	}
	c := scratches.Get().(*scratch)
	c.lifted = slices.Grow(c.lifted[:0], 2*t.width)[:2*t.width]
	unfinished := 0
	for i := range probes {
		if unfinished == len(c.walkers) {
			c.walkers = append(c.walkers, new(walker))
		}
		w := c.walkers[unfinished]
		w.start(t, &probes[i], &c.results)
		if !w.walk(ctx, budget, c.lifted) {
			unfinished++
		}
	}
	if unfinished > 0 {
		c.sweep(ctx, t, c.walkers[:unfinished])
	}
	for _, w := range c.walkers[:min(unfinished+1, len(c.walkers))] {
		w.tree, w.Probe = nil, Probe{} // the pool must not keep the caller's memory alive
	}
	scratches.Put(c)
	return ctx.Err()
}
