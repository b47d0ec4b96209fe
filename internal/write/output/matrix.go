package output

import (
	"bufio"
	"cmp"
	"context"
	"io"

	"github.com/lcotdb/lcotdb/internal/write/recordfmt"
	"github.com/lcotdb/lcotdb/lcot"
)

// WriteMatrix writes the distances between records. JSON is one object with
// the keys ids and distances; a table and CSV have a row and a column for each ID.
func WriteMatrix(ctx context.Context, out io.Writer, format Format, ids []string, distances [][]lcot.Angle, unit lcot.Unit) error {
	if format == JSON {
		return writeJSONMatrix(ctx, out, ids, distances, unit)
	}
	rows := NewWriter(out, format, append([]string{"id"}, ids...)...)
	for i, row := range distances {
		rows.Text(ids[i])
		for _, distance := range row {
			rows.Angle(distance, unit)
		}
		if err := cmp.Or(rows.Err(), ctx.Err()); err != nil {
			return err
		}
	}
	return rows.Flush()
}

func writeJSONMatrix(ctx context.Context, out io.Writer, ids []string, distances [][]lcot.Angle, unit lcot.Unit) error {
	w := bufio.NewWriter(out)
	text := []byte(`{"ids":[`)
	for i, id := range ids {
		text = recordfmt.AppendJSONString(appendComma(text, i), id)
	}
	text = append(text, `],"distances":[`...)
	for i, row := range distances {
		text = append(appendComma(text, i), '[')
		for j, distance := range row {
			text = recordfmt.AppendFloat(appendComma(text, j), InUnit(distance, unit))
		}
		if _, err := w.Write(append(text, ']')); err != nil || ctx.Err() != nil {
			return cmp.Or(err, ctx.Err())
		}
		text = text[:0]
	}
	_, err := w.Write(append(text, "]}\n"...))
	return cmp.Or(err, w.Flush())
}

// appendComma separates a list's i-th item from the one before.
func appendComma(text []byte, i int) []byte {
	if i == 0 {
		return text
	}
	return append(text, ',')
}
