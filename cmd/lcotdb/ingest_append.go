package main

import (
	"errors"
	"fmt"
	"math"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/lcot"
)

// stored returns the database's record of an ID, which has no measure if there is none.
func (j *ingestJob) stored(id string) (record lcotdb.Record, err error) {
	if j.db != nil {
		record, err = j.db.Get(j.cmd.Context(), id)
	}
	if errors.Is(err, lcotdb.ErrNotFound) {
		err = nil
	}
	return record, err
}

// appendTo adds a record to the stored one, if the two together reach --min-count.
func (j *ingestJob) appendTo(batch *lcotdb.Batch, record lcotdb.Record) error {
	if j.input.options.MinCount > 0 {
		if stored, err := j.stored(record.ID); err != nil || !j.reader.HasEnough(stored.Measure, record.Measure) {
			return err
		}
	}
	j.remember(record)
	return batch.Update(record.ID, func(stored lcotdb.Record) (lcotdb.Record, error) { return j.sum(stored, record) })
}

// sum adds a record to the stored one. Its error has the flags that would make the two match.
func (j *ingestJob) sum(stored, record lcotdb.Record) (lcotdb.Record, error) {
	total, err := j.reader.Append(stored, record)
	if err != nil {
		err = withHint(err, matchingFlags(stored.Measure, j.reader.Settings())+"; without --append, the new record replaces the stored one")
	}
	return total, err
}

func matchingFlags(stored lcot.Measure, settings lcotdb.Settings) string {
	if !stored.IsHistogram() {
		return "the stored record holds exact angles, so it takes observations, read without --bins"
	}
	flags, binWidth := fmt.Sprintf("--bins %d", stored.Len()), 1/float64(stored.Len())
	if settings.Axial {
		binWidth /= 2
	}
	switch edge := stored.FirstEdge().Turns(); {
	case settings.Cells <= 1 && math.Abs(1-binWidth/2-edge) < 1e-12:
		flags += " --centered"
	case settings.Cells > 1 || edge != 0:
		return "only a table with the stored record's bins can be added to it"
	}
	return "to gather observations into the stored record's bins, give " + flags
}
