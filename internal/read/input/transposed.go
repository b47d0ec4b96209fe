package input

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
	"github.com/lcotdb/lcotdb/lcot"
)

// refuseTransposed refuses a wide table whose rows are the bins, such as one with
// a row for each sector and a column for each site or class of speed. The layout
// is the one that its columns were given, if hasLayout.
func (r *Reader) refuseTransposed(s *sheet, layout binLayout, hasLayout bool) error {
	isGuess := layout.guessedUnit != 0
	if hasLayout && !isGuess && (layout.isPlaced || len(r.opts.ID) > 0) {
		return nil
	}
	var before []string
	for column := range min(len(s.Names), 4) {
		if hasLayout && slices.Contains(layout.columns, column) || hasLayout && !isGuess && column > 0 {
			break
		}
		full, isRound := s.goesRound(column, r.circle)
		if !isRound {
			before = append(before, s.reference(column))
			continue
		}
		var weights []int
		for other := column + 1; other < len(s.Names); other++ {
			if s.Kind(other) == scalar.Numeric {
				weights = append(weights, other)
			}
		}
		// Beside a column of directions, hours that go round the day are a log's, and no bins.
		if len(weights) == 0 || slices.ContainsFunc(weights, func(other int) bool { return directionName().MatchString(bareName(s.Names[other])) }) && !hasLayout {
			break
		}
		flags := "--angle " + shellWord(s.reference(column)) + " " + s.weightFlag(weights)
		if len(before) > 0 && len(r.opts.ID) == 0 && !s.isDistinct(0) {
			flags += " --id " + shellWord(before[0])
		}
		if full == float64(lcot.Hours) && r.circle.unit != lcot.Hours {
			flags += " --unit hour"
		}
		otherwise := ""
		if len(r.opts.ID) > 0 && s.isNaming(column) {
			otherwise = ", and take that column out of --id"
		} else if hasLayout && !isGuess {
			otherwise = ", or transpose the table; if each row is a histogram, add --id 1"
		}
		return fmt.Errorf("column %s goes round the circle, so the rows look like bins, and not the columns; read them with flags such as %s%s", s.Label(column), flags, otherwise)
	}
	return nil
}

// goesRound reports whether a column's first rows label the bins of one circle,
// and how long that is.
func (s *sheet) goesRound(column int, c circle) (full float64, ok bool) {
	var names []string
	var rows []int
	seen := map[string]int{}
	for _, text := range s.Sample(column) {
		if seen[string(text)]++; seen[string(text)] == 1 {
			names, rows = append(names, string(text)), append(rows, len(rows))
		}
	}
	// Each record has each bin once, whereas observations favour some angles.
	if counts := slices.Sorted(maps.Values(seen)); len(counts) == 0 || counts[len(counts)-1]-counts[0] > 1 {
		return 0, false
	}
	families := labelFamilies(names, rows)
	if len(families) == 0 || len(families[0]) < max(4, len(rows)-2) { // the calms and the variable winds may have rows too
		return 0, false
	}
	labels := families[0]
	sortLabels(labels)
	if labels[0].kind == positionLabel || labels[0].kind == numberLabel && labels[0].affix != "" {
		return 0, false
	}
	full = cmp.Or(labels[0].circle, float64(c.unit))
	if labels[0].circle == 0 && timeName().MatchString(scalar.Fold(s.Names[column])) {
		full = float64(lcot.Hours)
	} else if countsUp(labels) {
		return 0, false
	}
	_, ok = c.place(labels, full, false)
	return full, ok
}
