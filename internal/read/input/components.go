package input

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
)

// componentAngles reads the bearing of a vector from its eastward and northward components.
type componentAngles struct {
	columns [2]*column
	sign    float64 // -1 for where a wind comes from, 1 for where a flow goes
	absent  [2]*Skip
	calm    *Skip

	fill   string // a component that probably marks a missing value
	digits []byte
}

// bindComponents finds the columns of --wind-uv or --flow-uv.
func (r *Reader) bindComponents(s *sheet) error {
	a := &componentAngles{sign: -1}
	flag, list := "--wind-uv", r.opts.WindUV
	if list == "" {
		flag, list, a.sign = "--flow-uv", r.opts.FlowUV, 1
	}
	columns, err := s.columnList(flag, list)
	if err != nil {
		return err
	} else if len(columns) != 2 {
		return fmt.Errorf("%s takes two columns, the eastward component and then the northward, as in %[1]s u,v", flag)
	}
	for i, c := range columns {
		c.codes.add(s.codes.texts...)
		a.columns[i], a.absent[i] = c, r.Report.skip(c.absence())
	}
	if northward(columns[1].name) == bareName(columns[0].name) && columns[0].name != "" {
		r.Report.warnf(s.file, "%s takes the eastward component first, but %s looks northward; if so, give %s", flag, columns[0].label(), s.componentsFlag(flag, columns[1].index, columns[0].index))
	}
	a.calm, s.components = r.Report.skip(calmReason), a
	return nil
}

func (a *componentAngles) read(row [][]byte) (angle scalar.Angle, skip *Skip, err error) {
	var uv [2]float64
	for i, c := range a.columns {
		text := c.text(row)
		if c.isMissing(text) {
			return angle, a.absent[i], nil
		}
		if uv[i], err = c.sheet.Notation.Number(text); err != nil {
			return angle, nil, c.rowFault(c.orMissing(err, text))
		}
		if size := math.Abs(uv[i]); size >= 99 && a.fill == "" && isFillValue(size, i == 1 && uv[0] == uv[1]) {
			a.fill = string(text)
		}
	}
	if uv == [2]float64{} {
		return angle, a.calm, nil
	}
	return scalar.Angle{Value: math.Atan2(a.sign*uv[0], a.sign*uv[1]) / math.Pi * 180, Circle: 360}, nil, nil
}

// isFillValue reports whether a component has the size of a usual mark for a
// missing value. A current may well run at 99 cm/s, so that counts only in both components.
func isFillValue(size float64, isInBoth bool) bool {
	return size >= 1e15 || isInBoth && math.Floor(size) == 99 ||
		slices.Contains([]float64{999, 9999, 99999, 999999, 32767, 32768}, math.Floor(size))
}

// speed derives the column @speed: the vector's length, written as the table
// writes numbers. A component that is no number stands in for it, to be refused
// or skipped as it would be in a real column.
func (a *componentAngles) speed(row [][]byte) []byte {
	if row == nil {
		return []byte("1.5") // shows what kind of value the column holds
	}
	notation, squares := a.columns[0].sheet.Notation, 0.0
	for _, c := range a.columns {
		x, err := notation.Number(c.text(row))
		if err != nil {
			return c.text(row)
		}
		squares += float64(x * x)
	}
	// With an exponent, the decimal mark cannot pass for one between thousands.
	a.digits = strconv.AppendFloat(a.digits[:0], math.Sqrt(squares), 'e', -1, 64)
	if at := bytes.IndexByte(a.digits, '.'); at >= 0 && notation.IsComma() {
		a.digits[at] = ','
	}
	return a.digits
}

var (
	eastwardName = scalar.Pattern(`east|zonal|^u|u$|^\d+m?u|u\d|x$`)
	toNorthward  = strings.NewReplacer("east", "north", "zonal", "meridional", "u", "v", "x", "y")
)

// northward returns the folded name that the northward partner of a column
// would have, such as v10 for u10, or "" if the name is not eastward.
func northward(name string) string {
	name = bareName(name)
	at := eastwardName().FindStringIndex(name)
	if at == nil {
		return ""
	}
	return name[:at[0]] + toNorthward.Replace(name[at[0]:at[1]]) + name[at[1]:]
}
