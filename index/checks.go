package index

import (
	"context"
	"math"
	"math/bits"
)

// poolChecks runs approximate walks of several trees as one, which takes the likeliest node
// of any tree until the checks of them all are spent. If each tree holds one region, a
// query's neighbours are in one or two, and the checks of the rest would be wasted.
//
// A pool is of the trees with codes or of those without, since a distance to a centre
// cannot be compared with a lower bound.
func (c *scratch) poolChecks(ctx context.Context, walkers []*walker, hasCodes bool) {
	pool, left := c.pool[:0], 0
	for _, w := range walkers {
		if w.Checks > 0 && w.tree.hasCodes == hasCodes && !w.tree.isFlat() {
			pool, left = append(pool, w), left+w.Checks-w.checked
			w.Checks = math.MaxInt
		}
	}
	c.pool = pool
	for steps := 1; left > 0; steps++ {
		w := likeliest(pool)
		if w == nil || steps%64 == 0 && ctx.Err() != nil {
			break
		}
		before := w.checked
		w.refreshRadius()
		w.step()
		left -= w.checked - before
	}
	for _, w := range pool {
		w.frontier = w.frontier[:0]
	}
}

// countBoxes counts as checks the boxes of a leaf parent's leaves that have an allowed slot.
// Otherwise an approximate search with codes and a small radius, which opens few leaves,
// would go on through every leaf parent.
func (p *pipeline) countBoxes(j int) {
	p.checked += bits.OnesCount16(p.Allowed.keepLeaves(j, firstLanes(p.tree.children(1, j))))
}

// countSlots counts as checks the allowed slots of some leaves of a leaf parent.
func (p *pipeline) countSlots(j int, leaves uint16) {
	for ; leaves != 0; leaves &= leaves - 1 {
		p.checked += bits.OnesCount16(p.tree.allowedLanes(p.Allowed, j*fanout+bits.TrailingZeros16(leaves)))
	}
}
