package input

import (
	"archive/zip"
	"compress/flate"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"

	"github.com/lcotdb/lcotdb/internal/read/unzip"
	"github.com/lcotdb/lcotdb/internal/read/vecfile"
	"github.com/lcotdb/lcotdb/record"
)

func (r *Reader) readVectors(ctx context.Context, src *source, format vecfile.Format) error {
	rows, err := vecfile.NewReader(src.Reader, format, src.size)
	if err != nil {
		return err
	}
	defer rows.Close()
	if rows.HasKeypoints() {
		return r.readKeypoints(ctx, src, rows, format)
	}
	if err := r.refuseTableFlags("a file of vectors"); err != nil {
		return err
	}
	return r.emitVectors(ctx, src, rows, string(format), nil)
}

// readNpz reads one array of an archive: the one that --sheet names, or else the only one that could be meant.
func (r *Reader) readNpz(ctx context.Context, src *source) error {
	if err := r.refuseTableFlags("a file of vectors"); err != nil {
		return err
	}
	data, err := src.randomAccess()
	if err != nil {
		return err
	}
	archive, err := unzip.Open(data)
	if err != nil {
		return fmt.Errorf("the .npz file is damaged or cut short (%w); copy it again, or save it again with numpy.savez", err)
	}
	name, arrays := r.opts.Table.Sheet, vecfile.Arrays(archive)
	switch {
	case name != "":
	case len(arrays) == 0:
		return errors.New("the .npz file holds no arrays")
	case len(arrays) == 1:
		name = arrays[0]
	default:
		matrices, listed := vecfile.Matrices(archive), arrays[:min(len(arrays), 20)]
		if len(matrices) != 1 {
			return fmt.Errorf("the .npz file holds the arrays %.80q; name the one with a histogram a row, with --sheet NAME", listed)
		}
		name = matrices[0]
		r.Report.warnf(src.name, "only the array %q was read; choose from %.80q with --sheet", name, listed)
	}
	rows, err := vecfile.OpenArray(archive, name)
	if err == nil {
		defer rows.Close()
		err = r.emitVectors(ctx, src, rows, fmt.Sprintf("npz, array %q", name), nil)
	}
	if errors.Is(err, zip.ErrChecksum) || errors.Is(err, zip.ErrFormat) || errors.Is(err, io.ErrUnexpectedEOF) || errors.As(err, new(flate.CorruptInputError)) {
		err = fmt.Errorf("%w; the .npz file is damaged, so copy it again", err)
	}
	if err != nil {
		return fmt.Errorf("array %.80q: %w", name, err)
	}
	return nil
}

// emitVectors emits a record for each row. Unless img is nil, they are its descriptors.
func (r *Reader) emitVectors(ctx context.Context, src *source, rows *vecfile.Reader, format string, img *describedImage) error {
	stem, emit := r.stem(src), r.emit
	if img != nil {
		stem, emit = img.name, func(rec record.Record) error { return r.emitDescriptor(img, rec) }
	}
	r.Report.describe(src.name, "%s, a histogram of %d bins a row, with IDs from %s", format, rows.Width(), rowID(stem, 0))
	for row := 0; ctx.Err() == nil; row++ {
		weights, err := rows.Next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		r.Report.Rows++
		rec := record.Record{ID: rowID(stem, row)}
		if place, ok := rows.Keypoint(); ok {
			rec.Meta = place.Meta(img.name)
			maps.Copy(rec.Meta, img.meta)
		}
		keep, err := r.keepsRecord(rec)
		if keep {
			if rec.Measure, err = r.histogram(weights); err == nil {
				err = r.check(rec)
			}
		}
		if err != nil {
			err = r.reject(src.name, fmt.Errorf("row %d, at byte %d: %w", row, rows.Offset(), err))
		} else if keep {
			err = emit(rec)
		}
		if err != nil {
			return err
		}
	}
	return ctx.Err()
}
