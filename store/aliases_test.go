package store_test

import (
	"encoding/json"

	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/store"
)

// The first release defined these types here. apidiff follows an alias by its name
// alone, so the compiler checks that their fields and methods are all still there.
var (
	_ interface{ Validate() error } = store.Record{ID: "", Measure: lcot.Measure{}, Meta: map[string]store.Value{}}

	_ = store.Settings{Config: lcot.Config{}, Unit: lcot.Degrees, Feature: ""}
	_ = map[store.Value]store.Kind{}

	_ json.Unmarshaler = new(store.Value)
	_ interface {
		json.Marshaler
		Kind() store.Kind
		Int() (int64, bool)
		Float() (float64, bool)
		Bool() (bool, bool)
		String() string
		Compare(store.Value) int
	} = store.Value{}
)
