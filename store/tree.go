package store

import (
	"context"

	"github.com/lcotdb/lcotdb/index"
)

// Tree returns the tree over the segment's vectors. It calls Load.
func (s *Segment) Tree() (*index.Tree, error) {
	if tree := s.tree.Load(); tree != nil {
		return tree, nil
	}
	tree, err := openIndex(s, func(pieces [][]byte, parts []*lazyPart) (*index.Tree, error) {
		return index.OpenGuarded(pieces, func(piece, from, to int) { parts[piece].verify(from, to) })
	})
	if err == nil {
		s.tree.Store(tree)
	}
	return tree, err
}

// An Index is the methods of [index.Tree] that the store itself calls.
type Index interface {
	Len() int
	Width() int
	Row(slot int) int
	Slot(row int) int
	AppendVector(dst []uint16, slot int) []uint16
	Radius(slot int) float64
	Verify(ctx context.Context) error
}

// Index is [Segment.Tree], unless the program has set Options.OpenIndex.
func (s *Segment) Index() (Index, error) {
	open := s.snapshot.store.options.OpenIndex
	if open == nil {
		return s.Tree()
	}
	if custom := s.custom.Load(); custom != nil {
		return *custom, nil
	}
	custom, err := openIndex(s, func(pieces [][]byte, parts []*lazyPart) (Index, error) {
		for _, part := range parts { // there is no telling what it will read
			part.verify(0, len(part.contents))
		}
		return open(pieces)
	})
	if err == nil {
		s.custom.Store(&custom)
	}
	return custom, err
}

func openIndex[T Index](s *Segment, open func(pieces [][]byte, parts []*lazyPart) (T, error)) (none T, err error) {
	if err := s.Load(); err != nil {
		return none, err
	}
	pieces, parts := make([][]byte, s.pieces), make([]*lazyPart, s.pieces)
	for i, key := range s.keys(treePart) {
		if parts[i], err = s.lazyPart(key); err != nil {
			return none, err
		}
		pieces[i] = parts[i].contents
	}
	tree, err := open(pieces, parts)
	if err != nil {
		return none, s.IndexDamage(err.Error())
	}
	if tree.Len() != s.rows || tree.Width() != s.snapshot.Space().Width() {
		return none, s.IndexDamage("it has the wrong size")
	}
	return tree, nil
}

// buildIndex returns the pieces of a new segment's tree, and a view of them.
func (o *Options) buildIndex(ctx context.Context, width int, vectors [][]uint16, residuals []float64, allocate func(int) []byte) (pieces [][]byte, tree Index, err error) {
	build := index.Build
	if o.BuildIndex != nil {
		build = o.BuildIndex
	}
	switch pieces, err = build(ctx, width, vectors, residuals, allocate); {
	case err != nil:
	case o.OpenIndex != nil:
		tree, err = o.OpenIndex(pieces)
	default:
		tree, err = index.Open(pieces)
	}
	return pieces, tree, err
}
