package store

import (
	"bytes"
	"container/heap"
)

// A Chooser calls pick with some rows of a segment.
type Chooser func(segment *Segment, pick func(row int)) error

// A Cursor goes through a Snapshot's records in the order of their IDs. It is
// for one goroutine.
type Cursor struct{ runs runs }

// Cursor returns a Cursor over the records that choose picks, or over all if it is nil.
func (s *Snapshot) Cursor(choose Chooser) (*Cursor, error) {
	c := new(Cursor)
	for _, segment := range s.segments {
		if err := segment.Load(); err != nil {
			return nil, err
		}
		r := &run{segment: segment, row: -1, count: segment.rows}
		if choose != nil {
			r.chosen, r.count = make([]byte, segment.rows), 0
			if err := choose(segment, func(row int) { r.chosen[row], r.count = 1, r.count+1 }); err != nil {
				return nil, err
			}
		}
		if r.advance() {
			c.runs = append(c.runs, r)
		}
	}
	heap.Init(&c.runs)
	return c, nil
}

// Next returns the next record's segment and row, or nil after the last.
func (c *Cursor) Next() (*Segment, int) {
	if len(c.runs) == 0 {
		return nil, 0
	}
	segment, row := c.runs[0].segment, c.runs[0].row
	if c.runs[0].advance() {
		heap.Fix(&c.runs, 0)
	} else {
		heap.Pop(&c.runs)
	}
	return segment, row
}

// A run is a cursor's place in one segment.
type run struct {
	segment *Segment
	row     int
	chosen  []byte // 1 for each row that was picked, or nil for all
	count   int    // of those rows
	taken   int
}

func (r *run) advance() bool {
	for r.row++; r.row < r.segment.rows; r.row++ {
		if r.chosen != nil {
			skipped := bytes.IndexByte(r.chosen[r.row:], 1)
			if skipped < 0 {
				break
			}
			r.row += skipped
		}
		if !r.segment.IsDead(r.row) {
			// A loop that has come this far has cost about as much as reading it all in order,
			// which pays if most of the loop is still to come.
			if r.taken++; r.taken == 64+r.segment.rows/256 && r.count > 4*r.taken {
				r.segment.readAhead(idIndexPart, recordsPart)
			}
			return true
		}
	}
	r.row = r.segment.rows
	return false
}

// runs is a heap with the least ID first.
type runs []*run

func (r runs) Len() int      { return len(r) }
func (r runs) Swap(i, j int) { r[i], r[j] = r[j], r[i] }
func (r *runs) Push(x any)   { *r = append(*r, x.(*run)) }
func (r *runs) Pop() any     { *r = (*r)[:len(*r)-1]; return nil }
func (r runs) Less(i, j int) bool {
	return bytes.Compare(r[i].segment.ID(r[i].row), r[j].segment.ID(r[j].row)) < 0
}
