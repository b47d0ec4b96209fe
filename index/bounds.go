package index

import (
	"math"
	"math/bits"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
	"github.com/lcotdb/lcotdb/internal/engine/sketch"
)

// A pruner decides what one probe can rule out. Its bounds are squared lower
// bounds in the sketches' units, to be compared with sketchLimit.
type pruner struct {
	Probe
	tree   *Tree
	sketch sketch.Point
	code   sketch.Query

	// The pruning radius, which is the visitor's Reach. The limits are its square,
	// as a distance between vectors and between sketches.
	radius      float64
	limit       uint64
	sketchLimit uint32
}

type laneBounds = [kernel.Lanes]uint32

func (p *pruner) refreshRadius() {
	if radius := p.Visitor.Reach(); radius != p.radius {
		p.radius, p.limit = radius, squaredLimit(radius)
		inSketches := sketch.Reach(min(radius, math.MaxUint32), p.tree.gain)
		p.sketchLimit = uint32(min(inSketches*inSketches, math.MaxUint32))
		if p.tree.hasCodes {
			p.code.SetRadius(min(radius, math.MaxUint32), p.tree.gain, p.Checks > 0)
		}
	}
}

// squaredLimit returns the square of radius, enlarged a little to cover the rounding
// of the square root that gave the radius.
func squaredLimit(radius float64) uint64 { return uint64(int64(min(radius*radius*(1+1e-9), 1<<62))) }

// childrenInRange returns a bit for each child of a node that may hold
// something within the pruning radius, and writes their bounds.
func (p *pruner) childrenInRange(level, j int, bounds *laneBounds) uint16 {
	t := p.tree
	t.guardNode(level, j)
	mask := kernel.Boxes(p.sketch[:], t.box(level, j), p.firstLimit(), bounds) & firstLanes(t.children(level, j))
	if level > 1 && mask != 0 && !t.hasCodes { // in the many dimensions that need codes, shells rule out nothing
		mask = p.applyShell(t.shell(level, j), mask, bounds)
	}
	if p.UseRadii {
		mask = p.subtractResiduals(t.maxResiduals[2*fanout*(t.firstNode[level]+j):], mask, bounds)
	}
	return mask
}

// refineLanes narrows the lanes of a leaf whose bounds are within firstLimit to those that
// may be within the pruning radius.
func (p *pruner) refineLanes(leaf int, lanes uint16, bounds *laneBounds) uint16 {
	if lanes &= p.tree.allowedLanes(p.Allowed, leaf); p.UseRadii && !p.tree.hasCodes {
		return p.subtractResiduals(p.tree.residuals[2*leafSlots*leaf:], lanes, bounds)
	}
	return lanes
}

// firstLimit returns the limit to apply to a bound before any residual is subtracted
// from it. A probe that subtracts residuals can rule nothing out until it has done so.
func (p *pruner) firstLimit() uint32 {
	if p.UseRadii {
		return math.MaxUint32
	}
	return p.sketchLimit
}

// applyShell raises bounds by the triangle inequality about a vantage point.
func (p *pruner) applyShell(s shell, mask uint16, bounds *laneBounds) uint16 {
	t, limit := p.tree, p.firstLimit()
	distance := int32(t.steps(kernel.DistanceTo(p.Vector, s.vantage()))) // rounded down
	scale := float32(t.stepLength * t.gain)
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

// subtractResiduals lowers each lane's bound by its residual.
func (p *pruner) subtractResiduals(residuals []byte, mask uint16, bounds *laneBounds) uint16 {
	scale := p.tree.stepLength * p.tree.gain
	for rest := mask; rest != 0; rest &= rest - 1 {
		lane := bits.TrailingZeros16(rest)
		gap := math.Sqrt(float64(bounds[lane])) - scale*float64(le.Uint16(residuals[2*lane:]))
		if bounds[lane] = 0; gap > 0 {
			bounds[lane] = uint32(gap * gap)
		}
		if bounds[lane] > p.sketchLimit {
			mask &^= 1 << lane
		}
	}
	return mask
}

// limitFor returns the greatest squared distance at which a slot is within the pruning radius.
func (p *pruner) limitFor(slot int) uint64 {
	if p.UseRadii {
		return squaredLimit(p.radius + p.tree.residual(slot))
	}
	return p.limit
}

// measure visits the slots that are within the pruning radius.
func (p *pruner) measure(slots ...int) {
	for _, slot := range slots {
		if offset, squared := kernel.Scan(p.Vector, p.tree.vector(slot), p.limitFor(slot)); offset == 0 {
			p.visit(slot, squared)
		}
	}
}

// skippedDuplicates returns a bit for each leaf of a leaf parent for which one vector can
// stand. None can when residuals count, since equal vectors may have different ones.
func (p *pruner) skippedDuplicates(j int) uint16 {
	if p.UseRadii {
		return 0
	}
	return p.tree.duplicateLeaves(j)
}

// visitDuplicates visits the slots that follow one in its leaf of equal vectors, until the
// visitor wants no more. Real data can have thousands of copies of one vector.
func (p *pruner) visitDuplicates(slot int, squared uint64) {
	_, end := p.tree.slotsUnder(0, slot/leafSlots)
	for slot++; slot < end; slot++ {
		if p.Allowed.allows(slot) && !p.visit(slot, squared) {
			return
		}
	}
}

// scan measures the allowed slots from first to end, which lie under one leaf parent.
func (p *pruner) scan(first, end int) {
	p.tree.guardSlots(first, end)
	rowBytes := 2 * p.tree.width
	for slot := first; slot < end; slot++ {
		if p.UseRadii {
			if p.Allowed.allows(slot) {
				p.measure(slot)
			}
			continue
		}
		offset, squared := kernel.Scan(p.Vector, p.tree.vectorRun(slot, end-slot), p.limit)
		if offset < 0 {
			return
		}
		if slot += offset / rowBytes; p.Allowed.allows(slot) {
			p.visit(slot, squared)
		}
	}
}

func (p *pruner) visit(slot int, squared uint64) (wantsDuplicates bool) {
	wantsDuplicates = p.Visitor.Visit(slot, squared)
	p.refreshRadius()
	return wantsDuplicates
}

func firstLanes(n int) uint16 { return uint16(1<<min(n, kernel.Lanes) - 1) }
