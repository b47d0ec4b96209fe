// Package record defines what a database holds: a [Record], its metadata, and
// the [Settings] that all its records share. Package lcotdb offers the same
// types under the same names, so a program seldom imports this one.
package record

import (
	"errors"
	"fmt"
	"math"
	"unicode/utf8"

	"github.com/lcotdb/lcotdb/lcot"
)

// The limits of a record. A number or a boolean in its metadata counts as 8 bytes.
const (
	MaxIDBytes   = 1024
	MaxMetaBytes = 64 << 10
)

// ErrBadRecord means that an ID or metadata is empty, too large or not UTF-8.
var ErrBadRecord = errors.New("bad record")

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
	case len(r.ID) > MaxIDBytes:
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
	if size > MaxMetaBytes {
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
