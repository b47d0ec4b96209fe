package clickhouse

import (
	"math"

	"github.com/lcotdb/lcotdb/internal/kernel"
)

// A source's rows are grouped into cells, which are the table's sort key. Its
// directory gives, for each cell, the least and greatest distance of the rows
// from each of a few pivots. By the triangle inequality, no row is nearer to a
// query than the gap between that range and the query's own distance from the
// pivot. The client holds the directory, and asks only for cells that can matter.
//
// Every push chooses pivots of its own, so pushes need not agree on any, and a
// source's cells fit its own data.
//
// On real histograms, 32 pivots rule out hardly more than 16, and pivots chosen
// far apart no more than random ones.
const (
	pivotCount = 16
	cellBits   = 12 // 4,096 cells a source keep a directory near a megabyte
)

// A position is a vector's distances from the pivots, rounded down.
type position [pivotCount]uint32

type cell struct {
	rows      int64
	low, high position
}

type directory struct {
	pivots  [pivotCount][]uint16
	cells   []cell
	samples [][]uint16 // of about one row a cell, to guess how far the k-th nearest is
}

func (d *directory) locate(vector []uint16) position {
	var p position
	for i, pivot := range d.pivots {
		p[i] = uint32(math.Sqrt(float64(kernel.Distance(vector, pivot))))
	}
	return p
}

func (d *directory) rows() int64 {
	var rows int64
	for i := range d.cells {
		rows += d.cells[i].rows
	}
	return rows
}

func (c *cell) add(p *position) {
	if c.rows == 0 {
		c.low, c.high = *p, *p
	}
	c.rows++
	for i, distance := range p {
		c.low[i], c.high[i] = min(c.low[i], distance), max(c.high[i], distance)
	}
}

// bound returns a squared distance that no row of c is within of a query at p.
func (c *cell) bound(p *position) uint64 {
	var gap int64
	for i, distance := range p {
		// Rounding down can widen a gap by almost 1.
		gap = max(gap, int64(c.low[i])-int64(distance)-1, int64(distance)-int64(c.high[i])-1)
	}
	return uint64(gap) * uint64(gap)
}

// encode writes the pivots as Array(UInt16), the samples as Array(Array(UInt16)),
// and the cells as Array(Tuple(rows Int64, low UInt32, high UInt32, low UInt32, ...)).
func (d *directory) encode() []byte {
	var data []byte
	for _, pivot := range d.pivots {
		data = appendVector(data, pivot)
	}
	data = appendLength(data, len(d.samples))
	for _, sample := range d.samples {
		data = appendVector(data, sample)
	}
	data = appendLength(data, len(d.cells))
	for _, c := range d.cells {
		data = littleEndian.AppendUint64(data, uint64(c.rows))
		for i := range pivotCount {
			data = littleEndian.AppendUint32(littleEndian.AppendUint32(data, c.low[i]), c.high[i])
		}
	}
	return data
}

// decodeDirectory returns nil unless data is a directory of vectors this wide.
func decodeDirectory(data []byte, width int) *directory {
	var d directory
	in := decoder{rest: data}
	vector := func() []uint16 {
		v := in.vector()
		if len(v) != width {
			in.fail()
		}
		return v
	}
	for i := range d.pivots {
		d.pivots[i] = vector()
	}
	for range in.array() {
		d.samples = append(d.samples, vector())
	}
	for range in.array() {
		c := cell{rows: in.int64()}
		for i := range pivotCount {
			c.low[i], c.high[i] = in.uint32(), in.uint32()
		}
		d.cells = append(d.cells, c)
	}
	if !in.finished() || len(d.cells) > 1<<cellBits {
		return nil
	}
	return &d
}
