package query

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/store"
)

// A rowRef is where a record is in a snapshot.
type rowRef struct {
	segment *store.Segment
	row     int
}

func (p rowRef) id() []byte { return p.segment.ID(p.row) }

// compare orders places by ID. Within a segment, that is by row.
func (p rowRef) compare(other rowRef) int {
	if p.segment == other.segment {
		return cmp.Compare(p.row, other.row)
	}
	return bytes.Compare(p.id(), other.id())
}

// A candidate is a record at one rotation of the query. Its key grows with its distance.
type candidate struct {
	key uint64
	rowRef
	rotation lcot.Angle
}

// compare orders by distance, then ID, then rotation.
func (c *candidate) compare(other *candidate) int {
	if c.key != other.key {
		return cmp.Compare(c.key, other.key)
	}
	return cmp.Or(c.rowRef.compare(other.rowRef), cmp.Compare(c.rotation, other.rotation))
}

// A ranking keeps the k best records, each at its best rotation.
type ranking struct {
	k       int
	limit   uint64 // the greatest key that can still enter
	repeats bool   // a record may be added more than once

	kept   []candidate
	sorted int // kept is in order up to here, and holds no repeats
}

// For k up to smallK, each candidate is inserted in order, which keeps the limit
// as low as it can be. For a larger k, candidates are appended, and sorted
// whenever their number has doubled.
const smallK = 64

func (r *ranking) reset(k int, limit uint64, repeats bool) {
	const keepAtMost = 1 << 16 // a pooled ranking should not hold on to one huge answer
	if cap(r.kept) > keepAtMost {
		r.kept = nil
	}
	*r = ranking{k: k, limit: limit, repeats: repeats, kept: r.kept[:0]}
}

func (r *ranking) wants(c *candidate) bool {
	return c.key < r.limit || c.key == r.limit && (r.sorted < r.k || c.compare(&r.kept[r.k-1]) < 0)
}

// add takes a candidate that the ranking wants.
func (r *ranking) add(c candidate) {
	if r.k <= smallK {
		r.insert(c)
	} else if r.kept = append(r.kept, c); len(r.kept) >= 2*max(r.sorted, smallK) || r.sorted < r.k && len(r.kept) == r.k && !r.repeats {
		r.finish()
	}
}

func (r *ranking) insert(c candidate) {
	// The new candidate replaces an earlier one for the same record, or else the worst.
	i := -1
	if r.repeats {
		i = slices.IndexFunc(r.kept, func(other candidate) bool { return other.rowRef == c.rowRef })
		if i >= 0 && c.compare(&r.kept[i]) > 0 {
			return
		}
	}
	if i < 0 {
		if len(r.kept) < r.k {
			r.kept = append(r.kept, c)
		}
		i = len(r.kept) - 1
	}
	for ; i > 0 && (c.key < r.kept[i-1].key || c.key == r.kept[i-1].key && c.compare(&r.kept[i-1]) < 0); i-- {
		r.kept[i] = r.kept[i-1]
	}
	r.kept[i] = c
	r.noteSorted()
}

// finish puts the candidates in order, and returns them.
func (r *ranking) finish() []candidate {
	if r.sorted == len(r.kept) {
		return r.kept
	}
	slices.SortFunc(r.kept, func(a, b candidate) int { return a.compare(&b) })
	if r.repeats {
		seen := make(map[rowRef]bool, len(r.kept))
		r.kept = slices.DeleteFunc(r.kept, func(c candidate) bool {
			repeat := seen[c.rowRef]
			seen[c.rowRef] = true
			return repeat
		})
	}
	r.kept = r.kept[:min(r.k, len(r.kept))]
	r.noteSorted()
	return r.kept
}

func (r *ranking) noteSorted() {
	if r.sorted = len(r.kept); r.sorted == r.k {
		r.limit = r.kept[r.k-1].key
	}
}
