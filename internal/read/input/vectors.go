package input

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/lcotdb/lcotdb/internal/read/vecfile"
	"github.com/lcotdb/lcotdb/record"
)

func (r *Reader) readVectors(ctx context.Context, src *source, format vecfile.Format) error {
	if err := r.refuseTableFlags("a file of vectors"); err != nil {
		return err
	}
	rows, err := vecfile.NewReader(src.Reader, format, src.size)
	if err != nil {
		return err
	}
	stem := src.stem()
	r.Report.describe(src.name, "%s, a histogram of %d bins a row, with IDs from %s", format, rows.Width(), rowID(stem, 0))
	for row := 0; ctx.Err() == nil; row++ {
		weights, err := rows.Next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		r.Report.Rows++
		rec := record.Record{ID: rowID(stem, row), Meta: keypointMeta(rows)}
		keep, err := r.keepsRecord(rec)
		if keep {
			if rec.Measure, err = r.histogram(weights); err == nil {
				err = r.check(rec)
			}
		}
		if err != nil {
			err = r.reject(src.name, fmt.Errorf("row %d, at byte %d: %w", row, rows.Offset(), err))
		} else if keep {
			err = r.emit(rec)
		}
		if err != nil {
			return err
		}
	}
	return ctx.Err()
}

func keypointMeta(rows *vecfile.Reader) record.Meta {
	point, ok := rows.Keypoint()
	if !ok {
		return nil
	}
	return record.Meta{
		"x": record.Float(point.X), "y": record.Float(point.Y),
		"scale": record.Float(point.Scale), "angle": record.Float(point.Angle),
	}
}
