package clickhouse

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/lcot"
)

// format is the version of the tables' layout and of the embedding in them.
const format = 1

// storedSettings are lcotdb.Settings as the catalog keeps them, in JSON.
type storedSettings struct {
	Format      int              `json:"format"`
	Dims        int              `json:"dims"`
	Cells       int              `json:"cells"`
	CellWeights lcot.CellWeights `json:"cell_weights,omitzero"`
	Axial       bool             `json:"axial"`
	Reference   []float64        `json:"reference,omitempty"`
	FirstEdge   float64          `json:"reference_first_edge,omitempty"`
	Feature     string           `json:"feature,omitempty"`
	Unit        float64          `json:"unit"`
}

func encodeSettings(s lcotdb.Settings) string {
	// Only a number that is not finite could fail, and no database has one.
	text, _ := json.Marshal(storedSettings{
		Format: format, Dims: s.Dims, Cells: s.Cells, CellWeights: s.CellWeights, Axial: s.Axial,
		Reference: s.Reference.Weights(), FirstEdge: float64(s.Reference.FirstEdge()),
		Feature: s.Feature, Unit: float64(s.Unit),
	})
	return string(text)
}

func decodeSettings(text []byte) (lcotdb.Settings, error) {
	var stored storedSettings
	err := json.Unmarshal(text, &stored)
	if stored.Format > format {
		return lcotdb.Settings{}, fmt.Errorf("%w: the table has format %d, and this program reads %d; upgrade lcotdb",
			lcotdb.ErrNewerFormat, stored.Format, format)
	}
	s := lcotdb.Settings{
		Config: lcot.Config{Dims: stored.Dims, Cells: stored.Cells, CellWeights: stored.CellWeights, Axial: stored.Axial},
		Unit:   lcot.Unit(stored.Unit), Feature: stored.Feature,
	}
	if err == nil && stored.Reference != nil {
		s.Reference, err = lcot.HistogramFrom(lcot.Angle(stored.FirstEdge), stored.Reference)
	}
	if err != nil {
		return lcotdb.Settings{}, fmt.Errorf("%w: the catalog's settings: %w", lcotdb.ErrCorrupt, err)
	}
	return s, nil
}

// fingerprint is equal for settings whose vectors can be compared. The unit is
// only a way of writing angles, so it does not count.
func fingerprint(s lcotdb.Settings) uint64 {
	s.Unit = 0
	sum := sha256.Sum256([]byte(encodeSettings(s)))
	return littleEndian.Uint64(sum[:])
}

// difference names a setting in which a file and a table differ.
func difference(file, table lcotdb.Settings) string {
	contrast := func(name string, inFile, inTable any) string {
		return fmt.Sprintf("the file has %s %#v, and the table %#v", name, inFile, inTable)
	}
	switch {
	case file.Cells != table.Cells:
		return contrast("cells", file.Cells, table.Cells)
	case file.Dims != table.Dims:
		return contrast("dims", file.Dims, table.Dims)
	case file.Axial != table.Axial:
		return contrast("axial", file.Axial, table.Axial)
	case file.Feature != table.Feature:
		return contrast("feature", file.Feature, table.Feature)
	case file.CellWeights != table.CellWeights:
		return fmt.Sprintf("the file has the cell weights %+v, and the table %+v", file.CellWeights, table.CellWeights)
	}
	return "the file and the table have different references"
}
