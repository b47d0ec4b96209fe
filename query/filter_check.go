package query

import (
	"cmp"
	"context"
	"slices"
	"weak"

	"github.com/lcotdb/lcotdb/internal/engine/plan"
	"github.com/lcotdb/lcotdb/internal/values/where"
	"github.com/lcotdb/lcotdb/record"
	"github.com/lcotdb/lcotdb/store"
)

// A Warning is a sign that a filter does not mean what its writer meant, such as
// a key that no record has.
type Warning struct {
	// Text names the comparison, what is odd about it, and the likely cure.
	Text string
	// Unsafe means that no record should be deleted or changed by the filter. Its
	// value is of a type that the key never holds, as in month!=6,7,8, or it passes
	// the very records that it seems meant to leave out, as site!=cape passes "Cape".
	Unsafe bool
}

// CheckFilter runs lcotdb.DB.CheckFilter on a snapshot.
func CheckFilter(ctx context.Context, snapshot *store.Snapshot, f Filter) ([]Warning, error) {
	check := func() (warnings []Warning, err error) {
		err = f.tree.Check(contents{ctx, snapshot}, func(w where.Warning) { warnings = append(warnings, Warning(w)) })
		return warnings, err
	}
	if f.tree.Op != plan.Parsed {
		return check()
	}
	// A server checks the same filter for each request, and one on dates reads every distinct value.
	warnings, err := plan.Remember(f.tree.Expression, weak.Make(snapshot), check)
	return slices.Clone(warnings), err
}

// contents is the plan.Contents of a snapshot.
type contents struct {
	ctx      context.Context
	snapshot *store.Snapshot
}

func (c contents) Keys() ([]string, error) {
	var all []string
	for _, segment := range c.snapshot.Segments() {
		keys, err := segment.Keys()
		if err != nil {
			return nil, err
		}
		all = append(all, keys...)
	}
	return all, nil
}

// Values visits the text of all segments first, since a survey may stop at the
// first number, and would then miss the numbers that are stored as text.
func (c contents) Values(key string, withIDs bool, visit func(where.Stored) bool) error {
	more := true
	for _, from := range []record.Value{record.String(""), record.String(where.AllText.To)} {
		wantsText := from.String() == ""
		for _, segment := range c.snapshot.Segments() {
			err := segment.Values(key, from, func(value record.Value, _ store.Slots) bool {
				if wantsText && value.Kind() != record.KindString {
					return false
				}
				more = visit(where.Stored{Value: value}) && c.ctx.Err() == nil
				return more
			})
			if err == nil && more && withIDs && wantsText {
				err = eachID(segment, []where.Range{where.AllText}, func(id where.Stored, _ int) bool {
					more = visit(id) && c.ctx.Err() == nil
					return more
				})
			}
			if err != nil || !more {
				return cmp.Or(err, c.ctx.Err())
			}
		}
	}
	return nil
}
