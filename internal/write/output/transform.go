package output

import (
	"strconv"

	"github.com/lcotdb/lcotdb/internal/write/recordfmt"
)

// Transform writes a 3×3 matrix of finite numbers in one field, as a JSON array of its
// rows. A table rounds them to four significant digits.
func (w *Writer) Transform(matrix [3][3]float64) {
	text := []byte("[[")
	for i, row := range matrix {
		for j, x := range row {
			if w.format == Table {
				text = strconv.AppendFloat(text, x, 'g', 4, 64)
			} else {
				text = recordfmt.AppendFloat(text, x)
			}
			switch {
			case j < 2:
				text = append(text, ',')
			case i < 2:
				text = append(text, "],["...)
			}
		}
	}
	if text = append(text, "]]"...); w.format == JSON {
		w.endField(append(w.beginField(), text...), 0, false)
	} else {
		w.Text(string(text))
	}
}
