package server

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/api"
	"github.com/lcotdb/lcotdb/internal/read/input"
	"github.com/lcotdb/lcotdb/internal/read/recordfile"
	"github.com/lcotdb/lcotdb/internal/read/table"
)

// putRecords stores all the records of the body, or none.
func (s *server) putRecords(c *call) error {
	unit, err := c.unit()
	if err != nil {
		return err
	}
	appends, err := strconv.ParseBool(cmp.Or(c.params.Get("append"), strconv.FormatBool(c.params.Has("append"))))
	if err != nil {
		return badRequest(`"append" must be true or false, not %.40q`, c.params.Get("append"))
	}
	reader, err := s.reader(input.Options{}, unit)
	if err != nil {
		return err
	}
	var ignored []string
	summary, err := s.db.Write(c.ctx, func(batch *lcotdb.Batch) (err error) {
		store := batch.Put
		if appends {
			store = batch.Append
		}
		ignored, err = s.eachRecord(reader, c.body, "line", func(record lcotdb.Record) error { return store(record) })
		return err
	})
	if err != nil {
		return err
	}
	return c.json(api.Written{Added: summary.Added, Replaced: summary.Replaced, Repeated: summary.Repeated, Appended: summary.Updated, Warnings: ignoredKeys(ignored)})
}

// ignoredKeys returns a warning of the keys that eachRecord passed over, if any.
func ignoredKeys(keys []string) []string {
	if len(keys) == 0 {
		return nil
	}
	return []string{fmt.Sprintf(`the keys %.40q were ignored; check their spelling, or put them in "meta"`, keys)}
}

// eachRecord reads JSON Lines as ingest does, and returns the keys that it passed
// over. An error names its line by the word lineName.
func (s *server) eachRecord(reader *input.Reader, text []byte, lineName string, use func(lcotdb.Record) error) (ignored []string, err error) {
	lines, err := table.NewLines(bytes.NewReader(text), "utf-8")
	if err != nil {
		return nil, asBadRequest(err)
	}
	records, count := recordfile.NewJSONReader(lines), 0
	place := func() string {
		if records.Line() != count { // as in an array, which may be all on one line
			return fmt.Sprintf("record %d, on %s %d", count, lineName, records.Line())
		}
		return fmt.Sprint(lineName, " ", count)
	}
	for {
		count++
		fields, err := records.Next()
		if errors.Is(err, io.EOF) {
			return records.UnknownKeys(), nil
		} else if bad, ok := errors.AsType[*table.RowError](err); ok {
			return nil, badInput(place(), bad.Err)
		} else if err != nil {
			return nil, badInput("the body", err)
		}
		measure, err := reader.Measure(fields)
		if err := cmp.Or(err, s.db.Space().Check(measure)); err != nil {
			return nil, badInput(place(), err)
		}
		if err := use(lcotdb.Record{ID: fields.ID, Measure: measure, Meta: fields.Meta}); errors.Is(err, lcotdb.ErrBadRecord) {
			return nil, fmt.Errorf("%s: %w", place(), err)
		} else if err != nil {
			return nil, err
		}
	}
}

func (s *server) deleteRecord(c *call) error {
	deleted, err := s.db.Delete(c.ctx, c.tail)
	if err != nil {
		return err
	}
	if deleted == 0 {
		return refuse(http.StatusNotFound, "%w: %.80q", lcotdb.ErrNotFound, c.tail)
	}
	return c.json(api.Deleted{Deleted: deleted})
}

func (s *server) deleteRecords(c *call) error {
	if !c.params.Has("id") {
		return badRequest(`name the records to delete, each with the parameter "id"`)
	}
	deleted, err := s.db.Delete(c.ctx, c.params["id"]...)
	if err != nil {
		return err
	}
	return c.json(api.Deleted{Deleted: deleted})
}
