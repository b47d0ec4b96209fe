package lcot

import (
	"cmp"
	"errors"
	"fmt"
	"math"
)

// CellWeights tunes the distance between measures of several cells. Fields left
// zero take their defaults.
type CellWeights struct {
	// Floor is the mass added evenly to the whole descriptor, so that a weak cell
	// is nearly uniform. The default is 2.
	Floor float64
	// Mass weighs the difference between the cells' masses. The default is 0.2.
	Mass float64
}

// setUpCells fills in the defaults, width and step of a space of several cells.
func (s *Space) setUpCells() error {
	c := &s.config
	c.Dims = cmp.Or(c.Dims, 8)
	c.CellWeights = CellWeights{Floor: cmp.Or(c.CellWeights.Floor, 2), Mass: cmp.Or(c.CellWeights.Mass, 0.2)}
	if !c.Reference.IsZero() {
		return errors.New("a reference needs measures of one cell")
	}
	if c.Cells > MaxDims/(c.Dims+1) {
		return fmt.Errorf("%d cells of %d dims are over the limit of %d coordinates", c.Cells, c.Dims, MaxDims)
	}
	s.width = c.Cells * (c.Dims + 1)
	s.step = s.unfold(1 / (levels * math.Sqrt(float64(c.Cells*c.Dims))))
	return nil
}

func (s *Space) checkCells(m Measure) error {
	if !m.IsHistogram() || m.Len()%s.config.Cells != 0 {
		return badMeasure("it must be a histogram that divides into %d cells", s.config.Cells)
	}
	return nil
}

// embedCells fills vector from m, which has passed checkCells.
func (s *Space) embedCells(vector []uint16, m Measure, w *workspace) {
	cells, dims, bins := s.config.Cells, s.config.Dims, m.Len()/s.config.Cells
	var total float64
	for _, weight := range m.weights {
		total += math.Sqrt(weight)
	}
	cell := Measure{weights: make([]float64, bins), firstEdge: m.firstEdge, scale: 1}
	for c := range cells {
		var mass float64
		for i, weight := range m.weights[c*bins:][:bins] {
			share := math.Sqrt(weight) / total
			mass += share
			cell.weights[i] = share + s.config.CellWeights.Floor/float64(m.Len())
		}
		cell.total = sum(cell.weights, 1)
		s.solve(&w.Map, cell, 2)
		w.quantize(vector[c*dims:][:dims])
		vector[cells*dims+c] = uint16(min(levels/2, math.Round(levels*s.config.CellWeights.Mass*math.Sqrt(float64(cells*dims)*mass))))
	}
}
