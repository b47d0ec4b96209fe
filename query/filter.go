package query

import (
	"reflect"

	"github.com/lcotdb/lcotdb/internal/engine/plan"
	"github.com/lcotdb/lcotdb/record"
)

// A Filter selects records by their metadata. The zero Filter passes them all.
// Filters are immutable and safe for concurrent use.
//
// Numbers compare as numbers, strings by their bytes, and false is less than
// true. Values of different kinds are unequal, and neither is less. A record
// without the key fails every comparison, Ne included; Not(Eq(...)) passes it.
// For dates, patterns and IDs, use [Parse].
type Filter struct{ tree plan.Filter }

// Scalar is the set of types that a filter compares metadata with.
type Scalar interface {
	~string | ~bool | ~float32 | ~float64 |
		~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint8 | ~uint16 | ~uint32 | record.Value
}

// Eq passes records whose metadata under key equals value.
func Eq[T Scalar](key string, value T) Filter { return compare(key, plan.Eq, value) }

// Ne passes records that have key, with another value.
func Ne[T Scalar](key string, value T) Filter { return compare(key, plan.Ne, value) }

// Lt passes records whose metadata under key is less than value.
func Lt[T Scalar](key string, value T) Filter { return compare(key, plan.Lt, value) }

// Le passes records whose metadata under key is at most value.
func Le[T Scalar](key string, value T) Filter { return compare(key, plan.Le, value) }

// Gt passes records whose metadata under key is greater than value.
func Gt[T Scalar](key string, value T) Filter { return compare(key, plan.Gt, value) }

// Ge passes records whose metadata under key is at least value.
func Ge[T Scalar](key string, value T) Filter { return compare(key, plan.Ge, value) }

// In passes records whose metadata under key equals one of values.
func In[T Scalar](key string, values ...T) Filter {
	choices := make([]Filter, len(values))
	for i, value := range values {
		choices[i] = Eq(key, value)
	}
	return Or(choices...)
}

// And passes records that pass all of filters.
func And(filters ...Filter) Filter { return combine(plan.And, filters...) }

// Or passes records that pass any of filters.
func Or(filters ...Filter) Filter { return combine(plan.Or, filters...) }

// Not passes records that filter does not.
func Not(filter Filter) Filter { return combine(plan.Not, filter) }

// Func passes records for which keep returns true. No index serves it: a search
// decodes the metadata of each record that would otherwise be a hit, so join it
// by And with what the other filters can say. Batch searches call keep from
// several goroutines. It must not write to the database.
func Func(keep func(id string, meta record.Meta) bool) Filter {
	return Filter{plan.Filter{Op: plan.Func, Predicate: keep}}
}

// Match reports whether a record with this ID and metadata passes f.
//
// A search learns from the other records whether 01/02/2024 has its day or its
// month first. Match cannot, so it returns false if its verdict needs such a date.
func (f Filter) Match(id string, meta record.Meta) bool { return f.tree.Match(id, meta) }

func combine(op plan.Op, filters ...Filter) Filter {
	operands := make([]plan.Filter, len(filters))
	for i, filter := range filters {
		if filter.tree.Err != nil { // so that no Not or Or can make it pass a record
			return filter
		}
		operands[i] = filter.tree
	}
	return Filter{plan.Filter{Op: op, Operands: operands}}
}

func compare[T Scalar](key string, op plan.Op, value T) Filter {
	return Filter{plan.Filter{Op: op, Key: key, Value: valueOf(value)}}
}

// valueOf uses reflection because a type switch would miss named types, such
// as time.Month.
func valueOf[T Scalar](scalar T) record.Value {
	if value, ok := any(scalar).(record.Value); ok {
		return value
	}
	switch v := reflect.ValueOf(scalar); {
	case v.CanInt():
		return record.Int(v.Int())
	case v.CanUint():
		return record.Int(int64(v.Uint()))
	case v.CanFloat():
		return record.Float(v.Float())
	case v.Kind() == reflect.Bool:
		return record.Bool(v.Bool())
	default:
		return record.String(v.String())
	}
}
