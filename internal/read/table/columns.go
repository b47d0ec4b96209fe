package table

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
)

// Find returns the index of a column given by its name or by its number from 1.
// A name matches exactly, or else without case and spaces, or else without a
// unit in brackets.
func (r *Reader) Find(name string) (int, error) {
	matches := matchName(r.Names, name)
	if len(matches) == 1 {
		return matches[0], nil
	}
	if len(matches) > 1 {
		return 0, fmt.Errorf("%q could be column %d (%q) or %d (%q); give the exact name or the number",
			name, matches[0]+1, r.Names[matches[0]], matches[1]+1, r.Names[matches[1]])
	}
	if number, err := strconv.Atoi(name); err == nil && number >= 1 && number <= len(r.Names) {
		return number - 1, nil
	}
	if r.columnar != nil {
		return 0, fmt.Errorf("there is no column %q; the file has the columns %s", name, r.listColumns())
	}
	if r.HeaderLine == 0 {
		return 0, fmt.Errorf("there is no column %q: no header was found, so give a number from 1 to %d, or the header's line with --header", name, len(r.Names))
	}
	return 0, fmt.Errorf("there is no column %q; line %d has the columns %s", name, r.HeaderLine, r.listColumns())
}

func matchName(names []string, wanted string) []int {
	wanted = scalar.String(scalar.Trim([]byte(wanted)))
	if wanted == "" {
		return nil
	}
	folded := scalar.Fold(strings.TrimLeft(wanted, "#"))
	for _, matches := range []func(name string) bool{
		func(name string) bool { return name == wanted },
		func(name string) bool { return folded != "" && scalar.Fold(name) == folded },
		func(name string) bool { return folded != "" && scalar.Fold(WithoutUnit(name)) == folded },
	} {
		var found []int
		for i, name := range names {
			if matches(name) {
				found = append(found, i)
			}
		}
		if found != nil {
			return found
		}
	}
	return nil
}

// WithoutUnit returns "Wspd" for "Wspd (m/s)".
func WithoutUnit(name string) string {
	if at := strings.IndexAny(name, "([（"); at > 0 && strings.TrimRight(name, ")]）") != name {
		return strings.TrimSpace(name[:at])
	}
	return name
}

func (r *Reader) listColumns() string {
	const most = 100
	var list []string
	for i, name := range r.Names[:min(len(r.Names), most)] {
		list = append(list, fmt.Sprintf("%d %.80q", i+1, name))
	}
	if len(r.Names) > most {
		list = append(list, fmt.Sprintf("and %d more", len(r.Names)-most))
	}
	return strings.Join(list, ", ")
}

// Label names a column for a message: by its quoted name, or else its number.
func (r *Reader) Label(column int) string {
	if r.Names[column] == "" {
		return strconv.Itoa(column + 1)
	}
	return fmt.Sprintf("%.80q", r.Names[column])
}

// Sample returns a column's fields in the first rows. The bytes belong to the
// Reader, and stay valid.
func (r *Reader) Sample(column int) [][]byte {
	if r.columnar != nil {
		return r.sampleColumn(column)
	}
	return columnOf(r.sample, column)
}

func (r *Reader) kindAt(row, column int, text []byte) scalar.Kind {
	if r.columnar == nil {
		return r.sample[row].kinds[column]
	}
	return scalar.KindOf(text)
}

// Kind returns what a column's first rows hold: Numeric if there are numbers
// and they are not far outnumbered, Blank if there is nothing, and otherwise
// Text, or Temporal or Bearing if all agree.
func (r *Reader) Kind(column int) scalar.Kind {
	var kinds []scalar.Kind
	numbers := 0
	for row, text := range r.Sample(column) {
		kind := r.kindAt(row, column, text)
		if kind != scalar.Numeric && (scalar.IsNaN(text) || scalar.IsInfinite(text)) {
			kind = scalar.Numeric // so that the field is refused, and not taken for a name
		}
		if kind == scalar.Numeric {
			numbers++
		}
		if kind != scalar.Blank {
			kinds = append(kinds, kind)
		}
	}
	switch {
	case len(kinds) == 0:
		return scalar.Blank
	case 2*numbers >= len(kinds):
		return scalar.Numeric
	case len(slices.Compact(kinds)) == 1:
		return kinds[0]
	}
	return scalar.Text
}
