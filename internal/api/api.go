// Package api is what the command line, the server and its client share: the
// options of a search, under the names of their flags, and the shapes of the
// requests and answers that server/openapi.json describes.
package api

import (
	"encoding/json"

	"github.com/lcotdb/lcotdb/record"
)

// TokenVariable names the environment variable that holds a server's token.
const TokenVariable = "LCOTDB_TOKEN"

// VersionHeader is in every answer, so that a client can tell a server from a cluster.
const VersionHeader = "Lcotdb-Api"

// RecordsHeader counts the records in a backup.
const RecordsHeader = "Lcotdb-Records"

// The limits of a request, which a client must split its work to fit.
const (
	MaxK            = 10_000  // hits of one query
	MaxBatch        = 4096    // queries of one request
	MaxHits         = 100_000 // of all those queries together, with those that an offset skips
	MaxPage         = 1000    // records
	MaxFilters      = 64
	MaxQueryBytes   = 8 << 20
	MaxRecordsBytes = 64 << 20 // of a write, and of an answer
)

// A Query is the body of POST /v1/query. It has one of ID, Bins, Hist, Angles and From.
type Query struct {
	Search

	ID   []string          `json:"id,omitempty"`
	From []json.RawMessage `json:"from,omitempty"` // records, as export writes them

	// Each of these is a list, the text that its flag takes, or a list of lists.
	// Beside Angles, Bins is the number of bins to gather them into.
	Bins   json.RawMessage `json:"bins,omitempty"`
	Hist   json.RawMessage `json:"hist,omitempty"`
	Angles json.RawMessage `json:"angles,omitempty"`

	// As in a record.
	Weights   json.RawMessage `json:"weights,omitempty"`
	FirstEdge json.RawMessage `json:"first_edge,omitempty"`

	Mutual      bool   `json:"mutual,omitempty"`
	Centered    bool   `json:"centered,omitempty"`
	ReverseBins bool   `json:"reverse-bins,omitempty"`
	Unit        Unit   `json:"unit,omitempty"`
	Output      string `json:"output,omitempty"`
	Plot        string `json:"plot,omitempty"`
	Math        bool   `json:"math,omitempty"`
	Records     bool   `json:"records,omitempty"` // each hit brings its record
}

// Hits is the answer to a Query.
type Hits struct {
	Hits     []Hit    `json:"hits"`
	Counts   []int    `json:"counts"` // unless there is one query, how many of the hits are each query's
	Warnings []string `json:"warnings"`
}

// A Hit has the keys of a line of the query command's JSON.
type Hit struct {
	Query    string          `json:"query"`
	Rank     int             `json:"rank"`
	ID       string          `json:"id"`
	Distance float64         `json:"distance"`
	Rotation float64         `json:"rotation"`
	Meta     record.Meta     `json:"meta"`
	Record   json.RawMessage `json:"record"`
}

// A Page is the answer to GET /v1/records.
type Page struct {
	Records  []json.RawMessage `json:"records"` // as the get command writes them
	Total    int               `json:"total"`   // on all pages
	Next     string            `json:"next"`    // the value of after for the next page, if there is one
	Warnings []string          `json:"warnings"`
}

// Written is the answer to POST /v1/records.
type Written struct {
	Added    int      `json:"added"`
	Replaced int      `json:"replaced"`
	Repeated int      `json:"repeated"`
	Appended int      `json:"appended"`
	Warnings []string `json:"warnings,omitempty"`
}

// Deleted is the answer to a DELETE.
type Deleted struct {
	Deleted int `json:"deleted"`
}

// A Refusal is the body of every answer whose status is 400 or more.
type Refusal struct {
	Error string `json:"error"`
}
