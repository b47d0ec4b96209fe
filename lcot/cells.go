package lcot

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
)

// CellWeights tunes the distance between measures of several cells, such as
// SIFT descriptors. Fields left zero take their defaults, and the others must
// be from 1e-6 to 1,000; the least of these turns a term off.
//
// Bins are first replaced by their square roots, scaled so that their squares
// average 1. A cell's mass m is the mean of its bins. The cell is then sharpened
// and raised by a floor, and T is the optimal map to it from the uniform measure
// on the circle. The squared distance is the mean, over the cells, of
//
//	∫(T₁ - T₂)² + Stretch² ∫(T₁′ - T₂′)² + Mass² (√m₁ - √m₂)²
//
// with the maps sampled at [Config.Dims] points. The first term is the LCOT.
type CellWeights struct {
	// Sharpen moves each bin away from the mean of its two neighbours by this
	// share of the gap, though never below the cell's lowest bin. It undoes some
	// of the blur that comes of sharing a sample between bins. The default is 0.5.
	Sharpen float64
	// Floor is added to every bin, so that a weak cell is nearly uniform and an
	// empty one exactly so. The default is 8.
	Floor float64
	// Stretch weighs how differently two maps spread the mass, against how far
	// apart they put it. The default is 0.375.
	Stretch float64
	// Mass weighs the difference between the cells' masses. The default is 0.15.
	Mass float64
}

const (
	defaultCellDims                = 8
	leastCellWeight, topCellWeight = 1e-6, 1e3
)

func (w *CellWeights) fillDefaults() error {
	for _, field := range []struct {
		name     string
		value    *float64
		standard float64
	}{{"Sharpen", &w.Sharpen, 0.5}, {"Floor", &w.Floor, 8}, {"Stretch", &w.Stretch, 0.375}, {"Mass", &w.Mass, 0.15}} {
		*field.value = cmp.Or(*field.value, field.standard)
		if x := *field.value; !(x >= leastCellWeight && x <= topCellWeight) {
			return fmt.Errorf("the cell weight %s is %v; it must be from %v to %v", field.name, x, leastCellWeight, topCellWeight)
		}
	}
	return nil
}

// setUpCells fills in the defaults, width and step of a space of several cells.
func (s *Space) setUpCells() error {
	c := &s.config
	if !c.Reference.IsZero() {
		return errors.New("a reference needs measures of one cell; leave out the reference or the cells")
	}
	if err := c.CellWeights.fillDefaults(); err != nil {
		return err
	}
	room := MaxDims/c.Cells - 1 // the cell's mass takes a coordinate too
	c.Dims = cmp.Or(c.Dims, min(defaultCellDims, max(room, 1)))
	if c.Dims > room {
		return fmt.Errorf("%d cells of %d dims and a mass each are over the limit of %d coordinates; use fewer cells or dims",
			c.Cells, c.Dims, MaxDims)
	}
	s.width = c.Cells * (c.Dims + 1)
	s.step = s.unfold(1 / (s.cellLevels() * math.Sqrt(float64(c.Cells*c.Dims))))
	return nil
}

// cellLevels returns the steps that a coordinate takes in one turn: as many as
// keep every coordinate within half of its 16 bits, where no difference wraps.
func (s *Space) cellLevels() float64 {
	w, dims := s.config.CellWeights, float64(s.config.Dims)
	heaviest := math.Sqrt(float64(s.config.Cells)) // the mass of a cell that holds everything
	// A displacement is from -½ to ½, and its slope from -1 to steepest: the floor
	// keeps the density up, and a map rises by one turn in all.
	steepest := min((1+w.Sharpen)*heaviest/w.Floor, dims)
	transport := 1 + float64(w.Stretch*(1+steepest))
	mass := w.Mass * math.Sqrt(dims*heaviest)
	return (levels/2 - 1) / max(transport, mass)
}

func (s *Space) checkCells(m Measure) error {
	switch cells := s.config.Cells; {
	case !m.IsHistogram():
		return badMeasure("it is a list of angles, but a measure of %d cells must be a histogram", cells)
	case m.Len()%cells != 0:
		return badMeasure("its %d bins do not divide into %d cells; check for an extra column, such as an ID", m.Len(), cells)
	}
	return nil
}

// cellBuffers holds the scratch in which cells are prepared.
var cellBuffers = sync.Pool{New: func() any { return new([]float64) }}

// embedCells fills vector from m, which has passed checkCells. Each cell gives
// Dims coordinates for its map, then one for its mass.
func (s *Space) embedCells(vector []uint16, m Measure, w *workspace) {
	buffer := cellBuffers.Get().(*[]float64)
	defer cellBuffers.Put(buffer)
	*buffer = resize(*buffer, m.Len())
	for i := range m.weights {
		(*buffer)[i] = math.Sqrt(m.mass(i) * float64(m.Len()))
	}

	weights, dims, bins, scale := s.config.CellWeights, s.config.Dims, m.Len()/s.config.Cells, s.cellLevels()
	for c := range s.config.Cells {
		cell, coordinates := (*buffer)[c*bins:][:bins], vector[c*(dims+1):][:dims+1]
		mass := sum(cell, 1) / float64(bins)
		coordinates[dims] = uint16(nearest(float64(scale * weights.Mass * math.Sqrt(float64(dims)*mass))))
		weights.shape(cell)
		s.solve(&w.Map, Measure{weights: cell, firstEdge: m.firstEdge, scale: 1, total: sum(cell, 1)}, 2)
		sampleMap(coordinates[:dims], w.pieces, weights.Stretch, scale)
	}
}

// shape sharpens a cell and raises it by the floor, in place. Stopping at the
// lowest bin keeps a lone peak from growing troughs beside it, which would make
// a short move of the peak cost more than a long one.
func (w CellWeights) shape(cell []float64) {
	lowest, first, before := slices.Min(cell), cell[0], cell[len(cell)-1]
	for i, bin := range cell {
		after := first
		if i+1 < len(cell) {
			after = cell[i+1]
		}
		cell[i] = w.Floor + max(lowest, bin+float64(w.Sharpen*(bin-float64((before+after)/2))))
		before = bin
	}
}

// sampleMap writes, for each equal span of mass, the mean of the displacements
// at its two ends plus stretch times the slope between them.
//
// One coordinate carries both terms of the distance. Squaring it adds a cross
// term, the difference of the two ends' squares, and round the circle these cancel.
func sampleMap(coordinates []uint16, t curve, stretch, scale float64) {
	spans := float64(len(coordinates))
	origin := nearest(float64((0.5 + stretch) * scale)) // of an empty cell; nothing is that far below it
	piece, start := 0, t[0].value
	for j := range coordinates {
		u := float64(j+1) / spans
		for t[piece+1].start < u {
			piece++
		}
		end := t[piece].at(u) - u
		value := float64((start+end)/2) + float64(stretch*spans*(end-start))
		coordinates[j] = uint16(int32(origin + nearest(float64(value*scale))))
		start = end
	}
}
