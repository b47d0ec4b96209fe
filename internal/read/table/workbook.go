package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
)

// OpenWorkbook reads one sheet of an xlsx workbook: the one that opts names, or
// else the first that holds the wanted columns, or any values. Numbers come
// unrounded, and dates and times in ISO form, whatever their cells show.
func OpenWorkbook(source io.Reader, opts Options) (r *Reader, err error) {
	defer recoverDamage(&err)
	data, err := io.ReadAll(io.LimitReader(source, maxWorkbookBytes+1))
	if err != nil {
		return nil, err
	}
	archive, err := essentialParts(data)
	if err != nil {
		return nil, err
	}
	book, err := excelize.OpenReader(archive, excelize.Options{UnzipXMLSizeLimit: maxXMLBytes})
	defer func() {
		if r == nil && book != nil {
			book.Close()
		}
	}()
	if err != nil {
		return nil, damaged(err)
	}
	if err := useISOFormats(book); err != nil {
		return nil, damaged(err)
	}
	sheet, others, err := chooseSheet(book, opts)
	if err != nil {
		return nil, err
	}
	if r, err = openSheet(book, sheet, opts); err != nil {
		return nil, err
	}
	if len(others) > 0 {
		r.Warnings = append(r.Warnings, fmt.Sprintf("only the sheet %q was read; choose from %q with --sheet", sheet, others))
	}
	closeSheet := r.close
	r.close = func() error { return errors.Join(closeSheet(), book.Close()) }
	return r, nil
}

func damaged(cause error) error {
	return fmt.Errorf("cannot read the file as an xlsx workbook (%w); unpack it if it is a zip archive, or save it again as xlsx or CSV", cause)
}

// recoverDamage turns a panic of excelize over a malformed workbook into an error.
func recoverDamage(err *error) {
	if cause := recover(); cause != nil {
		*err = damaged(fmt.Errorf("%v", cause))
	}
}

// useISOFormats restyles the workbook in memory. The streaming reader of
// excelize gives a cell either raw, where a date is a bare number, or as shown,
// where a number is rounded and a date is in some country's order.
func useISOFormats(book *excelize.File) error {
	if book.Styles == nil || book.Styles.CellXfs == nil {
		return nil
	}
	codes := map[int]string{14: "d", 15: "d", 16: "d", 17: "d", 18: "h", 19: "h", 20: "h", 21: "h", 22: "dh", 45: "h", 46: "h", 47: "h"}
	for id := 27; id <= 58; id++ { // East Asian dates and times
		if id >= 32 && id <= 35 {
			codes[id] = "h"
		} else if id <= 36 || id >= 50 {
			codes[id] = "d"
		}
	}
	if book.Styles.NumFmts != nil {
		for _, format := range book.Styles.NumFmts.NumFmt {
			codes[format.NumFmtID] = strings.ToLower(formatLiterals().ReplaceAllString(format.FormatCode, ""))
		}
	}
	styles := len(book.Styles.CellXfs.Xf)
	unformatted := -1
	iso := map[[2]bool]*int{{false, false}: &unformatted}
	for shows, code := range map[[2]bool]string{{true, false}: "yyyy-mm-dd", {false, true}: "hh:mm:ss", {true, true}: "yyyy-mm-dd hh:mm:ss"} {
		style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &code})
		if err != nil {
			return err
		}
		iso[shows] = book.Styles.CellXfs.Xf[style].NumFmtID
	}
	for i := range styles {
		if style := &book.Styles.CellXfs.Xf[i]; style.NumFmtID != nil {
			code := codes[*style.NumFmtID]
			style.NumFmtID = iso[[2]bool{strings.ContainsAny(code, "dy") || strings.Contains(code, "mmm"), strings.ContainsAny(code, "hs")}]
		}
	}
	return nil
}

// formatLiterals matches what a number format shows as it is, and its colours and locales.
var formatLiterals = scalar.Pattern(`"[^"]*"|[\\_*].|\[[^\]hH][^\]]*\]|(?i:general)`)

// chooseSheet also returns the other sheets that would do as well.
func chooseSheet(book *excelize.File, opts Options) (sheet string, others []string, err error) {
	sheets := book.GetSheetList()
	if opts.Sheet != "" {
		if matches := matchName(sheets, opts.Sheet); len(matches) > 0 {
			return sheets[matches[0]], nil, nil
		}
		if number, err := strconv.Atoi(opts.Sheet); err == nil && number >= 1 && number <= len(sheets) {
			return sheets[number-1], nil, nil
		}
		return "", nil, fmt.Errorf("there is no sheet %q; the sheets are %q", opts.Sheet, sheets)
	}
	var best []string
	bestRank := 0
	for _, name := range sheets {
		if rank := rankSheet(book, name, opts); rank > bestRank {
			best, bestRank = []string{name}, rank
		} else if rank == bestRank && rank > 1 {
			best = append(best, name)
		}
	}
	if best == nil {
		return "", nil, errEmpty
	}
	return best[0], best[1:], nil
}

func rankSheet(book *excelize.File, sheet string, opts Options) int {
	r, err := openSheet(book, sheet, opts)
	if errors.Is(err, errEmpty) {
		return 0
	} else if err != nil {
		return 1
	}
	defer r.Close()
	values := 0
	for _, row := range r.sample {
		values = max(values, row.values)
	}
	rank := 1 + min(values, 2)
	if r.named {
		rank += 3
	}
	if visible, _ := book.GetSheetVisible(sheet); visible {
		return 2*rank - 1
	}
	return max(1, 2*rank-2)
}

func openSheet(book *excelize.File, sheet string, opts Options) (*Reader, error) {
	rows, err := book.Rows(sheet)
	if err != nil {
		return nil, damaged(err)
	}
	opts.Delimiter, opts.padded = '\t', true
	r, err := NewReader(&Lines{source: &sheetText{rows: rows}}, opts)
	if err != nil {
		rows.Close()
		return nil, err
	}
	r.sheet, r.close = sheet, rows.Close
	return r, nil
}

// sheetText spells a sheet with tabs, a row a line, so that one reader serves both.
type sheetText struct {
	rows    *excelize.Rows
	pending bytes.Buffer
}

var cellEscapes = strings.NewReplacer("\r\n", " ", "\n", " ", "\r", " ", `"`, `""`)

func (s *sheetText) Read(p []byte) (n int, err error) {
	defer recoverDamage(&err)
	for s.pending.Len() < 4<<10 && s.rows.Next() {
		cells, err := s.rows.Columns()
		if err != nil {
			return 0, damaged(err)
		}
		for i, text := range cells {
			if i > 0 {
				s.pending.WriteByte('\t')
			}
			if strings.ContainsAny(text, "\t\r\n\"") {
				text = `"` + cellEscapes.Replace(text) + `"`
			}
			if s.pending.WriteString(text); s.pending.Len() > MaxLineBytes {
				return 0, errors.New("a row is longer than the limit of 64 MiB")
			}
		}
		s.pending.WriteByte('\n')
	}
	if err := s.rows.Error(); err != nil {
		return 0, damaged(err)
	}
	return s.pending.Read(p)
}
