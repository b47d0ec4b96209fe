package store

import (
	"bytes"
	"sync"
)

// limits bound a write's memory. Tests lower them to reach every path quickly.
type limits struct {
	segmentCost int // see segmentBuilder.cost
	blockBytes  int // at most 1<<offsetBits
	stageBytes  int // of parts, before they are written ahead of the manifest
	editBytes   int // of updates, before they are applied
	jobRecords  int // that one goroutine embeds at a time
}

var defaultLimits = limits{segmentCost: 256 << 20, blockBytes: 1 << offsetBits, stageBytes: 8 << 20, editBytes: 64 << 20, jobRecords: 512}

// A segmentBuilder collects the records of a new segment. They go to record blocks as
// they come, and only what the indexes need stays in memory.
type segmentBuilder struct {
	number uint64
	salt   salt
	entryLog
	terms termSet

	// The first `applied` entries have been looked up in the older segments. rows has
	// the outcome of each ID among them, in the order of the IDs.
	rows    []outcome
	applied int

	block     []byte // the record block that is being filled
	blocks    int    // how many are complete
	blockSize int

	// cost estimates the work of building the segment. It is the bytes held here,
	// plus a quarter of the bytes of its records.
	cost int
}

const entryCost = 64

// An item is a record that is ready for a builder, or a deletion if it has no frame.
type item struct {
	id       []byte
	frame    frame
	mask     uint32 // of the frame's checksum, if it is from another segment
	meta     Meta
	vector   []uint16
	residual float64
}

// add copies an item. It returns a record block if the item filled one.
func (b *segmentBuilder) add(it *item) (full []part) {
	e := entry{location: locate(b.blocks, len(b.block)), isDeletion: it.frame == nil, residual: it.residual}
	if len(it.meta) > 0 {
		e.location |= hasMeta
	}
	terms, termsCost := b.terms.add(it.meta)
	b.append(e, it.id, terms, it.vector)
	b.cost += entryCost + 2*b.width + len(it.id) + termsCost + len(it.frame)/4

	if b.block == nil {
		b.block = spareBlock()
	}
	b.block = append(withRoom(b.block, len(it.frame)), it.frame...)
	if !e.isDeletion {
		flipChecksum(b.block[e.location.offset():], it.mask^b.salt.mask(e.location))
	}
	if len(b.block) >= b.blockSize {
		return b.closeBlock()
	}
	return nil
}

// spareBlocks holds the buffers of record blocks that were committed.
var spareBlocks sync.Pool

func spareBlock() []byte {
	if spare, ok := spareBlocks.Get().(*[]byte); ok {
		return (*spare)[:0]
	}
	return nil
}

func recycleBlocks(committed []part) {
	for _, p := range committed {
		if p.key.kind == recordsPart {
			spareBlocks.Put(&p.data)
		}
	}
}

func (b *segmentBuilder) closeBlock() []part {
	if len(b.block) == 0 {
		return nil
	}
	p := part{partKey{b.number, recordsPart, b.blocks}, b.block}
	b.block = nil
	b.blocks++
	return []part{p}
}

// An outcome is what became of one ID in a builder.
type outcome struct {
	entry   uint32 // its last put, or its deletion if it had no put
	puts    uint32
	deleted bool // its last entry is a deletion
}

// outcomes returns an outcome for each ID among the entries from first on, in
// the order of the IDs.
func (b *segmentBuilder) outcomes(first int) []outcome {
	outcomes := make([]outcome, 0, b.count-first)
	var previous sortKey
	for i, key := range b.sorted(first) {
		if i == 0 || key.prefix != previous.prefix || !bytes.Equal(b.id(key.entry), b.id(previous.entry)) {
			outcomes = append(outcomes, outcome{entry: key.entry})
		}
		o := &outcomes[len(outcomes)-1]
		if o.deleted = b.entry(key.entry).isDeletion; !o.deleted {
			o.entry = key.entry
			o.puts++
		}
		previous = key
	}
	return outcomes
}

// idIndex returns the ID index of rows.
func (b *segmentBuilder) idIndex(rows []outcome) []byte {
	return encodeTable(len(rows), 0, func(row int) ([]byte, uint32) {
		return b.id(rows[row].entry), uint32(b.entry(rows[row].entry).location)
	})
}
