package recordfmt

import (
	"bufio"
	"bytes"
	"io"
	"iter"
	"maps"
	"slices"
	"strconv"

	"github.com/lcotdb/lcotdb/internal/values/recordtext"
	"github.com/lcotdb/lcotdb/internal/values/scalar"
	"github.com/lcotdb/lcotdb/record"
)

// maxBinColumns keeps a table within what a spreadsheet opens.
const maxBinColumns = 4096

// csvShape is the columns that a set of records needs.
type csvShape struct {
	bins               int // of every histogram, or -1 if they differ
	atoms, edge        bool
	unit, axial, cells bool
	observations       bool
	metaKeys           []string
}

// WriteCSV writes the records as a table with a header. Histograms of one size
// get a column for each bin; other lists have spaces between their numbers. It
// ranges over the records twice, first to learn the columns.
func WriteCSV(w io.Writer, records iter.Seq2[record.Record, error], f Format) error {
	shape, err := f.shapeOf(records)
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(w, 64<<10)
	line := shape.appendHeader(nil, f.WithMean)
	if _, err := out.Write(line); err != nil {
		return err
	}
	var fields recordtext.Fields
	for rec, err := range records {
		if err != nil {
			return err
		}
		f.fill(&fields, rec)
		line = shape.appendRow(line[:0], &fields)
		if f.WithMean {
			direction, resultant := f.mean(rec.Measure)
			line = appendFloats(append(line, ','), []float64{direction, resultant}, ',')
		}
		if shape.observations {
			if line = append(line, ','); fields.Observations > 0 {
				line = strconv.AppendInt(line, int64(fields.Observations), 10)
			}
		}
		line = append(line, '\n')
		if _, err := out.Write(line); err != nil {
			return err
		}
	}
	return out.Flush()
}

func (f Format) shapeOf(records iter.Seq2[record.Record, error]) (shape csvShape, err error) {
	var fields recordtext.Fields
	keys := map[string]bool{}
	for rec, err := range records {
		if err != nil {
			return shape, err
		}
		f.fill(&fields, rec)
		switch bins := len(fields.Bins); {
		case bins == 0:
			shape.atoms = true
		case shape.bins == 0:
			shape.bins = bins
		case shape.bins != bins:
			shape.bins = -1
		}
		shape.edge = shape.edge || fields.HasFirstEdge
		shape.observations = shape.observations || fields.Observations > 0
		for key := range rec.Meta {
			keys[key] = true
		}
	}
	if shape.bins > maxBinColumns || shape.atoms == (shape.bins != 0) { // histograms mixed with atoms, or no records
		shape.bins = -1
	}
	shape.unit, shape.axial, shape.cells = fields.Unit != 0, fields.Axial, fields.Cells != 0
	shape.metaKeys = slices.Sorted(maps.Keys(keys))
	return shape, nil
}

func (s csvShape) appendHeader(dst []byte, withMean bool) []byte {
	dst = append(dst, "id"...)
	for i := range s.bins {
		dst = strconv.AppendInt(append(dst, ","+recordtext.BinPrefix...), int64(i), 10)
	}
	for _, column := range []struct {
		names string
		used  bool
	}{
		{",bins", s.bins < 0}, {",angles,weights", s.atoms}, {",first_edge", s.edge},
		{"," + recordtext.UnitColumn, s.unit}, {",axial", s.axial}, {",cells", s.cells},
	} {
		if column.used {
			dst = append(dst, column.names...)
		}
	}
	for _, key := range s.metaKeys {
		dst = appendField(append(dst, ','), recordtext.MetaPrefix+key)
	}
	if withMean {
		dst = append(dst, ",mean,resultant"...)
	}
	// A new column goes last, since scripts may pick the others by position.
	if s.observations {
		dst = append(dst, ",observations"...)
	}
	return append(dst, '\n')
}

func (s csvShape) appendRow(dst []byte, f *recordtext.Fields) []byte {
	// Without the apostrophe, a last record named Total would be skipped as a summary row.
	if scalar.IsTotal([]byte(f.ID)) {
		dst = append(dst, '\'')
	}
	dst = appendField(dst, recordtext.Guard(f.ID))
	if s.bins > 0 {
		dst = appendFloats(append(dst, ','), f.Bins, ',')
	} else if s.bins < 0 {
		dst = appendFloats(append(dst, ','), f.Bins, ' ')
	}
	if s.atoms {
		dst = appendFloats(append(dst, ','), f.Angles, ' ')
		dst = appendFloats(append(dst, ','), f.Weights, ' ')
	}
	if s.edge {
		if dst = append(dst, ','); len(f.Bins) > 0 {
			dst = AppendFloat(dst, f.FirstEdge)
		}
	}
	if s.unit {
		dst = append(append(dst, ','), f.Unit.String()...)
	}
	if s.axial {
		dst = append(dst, ",true"...)
	}
	if s.cells {
		dst = strconv.AppendInt(append(dst, ','), int64(f.Cells), 10)
	}
	for _, key := range s.metaKeys {
		dst = append(dst, ',')
		if value, ok := f.Meta[key]; ok {
			dst = appendField(dst, metaField(value))
		}
	}
	return dst
}

// metaField returns the text of a metadata value. It guards a string that would
// otherwise be read back as a number, a boolean or a missing value.
func metaField(value record.Value) string {
	text := value.String()
	if value.Kind() != record.KindString {
		return text
	}
	if _, isLiteral := recordtext.Literal([]byte(text), scalar.PointOnly); isLiteral || text == "" {
		return "'" + text
	}
	return recordtext.Guard(text)
}

// appendField quotes semicolons and tabs as well as commas. In some locales a
// spreadsheet would start a new field after them, and that could be a formula.
func appendField(dst []byte, text string) []byte {
	raw := []byte(text)
	if !bytes.ContainsAny(raw, ",;\t\"\r\n") && len(scalar.Trim(raw)) == len(raw) {
		return append(dst, text...)
	}
	return append(append(append(dst, '"'), bytes.ReplaceAll(raw, []byte(`"`), []byte(`""`))...), '"')
}
