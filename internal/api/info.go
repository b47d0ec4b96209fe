package api

import (
	"encoding/json"
	"strings"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/write/output"
	"github.com/lcotdb/lcotdb/lcot"
)

// Info is the answer to GET /v1/info: the keys of the info command, and then
// what else a client needs to embed measures as the database does.
type Info struct {
	Records   int    `json:"records"`
	Dims      int    `json:"dims"`
	Cells     int    `json:"cells"`
	Unit      Unit   `json:"unit"`
	Axial     bool   `json:"axial"`
	Reference string `json:"reference"`
	Feature   string `json:"feature"`
	Segments  int    `json:"segments"`
	Format    int    `json:"format"`
	Bytes     int64  `json:"bytes"`

	Writable         bool         `json:"writable"`
	ReferenceMeasure lcot.Measure `json:"reference_measure,omitzero"`
	CellWeights      cellWeights  `json:"cell_weights,omitzero"`
}

type cellWeights struct {
	Sharpen float64 `json:"sharpen"`
	Floor   float64 `json:"floor"`
	Stretch float64 `json:"stretch"`
	Mass    float64 `json:"mass"`
}

// NewInfo describes a database.
func NewInfo(info lcotdb.Info, s lcotdb.Settings) Info {
	reference := "uniform"
	if !s.Reference.IsZero() {
		reference = output.Size(s.Reference, 1)
	}
	return Info{
		Records: info.Records, Segments: info.Segments, Format: info.Format, Bytes: info.Bytes,
		Dims: s.Dims, Cells: s.Cells, Unit: Unit(s.Unit), Axial: s.Axial, Feature: s.Feature,
		Reference: reference, ReferenceMeasure: s.Reference, CellWeights: cellWeights(s.CellWeights),
	}
}

// Split returns what NewInfo was given.
func (i Info) Split() (lcotdb.Info, lcotdb.Settings) {
	config := lcot.Config{Dims: i.Dims, Cells: i.Cells, Axial: i.Axial, Reference: i.ReferenceMeasure, CellWeights: lcot.CellWeights(i.CellWeights)}
	return lcotdb.Info{Records: i.Records, Segments: i.Segments, Format: i.Format, Bytes: i.Bytes},
		lcotdb.Settings{Config: config, Unit: lcot.Unit(i.Unit), Feature: i.Feature}
}

// A Unit is an lcot.Unit in JSON: its name, or the length of a full circle.
type Unit lcot.Unit

// MarshalJSON writes the unit as a string.
func (u Unit) MarshalJSON() ([]byte, error) { return json.Marshal(lcot.Unit(u).String()) }

// UnmarshalJSON reads a string or a number.
func (u *Unit) UnmarshalJSON(data []byte) error {
	unit, err := lcot.ParseUnit(strings.Trim(string(data), `"`))
	*u = Unit(unit)
	return err
}
