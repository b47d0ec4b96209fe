package clickhouse

import (
	"cmp"
	"iter"
	"math/rand/v2"
	"slices"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/engine/kernel"
	"github.com/lcotdb/lcotdb/internal/engine/sketch"
)

const (
	cellRows    = 64        // the most that a cell should hold, while there are cells to spare
	sampleBytes = 32 << 20  // the vectors kept in memory to plan the cells
	guideBytes  = 256 << 10 // those of them that go into the directory
)

// vectors is a pass over one snapshot of a file.
type vectors = iter.Seq2[lcotdb.Embedded, error]

// A partition deals vectors into the cells of a directory. It is planned from a
// sample, so that a file of any size is pushed in bounded memory. The sample
// decides only how well the cells prune: their boxes come from the rows dealt.
type partition struct {
	directory
	root *split
}

// A split is a node of a k-d tree over sketches, or with no children, a cell.
type split struct {
	axis       int
	threshold  int16 // sketches up to this go near
	near, far  *split
	cellNumber int
}

func planPartition(records vectors, width int) (*partition, error) {
	random := rand.New(rand.NewPCG(1, 1)) // the same file gives the same cells
	sample, total, err := drawSample(records, sampleBytes/(2*max(width, 64)), random)
	if err != nil {
		return nil, err
	}
	if total == 0 {
		sample, total = [][]uint16{make([]uint16, width)}, 1
	}
	p := &partition{directory: directory{axes: make([]byte, width*kernel.RowBytes)}}
	p.gain = sketch.Fit(p.axes, sample)
	points := make([]*sketch.Point, len(sample))
	for i, vector := range sample {
		points[i] = new(p.locate(vector))
	}
	p.root = p.divide(points, max(1, int(cellRows*int64(len(sample))/total)), cellBits)
	for range min(len(p.cells), guideBytes/(2*width)) {
		p.samples = append(p.samples, sample[random.IntN(len(sample))])
	}
	return p, nil
}

// drawSample keeps each record's vector with equal chance, and counts them all.
func drawSample(records vectors, size int, random *rand.Rand) (sample [][]uint16, total int64, err error) {
	for record, err := range records {
		if err != nil {
			return nil, 0, err
		}
		total++
		if len(sample) < size {
			sample = append(sample, slices.Clone(record.Vector))
		} else if place := random.Int64N(total); place < int64(size) {
			copy(sample[place], record.Vector)
		}
	}
	return sample, total, nil
}

// divide halves points until at most perCell are left, or no more levels.
func (p *partition) divide(points []*sketch.Point, perCell, levels int) *split {
	if len(points) <= perCell || levels == 0 {
		p.cells = append(p.cells, cell{})
		return &split{cellNumber: len(p.cells) - 1}
	}
	axis := widestAxis(points)
	slices.SortFunc(points, func(a, b *sketch.Point) int { return cmp.Compare(a[axis], b[axis]) })
	half := len(points) / 2
	node := &split{axis: axis, threshold: points[half-1][axis]}
	node.near = p.divide(points[:half], perCell, levels-1)
	node.far = p.divide(points[half:], perCell, levels-1)
	return node
}

// widestAxis returns the axis along which the points vary most.
func widestAxis(points []*sketch.Point) int {
	var sums, spreads [sketch.Axes]float64
	for _, p := range points {
		for i, x := range p {
			sums[i] += float64(x)
			spreads[i] += float64(x) * float64(x)
		}
	}
	for i, sum := range sums {
		spreads[i] -= sum * sum / float64(len(points))
	}
	return slices.Index(spreads[:], slices.Max(spreads[:]))
}

// deal adds vector to a cell, and returns that cell's number.
func (p *partition) deal(vector []uint16) int {
	at := p.locate(vector)
	node := p.root
	for node.near != nil {
		if at[node.axis] <= node.threshold {
			node = node.near
		} else {
			node = node.far
		}
	}
	p.cells[node.cellNumber].add(&at)
	return node.cellNumber
}
