package client

import (
	"context"
	"encoding/json"
	"errors"
	"net/url"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/api"
	"github.com/lcotdb/lcotdb/lcot"
)

// maxURLBytes is within what servers and proxies commonly allow.
const maxURLBytes = 4000

// Get returns the records with these IDs, or an error that wraps lcotdb.ErrNotFound.
func (c *Client) Get(ctx context.Context, ids ...string) (records []lcotdb.Record, err error) {
	for len(records) < len(ids) {
		path, count := "/v1/records?unit=turn", 0
		for _, id := range ids[len(records):] {
			if len(path) > maxURLBytes || count == api.MaxPage {
				break
			}
			path, count = path+"&id="+url.QueryEscape(id), count+1
		}
		var page api.Page
		if err := c.call(ctx, path, nil, &page); err != nil {
			return nil, err
		}
		if len(page.Records) != count {
			return nil, c.badAnswer(errors.New("it has the wrong number of records"))
		}
		for _, text := range page.Records {
			record, err := c.decodeRecord(text)
			if err != nil {
				return nil, err
			}
			records = append(records, record)
		}
	}
	return records, nil
}

func (c *Client) decodeRecord(text json.RawMessage) (record lcotdb.Record, err error) {
	var fields struct {
		ID           string       `json:"id"`
		Bins         []float64    `json:"bins"`
		FirstEdge    lcot.Angle   `json:"first_edge"`
		Angles       []lcot.Angle `json:"angles"`
		Weights      []float64    `json:"weights"`
		Observations int          `json:"observations"`
		Meta         lcotdb.Meta  `json:"meta"`
	}
	if err = json.Unmarshal(text, &fields); err == nil && fields.Bins != nil {
		record.Measure, err = lcot.HistogramFrom(fields.FirstEdge, fields.Bins)
	} else if err == nil {
		record.Measure, err = lcot.Atoms(fields.Angles, fields.Weights)
	}
	if err != nil {
		return record, c.badAnswer(err)
	}
	return lcotdb.Record{ID: fields.ID, Measure: record.Measure.WithObservations(fields.Observations), Meta: fields.Meta}, nil
}

// CheckFilters returns the signs that the expressions of where are a mistake.
func (c *Client) CheckFilters(ctx context.Context, where []string) ([]string, error) {
	// A batch of no queries, since a long list of values would not fit in a URL.
	body, _ := json.Marshal(map[string][]string{"where": where, "id": {}}) // strings cannot fail
	var answer api.Hits
	err := c.call(ctx, "/v1/query", body, &answer)
	return answer.Warnings, err
}
