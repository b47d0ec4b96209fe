package table

import (
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

// makeWorkbook has a sheet of notes, and then a table that starts at B3.
func makeWorkbook(tb testing.TB, date1904 bool) []byte {
	tb.Helper()
	book := excelize.NewFile()
	_, err := book.NewSheet("Winds")
	day := 45322.0 // 2024-01-31
	if date1904 {
		day -= 1462
	}
	err = errors.Join(err,
		book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &date1904}),
		book.SetCellStr("Sheet1", "A1", "Read me"), book.SetCellStr("Winds", "A1", "A title"),
		book.SetSheetRow("Winds", "B3", &[]any{"place", "dir", "date", "time", "stamp", "note"}),
		book.SetSheetRow("Winds", "B4", &[]any{"007", 12.345, day, 8.5 / 24, day + 1439.0/1440, `a "b"`}),
		book.SetSheetRow("Winds", "B6", &[]any{"B", 1234.5}))
	rounded, local := `#,##0" deg"`, `[$-407]d/m/yy\ h:mm AM/PM`
	for cell, style := range map[string]excelize.Style{
		"C4": {NumFmt: 1}, "C6": {CustomNumFmt: &rounded}, "D4": {NumFmt: 14}, "E4": {NumFmt: 20}, "F4": {CustomNumFmt: &local},
	} {
		id, styleErr := book.NewStyle(&style)
		err = errors.Join(err, styleErr, book.SetCellStyle("Winds", cell, cell, id))
	}
	data, writeErr := book.WriteToBuffer()
	if err = errors.Join(err, writeErr); err != nil {
		tb.Fatal(err)
	}
	return data.Bytes()
}

func TestWorkbookGivesValuesAndNotTheirLooks(t *testing.T) {
	want := [][]string{
		{"", "place", "dir", "date", "time", "stamp", "note"},
		{"", "007", "12.345", "2024-01-31", "08:30:00", "2024-01-31 23:59:00", `a "b"`},
		{"", "B", "1234.5", "", "", "", ""},
	}
	for _, date1904 := range []bool{false, true} {
		for _, sheet := range []string{"", "winds", "2"} {
			got, err := readRows(openWorkbook(t, makeWorkbook(t, date1904), Options{Sheet: sheet}))
			if err != nil || !equalRows(got, want) {
				t.Errorf("1904 %v, sheet %q: got %q, %v", date1904, sheet, got, err)
			}
		}
	}
	if _, err := openWorkbook(t, makeWorkbook(t, false), Options{Sheet: "x"}); err == nil || !strings.Contains(err.Error(), `"Sheet1" "Winds"`) {
		t.Errorf("a wrong sheet gave %v", err)
	}
}

// withPart returns a workbook with one part replaced.
func withPart(tb testing.TB, workbook []byte, name, content string) []byte {
	tb.Helper()
	source, err := zip.NewReader(bytes.NewReader(workbook), int64(len(workbook)))
	if err != nil {
		tb.Fatal(err)
	}
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	for _, part := range source.File {
		if part.Name != name {
			err = errors.Join(err, archive.Copy(part))
		}
	}
	w, _ := archive.Create(name)
	_, writeErr := io.WriteString(w, content)
	if err = errors.Join(err, writeErr, archive.Close()); err != nil {
		tb.Fatal(err)
	}
	return data.Bytes()
}

const (
	tableSheet      = "xl/worksheets/sheet2.xml"
	maxElementBytes = 8 << 20
)

func openWorkbook(t *testing.T, data []byte, opts Options) (*Reader, error) {
	t.Helper()
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		t.Fatal(err)
	}
	return OpenWorkbook(t.Context(), archive, opts)
}

func TestWorkbookRefusals(t *testing.T) {
	workbook := makeWorkbook(t, false)
	const row = `<worksheet><sheetData><row><c><v>1</v></c></row>`
	for _, c := range []struct{ part, content, cause string }{
		{"xl/styles.xml", strings.Repeat(" ", maxElementBytes+1), "limit of 8 MiB for a part"},
		{tableSheet, row + "<row>" + strings.Repeat("<c/>", maxElementBytes/2), "limit of 8 MiB for one row"},
		{tableSheet, row + "<row><c><v>2", "cut short"},
	} {
		if _, err := readRows(openWorkbook(t, withPart(t, workbook, c.part, c.content), Options{})); err == nil || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("got %v, want %q", err, c.cause)
		}
	}
}

func TestADamagedSheetDoesNotHideTheOthers(t *testing.T) {
	r, err := openWorkbook(t, withPart(t, makeWorkbook(t, false), "xl/worksheets/sheet1.xml", "<worksheet>"), Options{})
	if err != nil || len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], `only the sheet "Winds" was read, and not sheet "Sheet1"`) {
		t.Errorf("got %+v, %v", r, err)
	}
}

func FuzzWorkbook(f *testing.F) {
	workbook := makeWorkbook(f, false)
	f.Add(`<worksheet><sheetData><row r="2"><c r="B2" t="s"><v>1</v></c><c s="2"><v>45322.5</v></c></row></sheetData></worksheet>`)
	f.Fuzz(func(t *testing.T, sheet string) {
		rows, _ := readRows(openWorkbook(t, withPart(t, workbook, tableSheet, sheet), Options{}))
		for _, row := range rows {
			if len(row) != len(rows[0]) {
				t.Fatalf("the row %q does not match the names %q", row, rows[0])
			}
		}
	})
}
