package store

import (
	"fmt"
	"math"
	"unicode/utf8"

	"github.com/lcotdb/lcotdb/lcot"
)

const (
	maxIDBytes   = 1024
	maxMetaBytes = 64 << 10
)

// A Record is a measure under a name. A database copies the records that it is
// given, and those that it returns belong to the caller.
type Record struct {
	ID      string // 1 to 1,024 bytes of UTF-8
	Measure lcot.Measure
	Meta    Meta // optional; at most 64 KiB of keys and values
}

// Validate reports whether r's ID and metadata can be stored. Its error wraps
// ErrBadRecord.
func (r Record) Validate() error {
	switch {
	case r.ID == "":
		return fmt.Errorf("%w: the ID is empty; give every record a name", ErrBadRecord)
	case len(r.ID) > maxIDBytes:
		return fmt.Errorf("%w: the ID %.20q... has %d bytes, and the limit is 1,024; shorten it", ErrBadRecord, r.ID, len(r.ID))
	case !utf8.ValidString(r.ID):
		return fmt.Errorf("%w: the ID %q is not UTF-8; convert it, or write it in hex", ErrBadRecord, r.ID)
	}
	size := 0
	for key, value := range r.Meta {
		if problem := fieldProblem(key, value); problem != "" {
			return fmt.Errorf("%w: metadata %.40q of %q %s", ErrBadRecord, key, r.ID, problem)
		}
		size += len(key) + len(value.text)
		if value.kind != KindString {
			size += 8
		}
	}
	if size > maxMetaBytes {
		return fmt.Errorf("%w: the metadata of %q has %d bytes, and the limit is 64 KiB; keep large values elsewhere", ErrBadRecord, r.ID, size)
	}
	return nil
}

func fieldProblem(key string, value Value) string {
	number, _ := value.Float()
	switch {
	case key == "":
		return "has an empty key; name it"
	case !utf8.ValidString(key) || !utf8.ValidString(value.text):
		return "is not UTF-8; convert it"
	case math.IsNaN(number) || math.IsInf(number, 0):
		return "is not a finite number; leave it out"
	}
	return ""
}

// Settings are fixed when a database is created, and kept in its file.
type Settings struct {
	// Config says how measures are embedded.
	lcot.Config

	// Unit is how people write this database's angles; degrees by default.
	// The library only remembers it: an lcot.Angle needs no unit.
	Unit lcot.Unit

	// Feature names the recipe that made the measures, such as an imagehist
	// feature, so that queries can be made the same way. It is optional.
	Feature string
}
