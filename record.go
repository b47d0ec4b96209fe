package lcotdb

import (
	"github.com/lcotdb/lcotdb/query"
	"github.com/lcotdb/lcotdb/record"
)

type (
	// A Record is a measure under an ID, with optional metadata. See
	// [record.Record] for the fields.
	//
	//	Record{ID: "JFK/1", Measure: rose, Meta: Meta{"year": Int(2013)}}
	Record = record.Record

	// Meta is a record's metadata, a map from keys to values.
	Meta = record.Meta

	// A Value is a string, a number or a boolean. Values compare with ==, and
	// Int(1) == Float(1). See [record.Value] for the methods.
	Value = record.Value

	// A Hit is a result of a search: an ID, a Distance, the record's Meta, and a
	// Rotation if one was asked for. See [query.Hit].
	Hit = query.Hit
)

// String returns s as a metadata value.
func String(s string) Value { return record.String(s) }

// Int returns i as a metadata value.
func Int(i int64) Value { return record.Int(i) }

// Float returns f as a metadata value. NaN and the infinities cannot be stored.
func Float(f float64) Value { return record.Float(f) }

// Bool returns b as a metadata value.
func Bool(b bool) Value { return record.Bool(b) }
