package index

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
	"github.com/lcotdb/lcotdb/internal/engine/sketch"
)

const (
	flatBelow = 512  // the count under which a scan is as quick as a tree
	codesFrom = 4096 // the count from which codes repay the fitting of their axes
)

// Build returns the pieces of a tree over vectors of one width. It works on all
// cores, and keeps neither slice. Equal input gives equal answers, but the bytes
// may differ between kinds of processor.
//
// A vector may be an approximation, and its residual is how far the true object
// can lie from it; see [Probe.UseRadii]. Allocate, unless nil,
// provides the zeroed memory for each piece.
func Build(ctx context.Context, width int, vectors [][]uint16, residuals []float64, allocate func(size int) []byte) ([][]byte, error) {
	return build(ctx, width, vectors, residuals, allocate, len(residuals) < flatBelow)
}

func build(ctx context.Context, width int, vectors [][]uint16, residuals []float64, allocate func(int) []byte, flat bool) ([][]byte, error) {
	count := len(residuals)
	if width < 1 || width > maxWidth || count > maxCount || len(vectors) != count ||
		slices.ContainsFunc(vectors, func(v []uint16) bool { return len(v) != width }) {
		return nil, fmt.Errorf("index: a tree needs vectors of one width from 1 to %d, each with a residual", maxWidth)
	}
	var axes []byte
	var gain float64
	if !flat {
		// Codes make no allowance for residuals, which descriptors do not have.
		axes, gain = sketch.FitAxes(vectors, count >= codesFrom && width > 2*sketchAxes && slices.Max(residuals) == 0)
	}
	hasCodes := len(axes) == sketch.CodeBlocks*width*kernel.RowBytes
	b := &builder{
		Tree: Tree{shape: newShape(count, width, flat, hasCodes), gain: gain},
		ctx:  ctx, input: vectors, inputResiduals: residuals,
		order: make([]entry, count),
		cores: make(chan struct{}, runtime.GOMAXPROCS(0)-1),
	}
	if allocate == nil {
		allocate = func(size int) []byte { return make([]byte, size) }
	}
	pieces := make([][]byte, b.pieceCount())
	for i := range pieces {
		pieces[i] = allocate(int(b.pieceSize(i)))
	}
	b.attach(pieces)
	for row := range b.order {
		b.order[row] = entry(row)
	}
	if flat {
		b.fillSlots(0, count)
	} else {
		copy(b.axes, axes)
		if hasCodes {
			b.quantizer.Fit(b.axes, vectors)
		}
		b.points, b.distances = make([]sketch.Point, count), make([]uint16, count)
		b.sketchAll(0, count)
		b.buildNode(b.top, 0)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	data := pieces[0]
	le.PutUint32(data, uint32(count))
	le.PutUint32(data[4:], uint32(width))
	le.PutUint64(data[8:], math.Float64bits(b.gain))
	data[16] = byte(oneIf(hasCodes))
	return pieces, nil
}

// A builder fills a Tree's bytes. Goroutines work on separate ranges of slots.
type builder struct {
	Tree
	ctx            context.Context
	input          [][]uint16
	inputResiduals []float64
	points         []sketch.Point // by row
	distances      []uint16       // by row: steps from the vantage point of the node being built
	order          []entry        // by slot
	cores          chan struct{}
}

// A summary is what a node's parent needs to know of all that lies under it.
type summary struct {
	low, high   sketch.Point
	maxResidual uint16
}

func (s *summary) include(other *summary) {
	for axis := range s.low {
		s.low[axis] = min(s.low[axis], other.low[axis])
		s.high[axis] = max(s.high[axis], other.high[axis])
	}
	s.maxResidual = max(s.maxResidual, other.maxResidual)
}

// both runs two jobs over size slots, side by side if a core is free and the
// work is worth a goroutine.
func (b *builder) both(size int, first, second func()) {
	if size >= 2048 {
		select {
		case b.cores <- struct{}{}:
			var wg sync.WaitGroup
			wg.Go(func() { first(); <-b.cores })
			second()
			wg.Wait()
			return
		default:
		}
	}
	first()
	second()
}

// inPieces runs job over the range from first to end, on the free cores.
func (b *builder) inPieces(first, end int, job func(first, end int)) {
	if end-first <= 4096 {
		if b.ctx.Err() == nil {
			job(first, end)
		}
		return
	}
	middle := (first + end) / 2
	b.both(end-first, func() { b.inPieces(first, middle, job) }, func() { b.inPieces(middle, end, job) })
}

func (b *builder) sketchAll(first, end int) {
	b.inPieces(first, end, func(first, end int) {
		scratch := make([]int16, 2*b.width)
		for row := first; row < end; row++ {
			b.points[row] = sketch.Of(b.input[row], b.axes, scratch)
		}
	})
}

// buildNode arranges the slots under node j of a level, and writes them and it.
func (b *builder) buildNode(level, j int) summary {
	if level == 0 {
		return b.buildLeaf(j)
	}
	if b.ctx.Err() != nil {
		return summary{}
	}
	if level > 1 {
		b.measureFromVantage(level, j)
	} else {
		first, end := b.slotsUnder(level, j)
		for _, e := range b.order[first:end] { // prefetch the vectors, which the leaves need after the split
			kernel.PrefetchVector(b.input[e.row()])
		}
	}
	s := b.buildChildren(level, j, 0, b.children(level, j))
	if level == 1 && b.hasCodes {
		b.buildCodes(j)
	}
	return s
}

func (b *builder) measureFromVantage(level, j int) {
	first, end := b.slotsUnder(level, j)
	vantage := b.chooseVantage(b.order[first:end])
	encode(b.shell(level, j).vantage(), vantage)
	b.inPieces(first, end, func(first, end int) {
		const ahead = 8 // the vectors are scattered in memory, so prefetch this many ahead
		members := b.order[first:end]
		for i, e := range members {
			if i+ahead < len(members) {
				kernel.PrefetchVector(b.input[members[i+ahead].row()])
			}
			b.distances[e.row()] = uint16(b.steps(kernel.Distance(vantage, b.input[e.row()])))
		}
	})
}

// buildChildren halves a run of a node's children until one is left. It splits
// by position, so equal vectors cannot unbalance the tree.
func (b *builder) buildChildren(level, j, from, to int) summary {
	first, _ := b.slotsUnder(level-1, j*fanout+from)
	_, end := b.slotsUnder(level-1, j*fanout+to-1)
	if to-from == 1 {
		return b.buildChild(level, j, from, b.order[first:end])
	}
	middle := (from + to + 1) / 2
	if members, count := b.order[first:end], (middle-from)*span(level-1); b.hasCodes && level > 1 {
		b.splitByMeans(members, count)
	} else {
		b.split(members, count, level > 1)
	}
	var left, right summary
	b.both(end-first,
		func() { left = b.buildChildren(level, j, from, middle) },
		func() { right = b.buildChildren(level, j, middle, to) })
	left.include(&right)
	return left
}

func (b *builder) buildChild(level, j, child int, members []entry) summary {
	if level > 1 {
		// This comes first, as the child overwrites these distances with its own.
		nearest, farthest := uint16(math.MaxUint16), uint16(0)
		for _, e := range members {
			distance := b.distances[e.row()]
			nearest, farthest = min(nearest, distance), max(farthest, distance+1)
		}
		le.PutUint32(b.shell(level, j)[4*child:], uint32(nearest)|uint32(farthest)<<16)
	}
	s, box := b.buildNode(level-1, j*fanout+child), b.box(level, j)
	kernel.SetLane(box, 2*kernel.RowBytes, child, s.low[:])
	kernel.SetLane(box[kernel.RowBytes:], 2*kernel.RowBytes, child, s.high[:])
	le.PutUint16(b.maxResidual(level, j, child), s.maxResidual)
	return s
}

func (b *builder) buildLeaf(j int) summary {
	first, end := b.slotsUnder(0, j)
	if b.sortDuplicates(b.order[first:end]) {
		b.duplicates[j>>3] |= 1 << (j & 7) // one goroutine builds all of a leaf parent
	}
	b.fillSlots(first, end)
	leaf, start := b.leaf(j), b.points[b.order[first].row()]
	all := summary{low: start, high: start}
	for lane, e := range b.order[first:end] {
		s := &b.points[e.row()]
		if !b.hasCodes {
			kernel.SetLane(leaf, kernel.RowBytes, lane, s[:])
		}
		for axis, x := range s {
			all.low[axis], all.high[axis] = min(all.low[axis], x), max(all.high[axis], x)
		}
		all.maxResidual = max(all.maxResidual, b.residualSteps(first+lane))
	}
	return all
}

// buildCodes writes the codes of the slots under a leaf parent, and their mean.
func (b *builder) buildCodes(j int) {
	var sums [kernel.CodeBytes]int
	first, end := b.slotsUnder(1, j)
	scratch := make([]int16, 2*b.width)
	for slot := first; slot < end; slot++ {
		_, code := b.quantizer.Of(b.input[b.order[slot].row()], b.axes, scratch)
		kernel.SetCode(b.leaf(slot/leafSlots), slot%leafSlots, &code[0])
		second := b.secondCodesFrom(slot)
		for axis := range sums {
			sums[axis] += int(code[0][axis])
			second[axis] = byte(code[1][axis])
		}
	}
	var mean kernel.Code
	for axis, sum := range sums {
		mean[axis] = int8(math.Round(float64(sum) / float64(end-first)))
	}
	kernel.SetCode(b.centres[j/fanout*kernel.BlockBytes:], j%fanout, &mean)
}

// sortDuplicates reports whether members all have one vector, and if so orders them by row.
func (b *builder) sortDuplicates(members []entry) bool {
	for _, e := range members[1:] {
		if !slices.Equal(b.input[e.row()], b.input[members[0].row()]) {
			return false
		}
	}
	slices.SortFunc(members, func(a, b entry) int { return a.row() - b.row() })
	return true
}

func (b *builder) fillSlots(first, end int) {
	for slot := first; slot < end; slot++ {
		row := b.order[slot].row()
		encode(b.vector(slot), b.input[row])
		le.PutUint32(b.rows[4*slot:], uint32(row))
		le.PutUint32(b.slots[4*row:], uint32(slot))
		le.PutUint16(b.residuals[2*slot:], b.roundResidual(b.inputResiduals[row]))
	}
}

// roundResidual rounds a residual up to whole steps. One that Tree.Radius returned stays
// the same, so that merging segments again and again does not make it grow.
func (s *shape) roundResidual(residual float64) uint16 {
	steps := math.Round(residual / s.stepLength)
	if steps*s.stepLength < residual {
		steps++
	}
	return uint16(min(max(steps, 0), math.MaxUint16))
}

func encode(dst []byte, vector []uint16) {
	for ; len(vector) >= 4 && len(dst) >= 8; vector, dst = vector[4:], dst[8:] {
		le.PutUint64(dst, uint64(vector[0])|uint64(vector[1])<<16|uint64(vector[2])<<32|uint64(vector[3])<<48)
	}
	for i, x := range vector {
		le.PutUint16(dst[2*i:], x)
	}
}
