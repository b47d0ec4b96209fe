package query

import (
	"cmp"
	"context"
	"slices"
	"weak"

	"github.com/lcotdb/lcotdb/index"
	"github.com/lcotdb/lcotdb/internal/engine/plan"
	"github.com/lcotdb/lcotdb/internal/values/timestamp"
	"github.com/lcotdb/lcotdb/internal/values/where"
	"github.com/lcotdb/lcotdb/record"
	"github.com/lcotdb/lcotdb/store"
)

// resolve finds the slots that pass each expression on dates, patterns or IDs. It
// does all segments at once, since the order of day and month belongs to them all.
// It changes *filter alone, and copies the operands that it needs to change.
func resolve(ctx context.Context, filter *plan.Filter, snapshot *store.Snapshot) (err error) {
	switch e := filter.Expression; {
	case !isUnresolved(*filter):
	case e != nil:
		filter.Resolved, err = plan.Remember(e, weak.Make(snapshot), func() (*plan.Resolution, error) {
			return resolution(ctx, e, snapshot)
		})
	default:
		filter.Operands = slices.Clone(filter.Operands)
		for i := 0; i < len(filter.Operands) && err == nil; i++ {
			err = resolve(ctx, &filter.Operands[i], snapshot)
		}
	}
	return err
}

func isUnresolved(f plan.Filter) bool {
	if f.Op == plan.Parsed {
		return f.Resolved == nil && (f.Expression.Comparisons == nil || f.Key == where.IDKey)
	}
	return slices.ContainsFunc(f.Operands, isUnresolved)
}

func resolution(ctx context.Context, e *plan.Expression, snapshot *store.Snapshot) (*plan.Resolution, error) {
	order, err := e.DateOrder(contents{ctx, snapshot})
	if err != nil {
		return nil, err
	}
	r := &plan.Resolution{Order: order}
	for _, segment := range snapshot.Segments() {
		slots, err := passingSlots(ctx, segment, e, order)
		if err != nil {
			return nil, err
		}
		r.Slots = append(r.Slots, slots)
	}
	return r, nil
}

// passingSlots tests an expression on the distinct values and the IDs in one
// segment's indexes. It reads no record.
func passingSlots(ctx context.Context, segment *store.Segment, e *plan.Expression, order timestamp.DateOrder) (index.SlotSet, error) {
	// Start from the verdict outside the ranges, and collect the slots that differ from it.
	var s selector
	set, differing := s.empty(segment), s.empty(segment)
	var err, undecided error
	differs := func(v where.Stored) bool {
		passes, err := e.Match(v, order)
		undecided = cmp.Or(undecided, err)
		return passes != e.Negated
	}
	scan := func(first, last record.Value) error {
		return segment.Values(e.Key, first, func(value record.Value, slots store.Slots) bool {
			inRange := value.Compare(last) <= 0 && ctx.Err() == nil
			if inRange && differs(where.Stored{Value: value}) {
				slots.AddTo(differing)
			}
			return inRange
		})
	}
	ranges := e.Ranges()
	for _, texts := range ranges {
		err = cmp.Or(err, scan(record.String(texts.From), record.String(texts.To)))
	}
	err = cmp.Or(err, scan(record.String(where.AllText.To), record.Bool(true))) // the numbers and booleans
	outside := hasKey(e.Key)
	if e.Key == where.IDKey {
		outside = And()
		err = cmp.Or(err, eachID(segment, ranges, func(id where.Stored, slot int) bool {
			if differs(id) {
				differing[slot/64] |= 1 << (slot % 64)
			}
			return ctx.Err() == nil
		}))
	}
	if e.Negated {
		err = cmp.Or(err, s.add(set, segment, &outside.tree, true))
	}
	for word := range set {
		set[word] ^= differing[word]
	}
	return set, cmp.Or(err, ctx.Err(), e.Refusal(undecided))
}

// eachID visits the live IDs in some ranges until visit returns false. It passes
// over the records whose metadata has a key named id.
func eachID(segment *store.Segment, ranges []where.Range, visit func(id where.Stored, slot int) bool) error {
	tree, err := segment.Index()
	if err != nil {
		return err
	}
	var s selector
	shadowed := s.empty(segment)
	if err := s.add(shadowed, segment, new(hasKey(where.IDKey).tree), true); err != nil {
		return err
	}
	for _, texts := range ranges {
		for row, end := segment.SeekID(texts.From), segment.SeekID(texts.To); row < end; row++ {
			slot := tree.Slot(row)
			if slot < 0 {
				return segment.IndexDamage("a row has no slot")
			}
			if segment.IsDead(row) || shadowed[slot/64]>>(slot%64)&1 != 0 {
				continue
			}
			if !visit(where.Stored{Value: record.String(string(segment.ID(row))), IsID: true}, slot) {
				return nil
			}
		}
	}
	return nil
}

func hasKey(key string) Filter { return Or(Eq(key, ""), Ne(key, "")) }
