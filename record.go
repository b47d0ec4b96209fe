package lcotdb

import (
	"github.com/lcotdb/lcotdb/query"
	"github.com/lcotdb/lcotdb/store"
)

type (
	// A Record is a measure under an ID, with optional metadata:
	//
	//	Record{ID: "JFK/1", Measure: rose, Meta: Meta{"year": Int(2013)}}
	Record = store.Record

	// Meta is a record's metadata, a map from keys to values.
	Meta = store.Meta

	// A Value is a string, a number or a boolean. Values compare with ==, and
	// Int(1) == Float(1).
	Value = store.Value

	// A Hit is a result of a search: an ID, a Distance, the record's Meta, and a
	// Rotation if one was asked for.
	Hit = query.Hit
)

// String returns s as a metadata value.
func String(s string) Value { return store.String(s) }

// Int returns i as a metadata value.
func Int(i int64) Value { return store.Int(i) }

// Float returns f as a metadata value. NaN and the infinities cannot be stored.
func Float(f float64) Value { return store.Float(f) }

// Bool returns b as a metadata value.
func Bool(b bool) Value { return store.Bool(b) }
