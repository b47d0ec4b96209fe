package index

import (
	"math"
	"math/bits"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
	"github.com/lcotdb/lcotdb/internal/engine/sketch"
)

// A gauge decides what one probe can rule out. Its bounds are squared lower
// bounds in the sketches' units, to be compared with sketchLimit.
type gauge struct {
	Probe
	tree   *Tree
	sketch sketch.Point

	// The visitor's reach, and the same as limits on squared distances between
	// vectors and between sketches.
	reach       float64
	limit       uint64
	sketchLimit uint32
}

type laneBounds = [kernel.Lanes]uint32

func (g *gauge) refreshReach() {
	if reach := g.Visitor.Reach(); reach != g.reach {
		g.reach, g.limit = reach, squaredLimit(reach)
		inSketches := sketch.Reach(min(reach, math.MaxUint32), g.tree.gain)
		g.sketchLimit = uint32(min(inSketches*inSketches, math.MaxUint32))
	}
}

// squaredLimit errs upwards, to cover the rounding of square roots.
func squaredLimit(reach float64) uint64 { return uint64(int64(min(reach*reach*(1+1e-9), 1<<62))) }

// childrenInReach returns a bit for each child of a node that may hold
// something within reach, and writes their bounds.
func (g *gauge) childrenInReach(level, j int, bounds *laneBounds) uint16 {
	t := g.tree
	mask := kernel.Boxes(g.sketch[:], t.box(level, j), g.firstLimit(), bounds) & firstLanes(t.children(level, j))
	if level > 1 && mask != 0 {
		mask = g.applyShell(t.shell(level, j), mask, bounds)
	}
	if g.UseRadii {
		mask = g.allowFor(t.bulges[2*fanout*(t.firstNode[level]+j):], mask, bounds)
	}
	return mask
}

// slotsInReach is childrenInReach for the slots of a leaf.
func (g *gauge) slotsInReach(j int, bounds *laneBounds) uint16 {
	t := g.tree
	mask := kernel.Points(g.sketch[:], t.leaf(j), g.firstLimit(), bounds) & firstLanes(t.count-j*leafSlots) & g.Allowed.leafMask(j)
	if g.UseRadii {
		mask = g.allowFor(t.radii[2*leafSlots*j:], mask, bounds)
	}
	return mask
}

// firstLimit rules out nothing when radii may yet lower the bounds.
func (g *gauge) firstLimit() uint32 {
	if g.UseRadii {
		return math.MaxUint32
	}
	return g.sketchLimit
}

// applyShell raises bounds by the triangle inequality about a vantage point.
func (g *gauge) applyShell(s shell, mask uint16, bounds *laneBounds) uint16 {
	t, limit := g.tree, g.firstLimit()
	distance := int32(t.steps(kernel.DistanceTo(g.Vector, s.vantage()))) // rounded down
	scale := float32(t.radiusUnit * t.gain)
	for rest := mask; rest != 0; rest &= rest - 1 {
		child := bits.TrailingZeros16(rest)
		nearest, farthest := s.extent(child)
		gap := float32(max(int32(nearest)-distance-1, distance-int32(farthest), 0)) * scale
		if bounds[child] = max(bounds[child], uint32(int64(gap*gap))); bounds[child] > limit {
			mask &^= 1 << child
		}
	}
	return mask
}

// allowFor lowers each lane's bound by its radius.
func (g *gauge) allowFor(radii []byte, mask uint16, bounds *laneBounds) uint16 {
	scale := g.tree.radiusUnit * g.tree.gain
	for rest := mask; rest != 0; rest &= rest - 1 {
		lane := bits.TrailingZeros16(rest)
		gap := math.Sqrt(float64(bounds[lane])) - scale*float64(le.Uint16(radii[2*lane:]))
		if bounds[lane] = 0; gap > 0 {
			bounds[lane] = uint32(gap * gap)
		}
		if bounds[lane] > g.sketchLimit {
			mask &^= 1 << lane
		}
	}
	return mask
}

// measure visits a slot if it is within reach.
func (g *gauge) measure(slot int) {
	limit := g.limit
	if g.UseRadii {
		limit = squaredLimit(g.reach + g.tree.Radius(slot))
	}
	if offset, squared := kernel.Scan(g.Vector, g.tree.vector(slot), limit); offset == 0 {
		g.visit(slot, squared)
	}
}

// measureTwins is measure for a leaf of equal vectors. Real data can have
// thousands of one, and a search would otherwise visit them all as ties.
func (g *gauge) measureTwins(leaf int) {
	first, end := g.tree.slotsUnder(0, leaf)
	if offset, squared := kernel.Scan(g.Vector, g.tree.vector(first), g.limit); offset == 0 {
		for slot := first; slot < end; slot++ {
			if g.allows(slot) && !g.visit(slot, squared) {
				return
			}
		}
	}
}

// scan is measure for the allowed slots of a range within one twig.
func (g *gauge) scan(first, end int) {
	rowBytes := 2 * g.tree.width
	for slot := first; slot < end; slot++ {
		if g.UseRadii {
			if g.allows(slot) {
				g.measure(slot)
			}
			continue
		}
		offset, squared := kernel.Scan(g.Vector, g.tree.vectorRun(slot, end-slot), g.limit)
		if offset < 0 {
			return
		}
		if slot += offset / rowBytes; g.allows(slot) {
			g.visit(slot, squared)
		}
	}
}

func (g *gauge) allows(slot int) bool { return g.Allowed == nil || g.Allowed.has(slot) }

func (g *gauge) visit(slot int, squared uint64) (wantsTwins bool) {
	wantsTwins = g.Visitor.Visit(slot, squared)
	g.refreshReach()
	return wantsTwins
}

func firstLanes(n int) uint16 { return uint16(1<<min(n, kernel.Lanes) - 1) }
