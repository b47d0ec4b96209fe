package server

import (
	"cmp"
	"math"
	"strconv"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/api"
	"github.com/lcotdb/lcotdb/internal/write/recordfmt"
	"github.com/lcotdb/lcotdb/lcot"
)

const (
	defaultPage  = 100
	maxPageBytes = 4 << 20 // a page of large records ends early
)

// encoder writes records as the get command does.
func (s *server) encoder(unit lcot.Unit) *recordfmt.Encoder {
	return &recordfmt.Encoder{Format: recordfmt.Format{Space: s.db.Space(), Unit: unit, WithMean: true}}
}

func (s *server) getRecord(c *call) error {
	unit, err := c.unit()
	if err != nil {
		return err
	}
	record, err := s.db.Get(c.ctx, c.tail)
	if err != nil {
		return err
	}
	c.answer = append(s.encoder(unit).AppendJSON(c.answer, record), '\n')
	return c.checkSize()
}

// listRecords answers with an api.Page.
func (s *server) listRecords(c *call) error {
	unit, err := c.unit()
	if err != nil {
		return err
	}
	snapshot, err := s.db.Snapshot()
	if err != nil {
		return err
	}
	defer snapshot.Close()
	list := s.appendPage
	if c.params.Has("id") {
		list = appendNamed
	}
	c.answer = append(c.answer, `{"records":[`...)
	err = list(c, snapshot, s.encoder(unit))
	c.answer = append(c.answer, "}\n"...)
	return asBadRequest(err)
}

func appendNamed(c *call, snapshot *lcotdb.Snapshot, encoder *recordfmt.Encoder) error {
	ids := c.params["id"]
	switch {
	case c.params.Has("where") || c.params.Has("limit") || c.params.Has("offset") || c.params.Has("after"):
		return badRequest(`"id" names the records, so it goes with no filter or page`)
	case len(ids) > api.MaxPage:
		return badRequest("there are %d IDs, and the limit is %d; split them into several requests", len(ids), api.MaxPage)
	}
	for _, id := range ids {
		record, err := snapshot.Get(c.ctx, id)
		if err := cmp.Or(err, c.checkSize()); err != nil {
			return err
		}
		c.answer = encoder.AppendJSON(appendComma(c.answer), record)
	}
	c.answer = strconv.AppendInt(append(c.answer, `],"total":`...), int64(len(ids)), 10)
	return nil
}

func (s *server) appendPage(c *call, snapshot *lcotdb.Snapshot, encoder *recordfmt.Encoder) error {
	limit, limitErr := c.count("limit", defaultPage, api.MaxPage)
	offset, offsetErr := c.count("offset", 0, math.MaxInt32)
	if err := cmp.Or(limitErr, offsetErr); err != nil {
		return err
	}
	filters, warnings, err := s.filters(c.ctx, c.params["where"])
	if err != nil {
		return err
	}
	total, err := snapshot.Count(c.ctx, filters...)
	if err != nil {
		return err
	}
	var last, next string
	for record, err := range snapshot.RecordsAfter(c.ctx, c.params.Get("after"), offset, filters...) {
		if err := cmp.Or(err, c.checkSize()); err != nil {
			return err
		}
		if limit == 0 || len(c.answer) > maxPageBytes {
			next = last
			break
		}
		c.answer = encoder.AppendJSON(appendComma(c.answer), record)
		last, limit = record.ID, limit-1
	}
	c.answer = strconv.AppendInt(append(c.answer, `],"total":`...), int64(total), 10)
	if next != "" {
		c.answer = recordfmt.AppendJSONString(append(c.answer, `,"next":`...), next)
	}
	c.answer = appendWarnings(c.answer, warnings)
	return nil
}

// appendComma prepares for the next item of a JSON array.
func appendComma(dst []byte) []byte {
	if dst[len(dst)-1] == '[' {
		return dst
	}
	return append(dst, ',')
}

// appendWarnings adds that key to an open object, if there are any.
func appendWarnings(dst []byte, warnings []string) []byte {
	if len(warnings) == 0 {
		return dst
	}
	dst = append(dst, `,"warnings":[`...)
	for _, warning := range warnings {
		dst = recordfmt.AppendJSONString(appendComma(dst), warning)
	}
	return append(dst, ']')
}
