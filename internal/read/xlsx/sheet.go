package xlsx

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
)

const (
	maxColumns = 1 << 14 // Excel's own limit
	maxRows    = 1 << 24 // Excel's is 2^20, which other writers pass

	// previewBytes is how much text is read ahead to learn what the columns hold.
	previewBytes = 128 << 10
)

// A sheetText reads a sheet as text with tabs between its fields.
type sheetText struct {
	*Workbook
	part    *part
	pending bytes.Buffer
	row     int   // the number of the last row in pending
	left    int64 // the bytes of text that may still be made
	value   []byte

	// needsMore holds the columns where a value did not fit its format: a date
	// that has a time of day, or an elapsed time of a day or more.
	needsMore  map[columnFormat]bool
	hasElapsed bool
}

type columnFormat struct {
	column int
	numberFormat
}

// Text returns a sheet as tab-separated text in which line n is row n. Numbers
// come to 15 digits, and dates and times in ISO form, whatever the sheet shows.
// The counted columns hold elapsed times that pass a day, and come as plain numbers.
func (b *Workbook) Text(sheet Sheet) (text io.Reader, counted []int, err error) {
	if sheet.part == nil { // a chart
		return strings.NewReader(""), nil, nil
	}
	needsMore := map[columnFormat]bool{}
	preview, err := b.openText(sheet, needsMore)
	if err != nil {
		return nil, nil, err
	}
	// The second reading meets any error again.
	if _, err := io.CopyN(io.Discard, preview, previewBytes); err == nil && preview.hasElapsed {
		_, _ = io.Copy(io.Discard, preview) // even the last row may change what the first means
	}
	for key := range needsMore {
		if key.kind == elapsed {
			counted = append(counted, key.column)
		}
	}
	slices.Sort(counted)
	text, err = b.openText(sheet, needsMore)
	return text, slices.Compact(counted), err
}

func (b *Workbook) openText(sheet Sheet, needsMore map[columnFormat]bool) (*sheetText, error) {
	part, err := b.openPart(sheet.part)
	// Shared strings and skipped columns let little XML stand for much text.
	left := min(maxPartBytes, 64<<20+16*int64(sheet.part.UncompressedSize64))
	return &sheetText{Workbook: b, part: part, left: left, needsMore: needsMore}, err
}

func (s *sheetText) Read(p []byte) (int, error) {
	if s.pending.Len() == 0 {
		if err := s.readRow(); err != nil {
			return 0, err
		}
	}
	return s.pending.Read(p)
}

func (s *sheetText) readRow() error {
	s.part.renew()
	element, found, err := s.part.next("row", 0)
	if !found {
		return cmp.Or(err, s.ctx.Err(), io.EOF)
	}
	number := s.row + 1
	if text := attribute(element, "r"); text != "" && text != "0" { // some writers give every row 0
		if number, _ = strconv.Atoi(text); number <= s.row || number > maxRows {
			return Damaged(fmt.Errorf("row %.20q follows row %d", text, s.row))
		}
	}
	for s.row++; s.row < number; s.row++ {
		s.pending.WriteByte('\n')
	}
	if err := s.readFields(); err != nil {
		return err
	}
	s.pending.WriteByte('\n')
	if s.left -= int64(s.pending.Len()); s.left < 0 {
		return tooLarge("text for its size, once its shared strings are expanded")
	}
	return s.ctx.Err()
}

func (s *sheetText) readFields() error {
	start, depth, tabs := s.pending.Len(), s.part.depth, 0
	for column := 0; ; column++ {
		element, found, err := s.part.next("c", depth)
		if !found {
			return err
		}
		place := attribute(element, "r")
		index := columnIndex(place, column)
		if index < column || index >= maxColumns && place != "" {
			return Damaged(fmt.Errorf("the field %.20q is out of place in row %d", place, s.row))
		}
		column = index
		if s.value, err = s.part.appendText(s.value[:0]); err != nil {
			return err
		}
		text, err := s.interpret(column, attribute(element, "t"), attribute(element, "s"))
		if err != nil {
			return err
		}
		if s.pending.Len()-start+len(text) > maxElementBytes {
			return errLongRow
		}
		for ; tabs < column && len(text) > 0; tabs++ {
			s.pending.WriteByte('\t')
		}
		if bytes.ContainsAny(text, "\t\r\n\"") {
			text = []byte(`"` + quoting.Replace(string(text)) + `"`)
		}
		s.pending.Write(text)
	}
}

var quoting = strings.NewReplacer("\r\n", " ", "\n", " ", "\r", " ", `"`, `""`)

// columnIndex returns 27 for the place "AB7", or the fallback for one without letters.
func columnIndex(place string, fallback int) int {
	number := 0
	for _, c := range []byte(place) {
		if letter := int(c|0x20) - 'a'; letter >= 0 && letter < 26 && number <= maxColumns {
			number = 26*number + letter + 1
		}
	}
	return cmp.Or(number, fallback+1) - 1
}

// interpret returns the text that s.value stands for, given its type and style.
func (s *sheetText) interpret(column int, kind, style string) ([]byte, error) {
	value := string(bytes.TrimSpace(s.value))
	switch {
	case value == "":
	case kind == "s":
		i, err := strconv.Atoi(value)
		if err != nil || i < 0 || i >= len(s.ends)-1 {
			return nil, Damaged(fmt.Errorf("row %d uses the shared string %.20q, which is missing", s.row, value))
		}
		return s.shared[s.ends[i]:s.ends[i+1]], nil
	case kind == "b":
		return []byte(strings.ToUpper(strconv.FormatBool(value == "1" || value == "true"))), nil
	case kind == "" || kind == "n":
		x, err := strconv.ParseFloat(value, 64)
		if err != nil {
			return s.value, nil //nolint:nilerr // It stays text, and is refused only where a number is needed.
		}
		key := columnFormat{column: column}
		if i, _ := strconv.Atoi(style); i >= 0 && i < len(s.formats) {
			key.numberFormat = s.formats[i]
		}
		if key.kind == elapsed && s.ElapsedAsClock {
			key.kind = timeOnly
		}
		if s.hasElapsed = s.hasElapsed || key.kind == elapsed; key.hides(x) {
			s.needsMore[key] = true
		}
		if key.kind != plainNumber || strings.ContainsAny(value, ".eE") { // a long whole number may be an ID
			s.value = s.appendNumber(s.value[:0], x, key.numberFormat, s.needsMore[key])
		}
	}
	return s.value, nil
}
