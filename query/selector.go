package query

import (
	"context"
	"math/bits"
	"slices"

	"github.com/lcotdb/lcotdb/index"
	"github.com/lcotdb/lcotdb/internal/engine/plan"
	"github.com/lcotdb/lcotdb/store"
)

// A selector turns a filter into a set of slots by a segment's inverted index,
// without reading a record. It reuses the sets that it is given back.
type selector struct{ spare []index.SlotSet }

// slots returns the slots that may pass filter, or nil for all. They all do
// pass, unless the filter calls a function. It resolves *filter in place for the
// segment's snapshot, so that must be the caller's own copy of the root.
func (s *selector) slots(ctx context.Context, segment *store.Segment, filter *plan.Filter) (index.SlotSet, error) {
	if filter.IsZero() {
		return nil, nil
	}
	if err := resolve(ctx, filter, segment.Snapshot()); err != nil {
		return nil, err
	}
	set := s.empty(segment)
	return set, s.add(set, segment, filter, true)
}

// add sets the bits of the slots that pass filter. A filter function cannot be
// answered from the index, so it is assumed to pass, and under a Not to fail. That
// way no record that passes the whole filter is missing from the set.
func (s *selector) add(set index.SlotSet, segment *store.Segment, filter *plan.Filter, funcsPass bool) error {
	switch filter.Op {
	case plan.Or:
		for i := range filter.Operands {
			if err := s.add(set, segment, &filter.Operands[i], funcsPass); err != nil {
				return err
			}
		}
		return nil
	case plan.And, plan.Not, plan.Func:
		return s.addAllBut(set, segment, filter, funcsPass)
	case plan.Parsed:
		if filter.Resolved == nil {
			return s.add(set, segment, filter.Expression.Comparisons, funcsPass)
		}
		for word, passing := range filter.Resolved.Slots[slices.Index(segment.Snapshot().Segments(), segment)] {
			set[word] |= passing
		}
		return nil
	default:
		return eachAccepted(segment, filter, func(slots store.Slots) { slots.AddTo(set) })
	}
}

// addAllBut handles the filters that start from every slot and take some away.
func (s *selector) addAllBut(set index.SlotSet, segment *store.Segment, filter *plan.Filter, funcsPass bool) error {
	if filter.Op == plan.Func && !funcsPass {
		return nil
	}
	failing, operand := s.empty(segment), s.empty(segment)
	defer s.recycle(failing)
	defer s.recycle(operand)
	if filter.Op == plan.Not {
		if err := s.add(failing, segment, &filter.Operands[0], !funcsPass); err != nil {
			return err
		}
	} else {
		for i := range filter.Operands {
			if err := s.add(operand, segment, &filter.Operands[i], funcsPass); err != nil {
				return err
			}
			for word := range failing {
				failing[word] |= ^operand[word]
				operand[word] = 0
			}
		}
	}
	for word := range set {
		set[word] |= ^failing[word]
	}
	return nil
}

// eachAccepted calls take with the lists of the slots that pass a comparison.
func eachAccepted(segment *store.Segment, filter *plan.Filter, take func(store.Slots)) error {
	partition, err := segment.Partition(filter.Key, filter.Value)
	if err != nil {
		return err
	}
	less, equal, greater := filter.Op.Accepts()
	if less {
		take(partition.Less)
	}
	if equal {
		take(partition.Equal)
	}
	if greater {
		take(partition.Greater)
	}
	if filter.Op == plan.Ne {
		take(partition.OtherKinds[0])
		take(partition.OtherKinds[1])
	}
	return nil
}

func (s *selector) empty(segment *store.Segment) index.SlotSet {
	var set index.SlotSet
	if last := len(s.spare) - 1; last >= 0 {
		set, s.spare = s.spare[last], s.spare[:last]
	}
	return append(set[:0], make([]uint64, (segment.Rows()+63)/64)...)
}

func (s *selector) recycle(set index.SlotSet) {
	if set != nil {
		s.spare = append(s.spare, set)
	}
}

// matches decodes a row's metadata, to test it.
func matches(segment *store.Segment, row int, filter *plan.Filter) (bool, error) {
	meta, err := segment.Meta(row)
	return err == nil && filter.Match(string(segment.ID(row)), meta), err
}

// Chooser returns what picks the live rows that pass f. The result is for one goroutine at a time.
func Chooser(f Filter) (store.Chooser, error) { return ChooserContext(context.Background(), f) }

// ChooserContext is [Chooser], but stops testing dates and patterns once ctx has ended.
// It serves lcotdb.DB.DeleteWhere, lcotdb.DB.Records and their like.
func ChooserContext(ctx context.Context, f Filter) (store.Chooser, error) {
	// The filter is resolved once for a snapshot, so deleting from one segment
	// cannot change how the dates of the next are read.
	var snapshot *store.Snapshot
	var resolved plan.Filter
	return func(segment *store.Segment, pick func(row int)) error {
		if snapshot != segment.Snapshot() {
			snapshot, resolved = segment.Snapshot(), f.tree
		}
		return choose(ctx, segment, &resolved, pick)
	}, f.tree.Validate()
}

func choose(ctx context.Context, segment *store.Segment, filter *plan.Filter, pick func(row int)) error {
	tree, err := segment.Index()
	if err != nil {
		return err
	}
	if err := resolve(ctx, filter, segment.Snapshot()); err != nil {
		return err
	}
	var s selector
	set, callsFunc := s.empty(segment), filter.HasFunc()
	if err := s.add(set, segment, filter, true); err != nil {
		return err
	}
	for i, word := range set {
		for ; word != 0 && i*64+bits.TrailingZeros64(word) < tree.Len(); word &= word - 1 {
			row := tree.Row(i*64 + bits.TrailingZeros64(word))
			if row < 0 {
				return segment.IndexDamage("a slot has no row")
			}
			passes := !segment.IsDead(row)
			if passes && callsFunc {
				if passes, err = matches(segment, row, filter); err != nil {
					return err
				}
			}
			if passes {
				pick(row)
			}
		}
	}
	return nil
}
