package store

import "github.com/lcotdb/lcotdb/record"

// These types are defined and documented in package record.
type (
	// Record is [record.Record].
	Record = record.Record
	// Meta is [record.Meta].
	Meta = record.Meta
	// Value is [record.Value].
	Value = record.Value
	// Kind is [record.Kind].
	Kind = record.Kind
	// Settings is [record.Settings].
	Settings = record.Settings
)

// The kinds of Value.
const (
	KindString = record.KindString
	KindNumber = record.KindNumber
	KindBool   = record.KindBool
)

// String is [record.String].
func String(s string) Value { return record.String(s) }

// Int is [record.Int].
func Int(i int64) Value { return record.Int(i) }

// Float is [record.Float].
func Float(f float64) Value { return record.Float(f) }

// Bool is [record.Bool].
func Bool(b bool) Value { return record.Bool(b) }
