package input

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/lcotdb/lcotdb/internal/read/table"
	"github.com/lcotdb/lcotdb/internal/values/scalar"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/record"
)

// A windClimate is the top of a WAsP .tab file:
//
//	a title
//	latitude longitude height
//	sectors speed-factor direction-offset
//	the percentage of each sector, the first centred on the offset
//
// The rows below divide each sector among classes of speed, and are not needed for the rose.
type windClimate struct {
	place, sectors, rose []float64
	roseLine             int
}

func readWindClimate(lines *table.Lines) (climate windClimate, err error) {
	if _, err := lines.Next(); err != nil {
		return climate, err
	}
	for _, numbers := range []*[]float64{&climate.place, &climate.sectors, &climate.rose} {
		if *numbers, err = nextNumbers(lines); err != nil {
			return climate, err
		}
	}
	climate.roseLine = lines.Number()
	if len(climate.place) != 3 || len(climate.sectors) < 3 || len(climate.sectors) > 4 {
		return climate, errors.New("a WAsP file has latitude, longitude and height on line 2, and the sector count, speed factor and direction offset on line 3")
	}
	if climate.sectors[0] != float64(len(climate.rose)) {
		return climate, fmt.Errorf("line %d: there are %d frequencies, but the line above promises %v sectors", lines.Number(), len(climate.rose), climate.sectors[0])
	}
	return climate, nil
}

// nextNumbers reads the next line that is not empty.
func nextNumbers(lines *table.Lines) (numbers []float64, err error) {
	for numbers == nil {
		line, err := lines.Next()
		if err != nil {
			return nil, err
		}
		for text := range bytes.FieldsSeq(line) {
			x, err := scalar.PointOnly.Number(bytes.Replace(text, []byte(","), []byte("."), 1))
			if numbers = append(numbers, x); err == nil && len(numbers) > 3600 {
				err = errors.New("there are more sectors than the limit of 3,600")
			}
			if err != nil {
				return nil, fmt.Errorf("line %d: %w", lines.Number(), err)
			}
		}
	}
	return numbers, nil
}

// isWAsP goes by the shape of the first lines, which no table has. A fault in
// the rose is left for readWAsP to report.
func isWAsP(lines *table.Lines) bool {
	ahead, _ := lines.Peek(16 << 10)
	climate, _ := readWindClimate(ahead)
	if len(climate.place) != 3 || len(climate.sectors) < 3 || len(climate.sectors) > 4 || climate.sectors[0] < 4 {
		return false
	}
	speeds, _ := nextNumbers(ahead)
	sectors := climate.sectors[0]
	return float64(len(speeds)) == sectors+1 || float64(len(climate.rose)) == sectors && len(speeds) == 0
}

func (r *Reader) readWAsP(src *source, lines *table.Lines) error {
	if err := r.refuseTableFlags("a WAsP wind climate"); err != nil {
		return err
	}
	climate, err := readWindClimate(lines)
	if errors.Is(err, io.EOF) {
		return errors.New("the file ends before line 4, which holds a WAsP file's sector frequencies")
	} else if err != nil {
		return err
	}
	if r.circle.axial {
		return errors.New("a WAsP rose covers a full turn, and the database is axial; put it in one created without --axial")
	}
	offset := climate.sectors[2]
	r.Report.describe(src.name, "a WAsP wind climate: one rose of %d sectors, the first centred on %v°", len(climate.rose), offset)
	r.Report.Rows++
	rec := record.Record{ID: r.stem(src), Meta: record.Meta{
		"latitude": record.Float(climate.place[0]), "longitude": record.Float(climate.place[1]), "height": record.Float(climate.place[2]),
	}}
	if keep, err := r.keepsRecord(rec); !keep {
		return err
	}
	rec.Measure, err = lcot.HistogramFrom(lcot.Degrees.Direction(offset-180/climate.sectors[0]), climate.rose)
	err = r.offer(climate.roseLine, rec, err)
	if _, ok := errors.AsType[*table.RowError](err); ok {
		return r.reject(src.name, err)
	}
	return err
}
