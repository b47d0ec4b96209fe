package input

import (
	"fmt"
	"maps"

	"github.com/lcotdb/lcotdb/record"
)

// Append returns what a stored record becomes when one that was read is added to
// it. The stored one has no measure if the ID is new.
//
// A column of Options.Meta is kept only while all of a record's rows agree on it,
// as in a single reading. A stored record does not say whether it lacks a key
// because its rows disagreed, so such a key is never added to it later.
func (r *Reader) Append(stored, read record.Record) (_ record.Record, err error) {
	if stored.Measure.IsZero() {
		return read, nil
	}
	if stored.Measure, err = stored.Measure.Add(read.Measure); err != nil {
		return stored, fmt.Errorf("record %.80q: %w", read.ID, err)
	}
	meta := record.Meta{}
	maps.Copy(meta, stored.Meta)
	for _, key := range r.varying[read.ID] {
		delete(meta, key)
	}
	for key, value := range read.Meta {
		if len(r.opts.Meta) == 0 {
			meta[key] = value
		} else if earlier, ok := meta[key]; !ok || earlier != value {
			delete(meta, key)
			r.Report.warnf("--append", "the metadata %.80q is absent from a stored record, or differs from it, and was left out there; "+
				"to split by it, add it to --id, and to store one value, use 'lcotdb set'", key)
		}
	}
	stored.Meta = meta
	return stored, nil
}
