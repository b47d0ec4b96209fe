package input

import (
	"fmt"

	"github.com/lcotdb/lcotdb/internal/read/table"
)

func openTable(src *source, lines *table.Lines, opts table.Options) (*table.Reader, error) {
	if lines == nil {
		return table.OpenWorkbook(src, opts)
	}
	return table.NewReader(lines, opts)
}

func (r *Reader) describeTable(file string, rows *table.Reader) {
	header := "no header"
	if rows.HeaderLine > 0 {
		header = fmt.Sprintf("header on line %d", rows.HeaderLine)
	}
	for _, line := range rows.MoreNames {
		r.Report.notef("%s: line %d has no values, and was taken for part of the header", file, line)
	}
	r.Report.describe(file, "%s; %d columns; %s; data from line %d", rows.Describe(), len(rows.Names), header, rows.FirstLine)
}
