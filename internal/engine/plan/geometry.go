package plan

import (
	"errors"
	"fmt"
	"math"

	"github.com/lcotdb/lcotdb/lcot"
)

// Fits refuses the options that mean nothing in a space. Its error wraps
// errors.ErrUnsupported.
func (p *Plan) Fits(space *lcot.Space) error {
	if !p.Exact && !p.AnyRotation {
		return nil
	}
	switch config := space.Config(); {
	case config.Cells > 1 && p.Exact:
		return fmt.Errorf("%w: records of several cells have no continuous LCOT and no COT; their search is exact as it is", errors.ErrUnsupported)
	case config.Cells > 1:
		return fmt.Errorf("%w: records of several cells cannot be matched at any rotation, which would move the cells too", errors.ErrUnsupported)
	case p.AnyRotation && !config.Reference.IsZero():
		return fmt.Errorf("%w: matching at any rotation needs the uniform reference, and this database has another", errors.ErrUnsupported)
	}
	return nil
}

// Distance converts a sum of squared 16-bit differences, as lcot.Space.Distance does.
func Distance(space *lcot.Space, squared uint64) lcot.Angle {
	return space.Step() * lcot.Angle(math.Sqrt(float64(squared)))
}

// inclusive widens a radius, so that float64 rounding never drops a record that
// lies on it. An exact distance is the root of a rounded sum of squares, so its
// error grows near zero. An embedded one is only converted between units.
func (p *Plan) inclusive(radius lcot.Angle) lcot.Angle {
	if p.Exact {
		return lcot.Angle(math.Hypot(float64(radius), float64(Rounding)))
	}
	return radius * (1 + 1e-14)
}

// Rounding covers the error of float64 arithmetic in an exact distance near zero.
const Rounding = 1e-7 * lcot.Turn

// SquaredLimit returns the greatest sum of squares that a hit within radius can
// have. The hits whose Distance is over the radius must then pass OnEdge.
func (p *Plan) SquaredLimit(space *lcot.Space, radius lcot.Angle) uint64 {
	const beyondAll = lcot.MaxDims << 30
	steps := float64(radius / space.Step())
	if steps*steps >= beyondAll {
		return beyondAll
	}
	squared := uint64(steps*steps) + 2
	for squared > 0 && Distance(space, squared) > radius {
		squared--
	}
	edge := uint64(p.edgeLevels(space, radius))
	return max(squared, edge*edge*uint64(space.Width()))
}

// OnEdge reports whether two vectors may be single directions within the radius,
// which rounding to 16 bits has moved apart. Every coordinate then differs by at
// most the radius, rounded up to a whole level.
func (p *Plan) OnEdge(space *lcot.Space, a, b []uint16) bool {
	edge := p.edgeLevels(space, p.Radius)
	for j := range a {
		if d := int(int16(a[j] - b[j])); max(d, -d) > edge {
			return false
		}
	}
	return edge > 0
}

// edgeLevels returns the radius in levels of a coordinate, rounded up. It is 0 for
// the searches that do not compare vectors as they are, or not as angles.
func (p *Plan) edgeLevels(space *lcot.Space, radius lcot.Angle) int {
	if p.AnyRotation || space.Config().Cells > 1 {
		return 0
	}
	const levels = 1 << 16
	return int(math.Ceil(float64(min(radius/space.Period(), 1))*levels - 1e-6))
}
