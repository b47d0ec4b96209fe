package query

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/lcotdb/lcotdb/store"
)

// A place is where a record is in a snapshot.
type place struct {
	segment *store.Segment
	row     int
}

func (p place) id() []byte { return p.segment.ID(p.row) }

// compare orders places by ID. Within a segment, that is by row.
func (p place) compare(other place) int {
	if p.segment == other.segment {
		return cmp.Compare(p.row, other.row)
	}
	return bytes.Compare(p.id(), other.id())
}

// A candidate is a record at one turn of the query. Its key grows with its distance.
type candidate struct {
	key uint64
	place
	turn int
}

// compare orders by distance, then ID, then turn.
func (c *candidate) compare(other *candidate) int {
	if c.key != other.key {
		return cmp.Compare(c.key, other.key)
	}
	return cmp.Or(c.place.compare(other.place), cmp.Compare(c.turn, other.turn))
}

// A ranking keeps the k best records, each at its best turn.
type ranking struct {
	k       int
	limit   uint64 // the greatest key that can still enter
	repeats bool   // a record may be added more than once

	kept   []candidate
	sorted int // kept is in order up to here, and holds no repeats
}

// Up to smallK candidates are kept in order one by one, so that the limit is
// always as low as it can be. More are sorted each time that they double.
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
	// The new candidate takes the place of its own repeat, or else of the worst.
	i := -1
	if r.repeats {
		i = slices.IndexFunc(r.kept, func(other candidate) bool { return other.place == c.place })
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
		seen := make(map[place]bool, len(r.kept))
		r.kept = slices.DeleteFunc(r.kept, func(c candidate) bool {
			repeat := seen[c.place]
			seen[c.place] = true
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
