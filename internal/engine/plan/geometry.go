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
		return fmt.Errorf("%w: records of several cells have no continuous LCOT; their search is exact as it is", errors.ErrUnsupported)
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

// SquaredRadius returns the greatest sum of squares whose Distance is at most radius.
func SquaredRadius(space *lcot.Space, radius lcot.Angle) uint64 {
	const beyondAll = lcot.MaxDims << 30
	steps := float64(radius / space.Step())
	if steps*steps >= beyondAll {
		return beyondAll
	}
	squared := uint64(steps*steps) + 2
	for squared > 0 && Distance(space, squared) > radius {
		squared--
	}
	return squared
}

// AppendTurned appends the vector of a measure that was turned by Rotation(turn).
func AppendTurned(dst, vector []uint16, turn int) []uint16 {
	cut := len(vector) - turn
	return append(append(dst, vector[cut:]...), vector[:cut]...)
}

// Rotation returns the angle of a turn, which counts from 0 to the space's width.
func Rotation(space *lcot.Space, turn int) lcot.Angle {
	return space.Period() * lcot.Angle(turn) / lcot.Angle(space.Width())
}
