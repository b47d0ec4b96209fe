package table

import (
	"archive/zip"
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/lcotdb/lcotdb/internal/read/xlsx"
)

// OpenWorkbook reads one sheet of an xlsx workbook: the one that opts names, or
// else the first that holds the wanted columns, or any values.
func OpenWorkbook(ctx context.Context, archive *zip.Reader, opts Options) (*Reader, error) {
	book, err := xlsx.Open(ctx, archive)
	if err != nil {
		return nil, err
	}
	book.DecimalComma, book.ElapsedAsClock = opts.Notation.IsComma(), opts.ElapsedAsClock
	if opts.Sheet == "" {
		return openBestSheet(book, opts)
	}
	var names []string
	for _, sheet := range book.Sheets {
		names = append(names, sheet.Name)
	}
	if matches := matchName(names, opts.Sheet); len(matches) > 0 {
		return openSheet(book, book.Sheets[matches[0]], opts)
	}
	if number, err := strconv.Atoi(opts.Sheet); err == nil && number >= 1 && number <= len(names) {
		return openSheet(book, book.Sheets[number-1], opts)
	}
	return nil, fmt.Errorf("there is no sheet %q; the sheets are %q", opts.Sheet, names)
}

// openBestSheet warns of the other sheets that would do as well, or cannot be read.
func openBestSheet(book *xlsx.Workbook, opts Options) (*Reader, error) {
	var best *Reader
	var others []string
	var fault error
	bestRank := 0
	for _, sheet := range book.Sheets {
		r, err := openSheet(book, sheet, opts)
		if err != nil {
			if fault == nil && !errors.Is(err, errEmpty) {
				fault = fmt.Errorf("sheet %.80q: %w", sheet.Name, err)
			}
			continue
		}
		if rank := rankSheet(r, sheet); rank > bestRank {
			best, bestRank, others = r, rank, nil
		} else if rank == bestRank && rank > 1 {
			others = append(others, sheet.Name)
		}
	}
	switch {
	case fault != nil && bestRank <= 1:
		return nil, fault
	case best == nil:
		return nil, errEmpty
	case fault != nil:
		best.Warnings = append(best.Warnings, fmt.Sprintf("only the sheet %q was read, and not %v", best.sheet, fault))
	}
	if len(others) > 0 {
		best.Warnings = append(best.Warnings, fmt.Sprintf("only the sheet %q was read; choose from %q with --sheet", best.sheet, others))
	}
	return best, nil
}

// rankSheet is 1 for a sheet without values. The wanted columns count for most,
// then values, and then being visible.
func rankSheet(r *Reader, sheet xlsx.Sheet) int {
	values := 0
	for _, row := range r.sample {
		values = max(values, row.values)
	}
	rank := 1 + min(values, 2)
	if r.named {
		rank += 3
	}
	if sheet.Hidden {
		return max(1, 2*rank-2)
	}
	return 2*rank - 1
}

func openSheet(book *xlsx.Workbook, sheet xlsx.Sheet, opts Options) (*Reader, error) {
	text, counted, err := book.Text(sheet)
	if err != nil {
		return nil, err
	}
	opts.Delimiter, opts.padded = '\t', true
	r, err := NewReader(&Lines{source: text}, opts)
	if err != nil {
		return nil, err
	}
	r.sheet = sheet.Name
	for _, column := range counted {
		if column < len(r.Names) {
			r.Notes = append(r.Notes, fmt.Sprintf("column %s has elapsed times that pass a day, and is read as plain numbers, so that 25:30 hours is 25.5; "+
				"if they are times of day, add --unit hour", r.Label(column)))
		}
	}
	return r, nil
}
