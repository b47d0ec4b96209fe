package input

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/lcotdb/lcotdb/internal/testkit/seeded"
	"github.com/lcotdb/lcotdb/lcot"
)

// drawTable returns a clean table, header first, and the options that read it.
func drawTable(t *rapid.T) ([][]string, Options) {
	header := rapid.SampledFrom([]string{
		"station,dir", "station,dir,w", "station,date,dir,w,note", "station,N,E,S,W", "mast,0,90,180,270,total", "station,year,b0,b1,b2", "station,0-180,180-360",
	}).Draw(t, "header")
	rows := [][]string{strings.Split(header, ",")}
	for i := range rapid.IntRange(1, 5).Draw(t, "rows") {
		row := []string{fmt.Sprintf(rapid.SampledFrom([]string{"A%d", "Süd Bay %d", "Hill, %d", "26%d", "N%dE"}).Draw(t, "name"), i)}
		for _, name := range rows[0][1:] {
			pattern := map[string]string{"date": `2024-0[1-9]-1[0-9]`, "note": `|ok|NA|see log|E|7`, "year": `201[0-9]`}[name]
			row = append(row, rapid.StringMatching(cmp.Or(pattern, `[1-9][0-9]?(\.[0-9]{1,2})?`)).Draw(t, name))
		}
		rows = append(rows, row)
	}
	byName := rapid.Bool().Draw(t, "by name")
	refer := func(name string) string {
		if at := slices.Index(rows[0], name); at >= 0 && !byName {
			return fmt.Sprint(at + 1)
		} else if at < 0 {
			return ""
		}
		return name
	}
	return rows, Options{ID: list(refer(rows[0][0])), Angle: refer("dir"), Weight: refer("w")}
}

// resave writes a table in a random mix of the ways that people save one.
func resave(t *rapid.T, rows [][]string) string {
	pick := func(label string, choices ...string) string { return rapid.SampledFrom(choices).Draw(t, label) }
	may := func(label string) bool { return rapid.IntRange(0, 3).Draw(t, label) == 3 }
	delimiter, width := pick("delimiter", ",", ", ", ";", " ; ", "\t", "  "), len(rows[0])
	quoteAll, decimalComma, trailing := may("quote all"), may("decimal comma"), may("trailing delimiter")
	formatRow := func(row ...string) string {
		fields := make([]string, len(row))
		for i, text := range row {
			if decimalComma {
				text = strings.ReplaceAll(text, ".", ",")
			}
			if fields[i] = text; quoteAll || strings.Contains(text, delimiter[:1]) || strings.Contains(text, ";") || text == "" && delimiter == "  " {
				fields[i] = `"` + text + `"`
			}
		}
		if trailing {
			fields = append(fields, "")
		}
		return strings.Join(fields, delimiter)
	}
	var lines []string
	switch pick("above", "", "title", "padded title", "comments") {
	case "title":
		lines = append(lines, "Winds of the north coast, 2024 edition", "")
	case "padded title":
		lines = append(lines, formatRow(append(list("Winds"), make([]string, width-1)...)...), formatRow(make([]string, width)...))
	case "comments":
		lines = append(lines, "# Exported: 2024-01-31", "# by the survey; 3 masts, 10 m")
	}
	mark := ""
	if !quoteAll && may("marked header") {
		mark = pick("mark", "#", "# ")
	}
	lines = append(lines, mark+formatRow(rows[0]...))
	if may("units") {
		lines = append(lines, formatRow(append(list(""), slices.Repeat(list(pick("unit", "deg", "[-]", "%")), width-1)...)...))
	}
	for _, row := range rows[1:] {
		if lines = append(lines, formatRow(row...)); may("empty row") {
			lines = append(lines, "")
		}
	}
	end := pick("line end", "\n", "\r\n", "\r")
	encodings := []encoding.Encoding{unicode.UTF8, unicode.UTF8BOM, charmap.Windows1252, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)}
	text, _ := rapid.SampledFrom(encodings).Draw(t, "encoding").NewEncoder().String(strings.Join(lines, end) + pick("last end", end, ""))
	return text
}

func TestResavedTablesReadAlike(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		rows, opts := drawTable(t)
		read := func(text string) string {
			opts.Stdin = strings.NewReader(text)
			records, _, err := readFiles(t, opts, "-")
			if err != nil {
				t.Fatalf("%v, from %q", err, text)
			}
			return brief(records, lcot.Degrees)
		}
		var clean strings.Builder
		if err := csv.NewWriter(&clean).WriteAll(rows); err != nil {
			t.Fatal(err)
		}
		text := resave(t, rows)
		if got, want := read(text), read(clean.String()); got != want || strings.Count(want, ";") != len(rows)-2 {
			t.Fatalf("got %s, want %s, from %q", got, want, text)
		}
	})
}
