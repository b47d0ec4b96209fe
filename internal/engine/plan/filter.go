package plan

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"sync"

	"github.com/lcotdb/lcotdb/internal/values/timestamp"
	"github.com/lcotdb/lcotdb/internal/values/where"
	"github.com/lcotdb/lcotdb/record"
)

// Op is what a Filter does.
type Op uint8

// And, Or and Not combine Operands, Func calls Predicate, Parsed tests an
// Expression, and the others compare the metadata under Key with Value.
const (
	And Op = iota
	Or
	Not
	Func
	Parsed
	Eq
	Ne
	Lt
	Le
	Gt
	Ge
)

// A Filter is a tree of tests on records. The zero Filter, an And of nothing,
// passes every record.
type Filter struct {
	Op         Op
	Key        string
	Value      record.Value
	Operands   []Filter
	Predicate  func(id string, meta record.Meta) bool
	Expression *Expression

	// Resolved is set in the copy of a Parsed filter that runs on one snapshot of a file.
	Resolved *Resolution

	// Err makes every search fail. It is only in an Or of nothing, at the root.
	Err error
}

// An Expression is a condition that was parsed from text.
type Expression struct {
	*where.Condition

	// Comparisons passes the same metadata values. It is nil for dates and
	// patterns, for which each distinct value must be tested.
	Comparisons *Filter

	memos sync.Map // the last memo of each type; see Remember
}

type memo[Data comparable, Result any] struct {
	data   Data
	result Result
}

// A Resolution is what an Expression comes to on one snapshot of a file.
type Resolution struct {
	Order timestamp.DateOrder
	Slots [][]uint64 // for each segment, a bit for each slot that passes
}

// Remember returns the last Result that resolve returned, if that was for the same
// data. So many searches with one filter test each distinct value only once.
func Remember[Data comparable, Result any](e *Expression, data Data, resolve func() (Result, error)) (Result, error) {
	key := reflect.TypeFor[memo[Data, Result]]()
	if last, ok := e.memos.Load(key); ok && last.(memo[Data, Result]).data == data {
		return last.(memo[Data, Result]).result, nil
	}
	fresh, err := resolve()
	if err == nil {
		e.memos.Store(key, memo[Data, Result]{data, fresh})
	}
	return fresh, err
}

// IsZero reports whether f is the filter that tests nothing.
func (f Filter) IsZero() bool { return f.Op == And && len(f.Operands) == 0 }

// HasFunc reports whether f calls a Go function anywhere.
func (f Filter) HasFunc() bool {
	return f.Op == Func || slices.ContainsFunc(f.Operands, Filter.HasFunc)
}

// Validate refuses the tests that have no answer.
func (f Filter) Validate() error {
	if number, _ := f.Value.Float(); math.IsNaN(number) {
		return fmt.Errorf("the filter on %q compares with NaN; give it a number", f.Key)
	}
	if f.Op == Func && f.Predicate == nil {
		return errors.New("the filter's function is nil")
	}
	for _, operand := range f.Operands {
		if err := operand.Validate(); err != nil {
			return err
		}
	}
	return f.Err
}

// Match defines what filters mean. A record without the key fails every
// comparison. Values of different kinds are unequal, and neither is less. If the
// verdict needs a date whose day and month cannot be told apart, the record fails.
func (f Filter) Match(id string, meta record.Meta) bool {
	passes, err := f.match(id, meta)
	return passes && err == nil
}

func (f *Filter) match(id string, meta record.Meta) (bool, error) {
	switch f.Op {
	case And, Or:
		var undecided error
		for i := range f.Operands {
			if passes, err := f.Operands[i].match(id, meta); err != nil {
				undecided = err
			} else if passes == (f.Op == Or) {
				return passes, nil
			}
		}
		return f.Op == And, undecided
	case Not:
		passes, err := f.Operands[0].match(id, meta)
		return !passes, err
	case Func:
		return f.Predicate(id, meta), nil
	case Parsed:
		value, present := f.Expression.Lookup(id, meta)
		if !present {
			return false, nil
		}
		if f.Resolved != nil {
			return f.Expression.Match(value, f.Resolved.Order)
		}
		return f.Expression.MatchAlone(value)
	}
	value, present := meta[f.Key]
	if !present || value.Kind() != f.Value.Kind() {
		return present && f.Op == Ne, nil
	}
	less, equal, greater := f.Op.Accepts()
	order := value.Compare(f.Value)
	return order < 0 && less || order == 0 && equal || order > 0 && greater, nil
}

// Accepts tells which values of the filter's own kind pass a comparison.
func (op Op) Accepts() (less, equal, greater bool) {
	return op == Ne || op == Lt || op == Le,
		op == Eq || op == Le || op == Ge,
		op == Ne || op == Gt || op == Ge
}
