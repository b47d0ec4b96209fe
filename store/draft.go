package store

import (
	"bytes"
	"sync"
)

// limits bound a write's memory. Tests lower them to reach every path quickly.
type limits struct {
	segmentWeight int // see draft.weight
	volumeBytes   int // at most 1<<offsetBits
	stageBytes    int // of parts, before they are written ahead of the manifest
	chunkRecords  int // that one goroutine embeds at a time
}

var defaultLimits = limits{segmentWeight: 256 << 20, volumeBytes: 1 << offsetBits, stageBytes: 8 << 20, chunkRecords: 512}

// A draft is a segment in the making. Its records go to volumes as they come,
// and only what the index needs stays in memory.
type draft struct {
	number uint64
	entryLog
	terms termSet

	// The rows so far, in the order of their IDs, from the first settled entries.
	rows    []outcome
	settled int

	volume     []byte
	volumes    int // that are complete
	volumeSize int

	// weight measures the cost of building the segment: the bytes held here, and a
	// quarter of the bytes of its records.
	weight int
}

const entryWeight = 64

// An item is a record that is ready for a draft, or a deletion if it has no frame.
type item struct {
	id     []byte
	frame  frame
	meta   Meta
	vector []uint16
	radius float64
}

// add copies an item. It returns a volume if the item filled one.
func (d *draft) add(it *item) (full []part) {
	e := entry{location: locate(d.volumes, len(d.volume)), isDeletion: it.frame == nil, radius: it.radius}
	if len(it.meta) > 0 {
		e.location |= hasMeta
	}
	terms, termsWeight := d.terms.add(it.meta)
	d.append(e, it.id, terms, it.vector)
	d.weight += entryWeight + 2*d.width + len(it.id) + termsWeight + len(it.frame)/4

	if d.volume == nil {
		d.volume = spareVolume()
	}
	if d.volume = append(withRoom(d.volume, len(it.frame)), it.frame...); len(d.volume) >= d.volumeSize {
		return d.closeVolume()
	}
	return nil
}

// spareVolumes holds the buffers of volumes that were committed.
var spareVolumes sync.Pool

func spareVolume() []byte {
	if spare, ok := spareVolumes.Get().(*[]byte); ok {
		return (*spare)[:0]
	}
	return nil
}

func recycleVolumes(committed []part) {
	for _, p := range committed {
		if p.key.kind == volumePart {
			spareVolumes.Put(&p.data)
		}
	}
}

func (d *draft) closeVolume() []part {
	if len(d.volume) == 0 {
		return nil
	}
	p := part{partKey{d.number, volumePart, d.volumes}, d.volume}
	d.volume = nil
	d.volumes++
	return []part{p}
}

// An outcome is what became of one ID in a draft.
type outcome struct {
	entry   uint32 // its last put, or its deletion if it had no put
	puts    uint32
	deleted bool // its last entry is a deletion
}

// outcomes returns an outcome for each ID among the entries from first on, in
// the order of the IDs.
func (d *draft) outcomes(first int) []outcome {
	outcomes := make([]outcome, 0, d.count-first)
	var previous sortKey
	for i, key := range d.sorted(first) {
		if i == 0 || key.prefix != previous.prefix || !bytes.Equal(d.id(key.entry), d.id(previous.entry)) {
			outcomes = append(outcomes, outcome{entry: key.entry})
		}
		o := &outcomes[len(outcomes)-1]
		if o.deleted = d.entry(key.entry).isDeletion; !o.deleted {
			o.entry = key.entry
			o.puts++
		}
		previous = key
	}
	return outcomes
}

// directory returns the directory part for rows.
func (d *draft) directory(rows []outcome) []byte {
	return encodeTable(len(rows), 0, func(row int) ([]byte, uint32) {
		return d.id(rows[row].entry), uint32(d.entry(rows[row].entry).location)
	})
}
