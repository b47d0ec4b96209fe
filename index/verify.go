package index

import (
	"bytes"
	"context"
	"fmt"
	"math"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
	"github.com/lcotdb/lcotdb/internal/engine/sketch"
)

// Verify checks everything that the exactness of a search rests on: that rows
// and slots match one to one, and that each sketch, box, shell and maximum residual is
// true of the vectors under it.
func (t *Tree) Verify(ctx context.Context) error {
	if !t.isFlat() && !sketch.Sound(t.axes, t.width, t.gain) {
		return fmt.Errorf("%w: its axes stretch vectors by more than its gain allows", ErrMalformed)
	}
	vector, lifted := make([]uint16, 0, t.width), make([]int16, 2*t.width)
	for slot := range t.count {
		if slot%4096 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		vector = t.AppendVector(vector[:0], slot)
		if problem := t.slotProblem(slot, vector, lifted); problem != "" {
			return fmt.Errorf("%w: slot %d %s", ErrMalformed, slot, problem)
		}
	}
	return nil
}

func (t *Tree) slotProblem(slot int, vector []uint16, lifted []int16) string {
	if row := t.Row(slot); row < 0 || t.Slot(row) != slot {
		return "is not the slot of its row"
	}
	if t.isFlat() {
		return ""
	}
	if t.holdsDuplicates(slot/leafSlots) && slot%leafSlots > 0 && (!bytes.Equal(t.vector(slot), t.vector(slot-1)) || t.Row(slot) < t.Row(slot-1)) {
		return "is no duplicate of the slot before"
	}
	s, code := t.sketchOf(vector, lifted)
	switch {
	case !t.hasCodes && s != t.storedSketch(slot):
		return "has the wrong sketch"
	case t.hasCodes && (code[0] != kernel.GetCode(t.leaf(slot/leafSlots), slot%leafSlots) || code[1] != t.storedSecondCode(slot)):
		return "has the wrong code"
	case t.hasCodes && t.residualSteps(slot) > 0:
		return "has both a code and a residual"
	}
	var bounds laneBounds
	for level := 1; level <= t.top; level++ {
		j, child := slot/span(level), slot/span(level-1)%fanout
		if kernel.Boxes(s[:], t.box(level, j), 0, &bounds)>>child&1 == 0 {
			return fmt.Sprintf("lies outside its box on level %d", level)
		}
		if t.residualSteps(slot) > le.Uint16(t.maxResidual(level, j, child)) {
			return fmt.Sprintf("has a residual above the maximum on level %d", level)
		}
		if level > 1 {
			shell := t.shell(level, j)
			nearest, farthest := shell.extent(child)
			steps := math.Floor(t.steps(kernel.DistanceTo(vector, shell.vantage())))
			if steps < float64(nearest) || steps >= float64(farthest) {
				return fmt.Sprintf("lies outside its shell on level %d", level)
			}
		}
	}
	return ""
}
