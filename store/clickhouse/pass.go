package clickhouse

import (
	"context"
	"fmt"
	"iter"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
	"github.com/lcotdb/lcotdb/internal/engine/rotation"
	"github.com/lcotdb/lcotdb/lcot"
)

// A pass is the part of a query that one series of statements looks for: all of it,
// or a short range of its rotations. Limits and distances are squared.
type pass interface {
	// estimate returns a distance that a row with this vector does not exceed.
	estimate(vector []uint16) uint64
	// near is directory.near for the pass.
	near(d *directory, limit uint64) iter.Seq2[int, uint64]
	// sql returns a row's distance, and a condition that every row within the limit
	// passes. If sorts is false, that distance is not final, and no use to sort by.
	sql(limit uint64) (squared, within string, sorts bool)
	// refine finishes a match's distance, and reports whether it is within the limit.
	refine(m *match, limit uint64) bool
}

// A plainPass is the query's vector.
type plainPass []uint16

func (p plainPass) estimate(vector []uint16) uint64 { return kernel.Distance(p, vector) }

func (p plainPass) near(d *directory, limit uint64) iter.Seq2[int, uint64] { return d.near(p, limit) }

func (p plainPass) sql(limit uint64) (squared, within string, sorts bool) {
	return distanceSQL(p), fmt.Sprintf("squared <= %d", limit), true
}

func (plainPass) refine(*match, uint64) bool { return true }

// A rotatedPass is some neighbouring probes of the query's path. The servers send
// the rows within reach of any, and the client finds their best rotations.
type rotatedPass []rotation.Probe

// rotatedPasses returns a pass for each step of rotation, or more if their vectors
// would make a statement too long.
func rotatedPasses(ctx context.Context, space *lcot.Space, m lcot.Measure) (passes []pass, err error) {
	var orbit lcot.Orbit
	if err := space.OrbitInto(&orbit, m); err != nil {
		return nil, err
	}
	var path rotation.Path
	if err := path.Reset(ctx, space, &orbit); err != nil {
		return nil, err
	}
	const probesAround, mostCoordinates = 16, 2 * lcot.MaxDims // probes are far apart, as each costs the servers much
	probes := path.AppendProbes(nil, float64(space.Period()/probesAround/space.Step()))
	for group := range slices.Chunk(probes, min(len(probes), mostCoordinates)/space.Width()) {
		passes = append(passes, rotatedPass(group))
	}
	return passes, nil
}

func (p rotatedPass) estimate(vector []uint16) uint64 {
	least := uint64(math.MaxUint64)
	for i := range p {
		least = min(least, kernel.Distance(p[i].Vector, vector))
	}
	return least
}

func squaredReach(p *rotation.Probe, limit uint64) uint64 {
	reach := p.Reach(math.Sqrt(float64(limit)))
	return uint64(reach*reach) + 1
}

func (p rotatedPass) near(d *directory, limit uint64) iter.Seq2[int, uint64] {
	bounds := map[int]uint64{}
	for i := range p {
		for partition, squared := range d.near(p[i].Vector, squaredReach(&p[i], limit)) {
			least := uint64(p[i].LeastRadius(math.Sqrt(float64(squared))))
			if before, ok := bounds[partition]; !ok || least*least < before {
				bounds[partition] = least * least
			}
		}
	}
	return maps.All(bounds)
}

func (p rotatedPass) sql(limit uint64) (squared, within string, sorts bool) {
	conditions := make([]string, len(p))
	for i := range p {
		conditions[i] = fmt.Sprintf("%s <= %d", distanceSQL(p[i].Vector), squaredReach(&p[i], limit))
	}
	return "toInt64(0)", "(" + strings.Join(conditions, " OR ") + ")", false
}

func (p rotatedPass) refine(m *match, limit uint64) (found bool) {
	for i := range p {
		best, ok := p[i].Refine(m.vector, kernel.Distance(p[i].Vector, m.vector), limit)
		if ok && (!found || best.Squared < m.squared || best.Rotation < m.Rotation) {
			m.squared, m.Rotation, limit, found = best.Squared, best.Rotation, best.Squared, true
		}
	}
	return found
}
