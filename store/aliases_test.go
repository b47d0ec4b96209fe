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

	// An index out of range does not compile, so this fixes the values of the kinds.
	_ = [1]int{}[store.KindString] + [1]int{}[store.KindNumber-1] + [1]int{}[store.KindBool-2]
	_ = (*uint8)(new(store.Kind))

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
