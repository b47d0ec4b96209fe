package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/write/output"
)

// A fact is one named value of a report.
type fact struct {
	key   string
	value lcotdb.Value
}

func countFact(key string, n int) fact { return fact{key, lcotdb.Int(int64(n))} }

// printFacts writes one row of JSON or CSV, or for people a line for each fact
// that is not empty.
func (a *app) printFacts(facts []fact) error {
	keys, width := make([]string, len(facts)), 0
	for i, f := range facts {
		keys[i], width = f.key, max(width, len(f.key))
	}
	if a.format != output.Table {
		row := output.NewWriter(a.stdout, a.format, keys...)
		for _, f := range facts {
			row.Value(f.value)
		}
		return row.Flush()
	}
	var lines strings.Builder
	for _, f := range facts {
		if text := f.value.String(); text != "" {
			fmt.Fprintf(&lines, "%-*s  %s\n", width, f.key, output.Escape(text))
		}
	}
	_, err := io.WriteString(a.stdout, lines.String())
	return err
}

// summarize says what a command did: in words on standard error, and for
// scripts that ask for JSON or CSV, as facts on standard output.
func (a *app) summarize(words string, facts ...fact) error {
	a.notef("%s", output.Escape(words))
	if a.format == output.Table {
		return nil
	}
	return a.printFacts(facts)
}

// byteSize returns a size such as "1.5 MiB".
func byteSize(bytes int64) string {
	size, units := float64(bytes)/1024, []string{"KiB", "MiB", "GiB", "TiB"}
	for size >= 1024 && len(units) > 1 {
		size, units = size/1024, units[1:]
	}
	return fmt.Sprintf("%.1f %s", size, units[0])
}
