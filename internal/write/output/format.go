// Package output writes rows of results as a table, JSON Lines or CSV.
// Whatever text it is given stays text, in a terminal and in a spreadsheet.
package output

import (
	"errors"
	"slices"
	"strings"
)

// A Format is a way of writing rows. It can be the value of a flag.
type Format int

// The formats. Table is for people, and rounds numbers; the others do not.
const (
	Table Format = iota
	JSON
	CSV
)

var formatNames = []string{Table: "table", JSON: "json", CSV: "csv"}

func (f Format) String() string { return formatNames[f] }

// Type names the flag's value in help.
func (Format) Type() string { return "FORMAT" }

// Set parses the name of a format.
func (f *Format) Set(name string) error {
	i := slices.Index(formatNames, strings.ToLower(name))
	if i < 0 {
		return errors.New("the formats are table, json and csv, and results go to standard output")
	}
	*f = Format(i)
	return nil
}
