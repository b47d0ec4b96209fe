package clickhouse

import (
	"iter"
	"math"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
	"github.com/lcotdb/lcotdb/internal/engine/sketch"
)

const partitionBits = 12 // 4,096 partitions a source keep a directory under a megabyte

// A source's rows are grouped into partitions, which are the table's sort key. Its
// directory gives the box that holds the sketches of each partition's rows, and so a
// least distance from a query to any of them. The client holds the directory,
// and asks only for partitions that can matter.
//
// Every push fits axes of its own, so pushes need not agree on any, and a
// source's partitions fit its own data.
type directory struct {
	axes       []byte
	gain       float64
	fields     uint64 // the count of metadata fields in all rows; with none, a search need not read that column
	partitions []partition
	samples    [][]uint16 // some rows, to guess how far the k-th nearest is
}

type partition struct {
	rows      int64
	low, high sketch.Point
}

func (d *directory) locate(vector []uint16) sketch.Point {
	return sketch.Of(vector, d.axes, make([]int16, 2*len(vector)))
}

func (d *directory) rows() int64 {
	var rows int64
	for i := range d.partitions {
		rows += d.partitions[i].rows
	}
	return rows
}

func (c *partition) add(p *sketch.Point) {
	if c.rows == 0 {
		c.low, c.high = *p, *p
	}
	c.rows++
	for i, x := range p {
		c.low[i], c.high[i] = min(c.low[i], x), max(c.high[i], x)
	}
}

// near yields the number of each partition that may have rows within a squared distance
// of vector, and a squared distance that none of its rows is nearer than.
func (d *directory) near(vector []uint16, limit uint64) iter.Seq2[int, uint64] {
	at, radius := d.locate(vector), sketch.Reach(math.Sqrt(float64(limit)), d.gain)
	most := int64(min(radius*radius, 1<<62))
	return func(yield func(int, uint64) bool) {
		for i := range d.partitions {
			if gap := d.partitions[i].squaredGap(&at, most); gap <= most && d.partitions[i].rows > 0 {
				least := uint64(min(sketch.LeastDistance(math.Sqrt(float64(gap)), d.gain), math.MaxUint32))
				if !yield(i, least*least) {
					return
				}
			}
		}
	}
}

// squaredGap measures from p to the partition's box, and gives up once past most.
func (c *partition) squaredGap(p *sketch.Point, most int64) (sum int64) {
	for i := 0; i < len(p) && sum <= most; i++ {
		gap := max(int64(c.low[i])-int64(p[i]), int64(p[i])-int64(c.high[i]), 0)
		sum += gap * gap
	}
	return sum
}

// encode writes the axes as String, the gain as Float64, the fields as UInt64,
// the samples as Array(Array(UInt16)), and the partitions as
// Array(Tuple(rows Int64, low Int16, high Int16, low Int16, ...)).
func (d *directory) encode() []byte {
	data := appendString(nil, string(d.axes))
	data = littleEndian.AppendUint64(data, math.Float64bits(d.gain))
	data = littleEndian.AppendUint64(data, d.fields)
	data = appendLength(data, len(d.samples))
	for _, sample := range d.samples {
		data = appendVector(data, sample)
	}
	data = appendLength(data, len(d.partitions))
	for _, c := range d.partitions {
		data = littleEndian.AppendUint64(data, uint64(c.rows))
		for i := range sketch.Axes {
			data = littleEndian.AppendUint16(littleEndian.AppendUint16(data, uint16(c.low[i])), uint16(c.high[i]))
		}
	}
	return data
}

// decodeDirectory returns nil unless data is a directory of vectors this wide.
func decodeDirectory(data []byte, width int) *directory {
	in := decoder{rest: data}
	d := directory{axes: []byte(in.string()), gain: math.Float64frombits(in.uint64()), fields: in.uint64()}
	for range in.array() {
		sample := in.vector()
		if len(sample) != width {
			return nil
		}
		d.samples = append(d.samples, sample)
	}
	for range in.array() {
		c := partition{rows: in.int64()}
		for i := range sketch.Axes {
			c.low[i], c.high[i] = int16(in.uint16()), int16(in.uint16())
		}
		d.partitions = append(d.partitions, c)
	}
	if !in.finished() || len(d.partitions) > 1<<partitionBits || len(d.axes) != width*kernel.RowBytes || d.gain == 0 || !sketch.Sound(d.axes, width, d.gain) {
		return nil
	}
	return &d
}
