package plan

import (
	"fmt"

	"github.com/lcotdb/lcotdb/internal/values/timestamp"
	"github.com/lcotdb/lcotdb/internal/values/where"
	"github.com/lcotdb/lcotdb/record"
)

// Contents tell what the live records of a file or a cluster hold. Keys and
// values come in any order, and may repeat.
type Contents interface {
	Keys() ([]string, error)
	// Values calls visit with the values under key, until it returns false. With
	// withIDs it also visits the IDs of the records that lack the key.
	Values(key string, withIDs bool, visit func(where.Stored) bool) error
}

// DateOrder infers the order of day and month from all the values that e tests.
func (e *Expression) DateOrder(contents Contents) (timestamp.DateOrder, error) {
	if !e.HasDates() {
		return timestamp.UnknownOrder, nil
	}
	s, err := survey(e.Condition, e.Key == where.IDKey, contents)
	if err != nil {
		return timestamp.UnknownOrder, err
	}
	order, err := s.Order()
	return order, e.Refusal(err)
}

// Refusal adds the expression and a cure to an error about stored dates, which may be nil.
func (e *Expression) Refusal(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot apply the filter %s: %w; store the dates again with the year first, such as 2024-01-31", e.Name(), err)
}

func survey(c *where.Condition, withIDs bool, contents Contents) (*where.Survey, error) {
	s := c.Survey()
	return s, contents.Values(c.Key, withIDs, func(v where.Stored) bool {
		s.Add(v)
		return !s.IsDone()
	})
}

// Check calls warn with the signs that f is a mistake. It fails where a search with f would.
func (f Filter) Check(contents Contents, warn func(where.Warning)) error {
	if err := f.Validate(); err != nil {
		return err
	}
	return f.eachCondition(func(c *where.Condition, e *Expression) error {
		s, err := survey(c, e != nil && c.Key == where.IDKey, contents)
		if err != nil {
			return err
		}
		if _, err := s.Order(); err != nil {
			return e.Refusal(err)
		}
		var keys []string
		if s.IsEmpty() {
			if keys, err = contents.Keys(); err != nil {
				return err
			}
		}
		for _, warning := range s.Warnings(keys) {
			warn(warning)
		}
		return nil
	})
}

// eachCondition visits the tests in f, each with its Expression if it was parsed.
// The equalities of an Or on one key count as one, since an In may have thousands.
func (f Filter) eachCondition(visit func(*where.Condition, *Expression) error) error {
	switch f.Op {
	case Parsed:
		return visit(f.Expression.Condition, f.Expression)
	case Eq, Ne, Lt, Le, Gt, Ge:
		symbol := [...]string{Eq: "=", Ne: "!=", Lt: "<", Le: "<=", Gt: ">", Ge: ">="}[f.Op]
		op := [...]where.Op{Lt: where.Less, Le: where.AtMost, Gt: where.Greater, Ge: where.AtLeast}[f.Op]
		return visit(where.New(f.Key+symbol+f.Value.String(), f.Key, op, f.Value), nil)
	}
	var key string
	var values []record.Value
	for _, operand := range f.Operands {
		if f.Op == Or && operand.Op == Eq && (values == nil || operand.Key == key) {
			key, values = operand.Key, append(values, operand.Value)
		} else if err := operand.eachCondition(visit); err != nil {
			return err
		}
	}
	if values == nil {
		return nil
	}
	return visit(where.New(fmt.Sprint(key, " in ", values), key, where.Equal, values...), nil)
}
