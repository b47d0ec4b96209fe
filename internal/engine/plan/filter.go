package plan

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lcotdb/lcotdb/record"
)

// Op is what a Filter does.
type Op uint8

// And, Or and Not combine Operands, Func calls Predicate, and the others
// compare the metadata under Key with Value.
const (
	And Op = iota
	Or
	Not
	Func
	Eq
	Ne
	Lt
	Le
	Gt
	Ge
)

// A Filter is a tree of tests on metadata. The zero Filter, an And of nothing,
// passes every record.
type Filter struct {
	Op        Op
	Key       string
	Value     record.Value
	Operands  []Filter
	Predicate func(id string, meta record.Meta) bool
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
	return nil
}

// Match defines what filters mean. A record without the key fails every
// comparison. Values of different kinds are unequal, and neither is less.
func (f Filter) Match(id string, meta record.Meta) bool {
	switch f.Op {
	case And:
		return !slices.ContainsFunc(f.Operands, func(g Filter) bool { return !g.Match(id, meta) })
	case Or:
		return slices.ContainsFunc(f.Operands, func(g Filter) bool { return g.Match(id, meta) })
	case Not:
		return !f.Operands[0].Match(id, meta)
	case Func:
		return f.Predicate(id, meta)
	}
	value, present := meta[f.Key]
	if !present || value.Kind() != f.Value.Kind() {
		return present && f.Op == Ne
	}
	less, equal, greater := f.Op.Accepts()
	order := value.Compare(f.Value)
	return order < 0 && less || order == 0 && equal || order > 0 && greater
}

// Accepts tells which values of the filter's own kind pass a comparison.
func (op Op) Accepts() (less, equal, greater bool) {
	return op == Ne || op == Lt || op == Le,
		op == Eq || op == Le || op == Ge,
		op == Ne || op == Gt || op == Ge
}
