package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/write/rose"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
)

// A selection says which records a command works on: those that it names,
// those that pass --where, or else all.
type selection struct {
	where []string
	// limit, if set, refuses a number of records before they are all in memory.
	limit func(records int) error
}

// selected is the records of a selection, and how to compare and show them.
type selected struct {
	rose.Style
	records []lcotdb.Record
}

func (s selected) measures() []lcot.Measure {
	measures := make([]lcot.Measure, len(s.records))
	for i, record := range s.records {
		measures[i] = record.Measure
	}
	return measures
}

// load reads the records that the arguments DB [ID...] select. It closes the
// database, so that the command's output can be piped back into it.
func (s selection) load(cmd *cobra.Command, app *app, args []string, picture *pictureFlags) (selected, error) {
	path, ids := args[0], args[1:]
	filters, err := s.filters(ids)
	if err != nil {
		return selected{}, err
	}
	if err := picture.validate(cmd); err != nil {
		return selected{}, err
	}
	db, err := app.openToRead(path)
	if err != nil {
		return selected{}, err
	}
	defer db.Close()

	if err := app.warnOfFilters(cmd.Context(), db, filters); err != nil {
		return selected{}, err
	}
	var result selected
	if result.Style, err = picture.style(app, db.Settings()); err != nil {
		return selected{}, err
	}
	if len(ids) > 0 {
		result.records, err = s.named(cmd.Context(), db, ids)
	} else {
		result.records, err = s.matching(cmd.Context(), db, filters)
	}
	return result, err
}

func (s selection) filters(ids []string) ([]query.Filter, error) {
	if len(ids) > 0 && len(s.where) > 0 {
		return nil, usagef("give IDs or --where, not both")
	}
	return parseFilters(s.where)
}

func (s selection) admit(records int) error {
	if s.limit == nil {
		return nil
	}
	if err := s.limit(records); err != nil {
		return withHint(err, "choose fewer records, by ID or with --where")
	}
	return nil
}

func (s selection) named(ctx context.Context, db *lcotdb.DB, ids []string) ([]lcotdb.Record, error) {
	if err := s.admit(len(ids)); err != nil {
		return nil, err
	}
	records := make([]lcotdb.Record, len(ids))
	for i, id := range ids {
		record, err := db.Get(ctx, id)
		if err != nil {
			return nil, err
		}
		records[i] = record
	}
	return records, nil
}

func (s selection) matching(ctx context.Context, db *lcotdb.DB, filters []query.Filter) ([]lcotdb.Record, error) {
	if len(filters) == 0 {
		info, err := db.Info()
		if err := errors.Join(err, s.admit(info.Records)); err != nil {
			return nil, err
		}
	}
	var records []lcotdb.Record
	count, hasRoom := 0, true
	for record, err := range db.Records(ctx, filters...) {
		if err != nil {
			return nil, err
		}
		// Past the limit they are only counted, for the refusal to say how many.
		count++
		if hasRoom = hasRoom && s.admit(count) == nil; hasRoom {
			records = append(records, record)
		}
	}
	return records, s.admit(count)
}

// errNoRecords is for commands whose result would not be empty, but undefined.
var errNoRecords = errors.New("there are no records to work on: the database is empty, or none passes --where")
