package store

import (
	"container/heap"
	"slices"
	"sort"
)

// SkipThrough passes over the records whose IDs are at most id.
func (c *Cursor) SkipThrough(id string) {
	c.runs = slices.DeleteFunc(c.runs, func(r *run) bool {
		first := sort.Search(r.segment.rows, func(row int) bool { return string(r.segment.ID(row)) > id })
		r.row = max(r.row, first) - 1
		return !r.advance()
	})
	heap.Init(&c.runs)
}
