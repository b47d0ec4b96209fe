package input

import (
	"cmp"

	"github.com/lcotdb/lcotdb/internal/read/table"
	"github.com/lcotdb/lcotdb/internal/read/unzip"
	"github.com/lcotdb/lcotdb/internal/read/xlsx"
)

// openTable opens lines of text or, if there are none, a Parquet file or a workbook.
func openTable(src *source, lines *table.Lines, opts table.Options) (*table.Reader, error) {
	if lines != nil {
		opts.HasHeights = src.extension() == ".srw"
		return table.NewReader(lines, opts)
	}
	data, err := src.randomAccess()
	if err != nil {
		return nil, err
	}
	if cmp.Or(src.format, binaryFormat(src)) == formatParquet {
		rows, err := table.OpenParquet(data, opts)
		if err == nil {
			src.cleanups = append(src.cleanups, rows.Close)
		}
		return rows, err
	}
	archive, err := unzip.Open(data)
	if err != nil {
		return nil, xlsx.Damaged(err)
	}
	return table.OpenWorkbook(src.ctx, archive, opts)
}

func (r *Reader) describeTable(file string, rows *table.Reader) {
	for _, note := range rows.Notes {
		r.Report.notef("%s: %s", file, note)
	}
	r.Report.describe(file, "%s", rows.Describe())
}
