package clickhouse

import (
	"iter"
	"math/rand/v2"
	"slices"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/engine/kernel"
	"github.com/lcotdb/lcotdb/internal/engine/sketch"
)

const (
	partitionRows        = 64        // the most that a partition should hold, until the number of partitions is at its limit
	sampleBytes          = 32 << 20  // the vectors kept in memory to plan the partitions
	directorySampleBytes = 256 << 10 // those of them that go into the directory
)

// vectors is a pass over one snapshot of a file.
type vectors = iter.Seq2[lcotdb.Embedded, error]

// A partitioner assigns vectors to the partitions of a directory. It is planned from a
// sample, so that a file of any size is pushed in bounded memory. The sample
// decides only how well the partitions prune: their boxes come from the rows assigned.
type partitioner struct {
	directory
	regions *sketch.Regions
}

func newPartitioner(records vectors, width int) (*partitioner, error) {
	random := rand.New(rand.NewPCG(1, 1)) // the same file gives the same partitions
	sample, total, err := drawSample(records, sampleBytes/(2*max(width, 64)), random)
	if err != nil {
		return nil, err
	}
	if total == 0 {
		sample, total = [][]uint16{make([]uint16, width)}, 1
	}
	p := &partitioner{directory: directory{axes: make([]byte, width*kernel.RowBytes)}}
	p.gain = sketch.Fit(p.axes, sample)
	points := make([]*sketch.Point, len(sample))
	for i, vector := range sample {
		points[i] = new(p.locate(vector))
	}
	count := 1
	for count < 1<<partitionBits && 2*count <= len(sample) && int64(count)*partitionRows < total {
		count *= 2
	}
	p.partitions, p.regions = make([]partition, count), sketch.Divide(points, count)
	for range min(len(p.partitions), directorySampleBytes/(2*width)) {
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

// assign adds vector to a partition, and returns that partition's number.
func (p *partitioner) assign(vector []uint16) int {
	at := p.locate(vector)
	number := p.regions.Find(&at)
	p.partitions[number].add(&at)
	return number
}
