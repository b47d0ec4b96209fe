package table

import (
	"bytes"
	"slices"
	"strings"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
)

var (
	wideGap     = scalar.Pattern(`\s{2,}|\t`)
	punctuation = scalar.Pattern(`\s*[,;]\s*`)
)

// splitNamesAgain repairs a header that does not use the data's delimiter, such
// as "Wind Dir  Air Temp" over aligned columns, or "# dir, speed" from numpy.savetxt.
func (s *sample) splitNamesAgain(wanted []string) {
	for i, row := range s.rows {
		if s.looksLikeData(row) {
			return
		}
		if names := s.otherNames(row, wanted); names != nil && mostFit(s.rows[i+1:], s.width) {
			s.rows[i].setFields(names)
		}
	}
}

// otherNames returns a name for each column if the row divides so in another way, or nil.
func (s *sample) otherNames(row sampleRow, wanted []string) []string {
	if s.width < 2 || row.quoted {
		return nil
	}
	text := strings.TrimLeft(row.text, "# ")
	areWanted := func(names []string) bool { return len(wanted) > 0 && hasAll(names, wanted) }
	if names := punctuation().Split(text, -1); s.delimiter == Spaces && len(names) == s.width {
		if areWanted(names) || !slices.ContainsFunc(names, func(name string) bool { return strings.Contains(name, " ") }) {
			return names
		}
	}
	if names := wideGap().Split(text, -1); s.delimiter == Spaces && len(names) == s.width && len(row.fields) > s.width {
		if !row.hasHash || areWanted(names) {
			return names
		}
	}
	if names := strings.Fields(text); len(row.fields) == 1 && len(names) == s.width {
		if areWanted(names) || countValues(bytes.Fields([]byte(text))) >= s.width-1 && s.width >= 4 {
			return names
		}
	}
	return nil
}

// setFields gives a row other fields.
func (row *sampleRow) setFields(names []string) {
	fields := make([][]byte, len(names))
	for i, name := range names {
		fields[i] = []byte(name)
	}
	if row.hasHash {
		fields[0] = append([]byte("# "), fields[0]...)
	}
	again := newSampleRow(fields)
	row.fields, row.kinds, row.values = again.fields, again.kinds, again.values
}
