package input

import (
	"slices"
	"strconv"
	"strings"

	"github.com/lcotdb/lcotdb/internal/read/table"
	"github.com/lcotdb/lcotdb/internal/values/scalar"
)

// This file writes the flags that messages advise, so that they work when pasted into a shell.

// bareName folds a column's name, without its unit, for matching against a pattern.
func bareName(name string) string { return scalar.Fold(table.WithoutUnit(name)) }

// reference returns what names a column in any flag: its name, or its number if
// the name is absent, shared, or has characters that a flag gives a meaning to.
func (s *sheet) reference(index int) string {
	name := s.Names[index]
	if found, err := s.Find(name); err != nil || found != index || len(name) > 80 || strings.ContainsAny(name, ",<>=!'\"\n") || strings.Contains(name, "..") {
		return strconv.Itoa(index + 1)
	}
	return name
}

var plainWord = scalar.Pattern(`^[\w@][\w@.,+=/:-]*$`)

// shellWord quotes text for a shell, if it needs that.
func shellWord(text string) string {
	if plainWord().MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}

// missingFlag returns the flag that makes code a mark for a missing value in this column.
func (c *column) missingFlag(code string) string {
	item := c.name + "=" + code
	if c.derive == nil {
		item = c.sheet.reference(c.index) + "=" + code
	}
	if strings.ContainsAny(item, `,"`) { // the flag's value is a line of CSV
		item = `"` + strings.ReplaceAll(item, `"`, `""`) + `"`
	}
	return "--missing " + shellWord(item)
}

func (s *sheet) componentsFlag(flag string, east, north int) string {
	return flag + " " + shellWord(s.reference(east)+","+s.reference(north))
}

var (
	totalName     = scalar.Pattern(`^((grand|row)?total|sum|all)$`)
	frequencyName = scalar.Pattern(`^(counts?|freq.*|weights?|percent(age)?|pct|prob(ability)?)$`)
	className     = scalar.Pattern(`^\D{0,8}\d[\d.,]*\s*(-|–|_|to|\+|,)|^\s*[<>≤≥]`)
)

// weightFlag returns the flag that takes the likeliest of some columns of
// numbers for weights. Classes, such as the speeds 0-2, 2-4 and 4+, go together.
func (s *sheet) weightFlag(columns []int) string {
	isClass := func(index int) bool { return className().MatchString(s.Names[index]) }
	if first := slices.IndexFunc(columns, isClass); first >= 0 {
		last := first
		for last+1 < len(columns) && columns[last+1] == columns[last]+1 && !totalName().MatchString(bareName(s.Names[columns[last+1]])) &&
			strings.ContainsAny(s.Names[columns[last+1]], "0123456789") {
			last++
		}
		if last > first {
			return "--weight " + shellWord(s.reference(columns[first])+".."+s.reference(columns[last]))
		}
	}
	rank := func(index int) int {
		switch name := bareName(s.Names[index]); {
		case frequencyName().MatchString(name) || name == "n" || name == "w":
			return 0
		case isEvenlySpaced(s.numbers(index)): // a row number, a constant or the edge of a bin
			return 2
		}
		return 1
	}
	return "--weight " + shellWord(s.reference(slices.MinFunc(columns, func(a, b int) int { return rank(a) - rank(b) })))
}

// isEvenlySpaced reports whether numbers rise or fall in equal steps, but for rounding.
func isEvenlySpaced(numbers []float64) bool {
	for i := 2; i < len(numbers); i++ {
		step := numbers[1] - numbers[0]
		if slip := numbers[i] - numbers[i-1] - step; slip*slip > step*step/64 {
			return false
		}
	}
	return true
}

// otherNumbers lists the columns of numbers that do not give the angle, the ID or the weight.
// One that a filter or the metadata uses may still hold weights or speeds.
func (t *longTable) otherNumbers() (columns []int) {
	for index := range t.Names {
		isID := slices.ContainsFunc(t.id, func(f *field) bool { return f.column.index == index })
		isWeight := slices.Contains(t.weigher.columns, t.columns[index])
		if index != t.angle.index && !isID && !isWeight && t.Kind(index) == scalar.Numeric {
			columns = append(columns, index)
		}
	}
	return columns
}
