package xlsx

import (
	"archive/zip"
	"bytes"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
)

// A testBook is a workbook of one sheet, in which style 1 has the given format.
type testBook struct {
	rows, shared string
	code         string
	builtIn      int
	from1904     bool
	emptyPart    string
}

func (b testBook) open(ctx context.Context, tb testing.TB) (io.Reader, error) {
	tb.Helper()
	var code, data bytes.Buffer
	err := xml.EscapeText(&code, []byte(b.code))
	if b.builtIn == 0 {
		b.builtIn = 164
	}
	w := zip.NewWriter(&data)
	for name, content := range map[string]string{
		"xl/workbook.xml":            fmt.Sprintf(`<workbook><workbookPr date1904="%v"/><sheets><sheet name="a" r:id="r1"/></sheets></workbook>`, b.from1904),
		"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="r1" Type="x/worksheet" Target="worksheets/A.xml"/></Relationships>`,
		"xl/styles.xml":              fmt.Sprintf(`<styleSheet><numFmts><numFmt numFmtId="164" formatCode="%s"/></numFmts><cellXfs><xf/><xf numFmtId="%d"/></cellXfs></styleSheet>`, &code, b.builtIn),
		"xl/sharedStrings.xml":       "<sst>" + b.shared + "</sst>",
		"xl/worksheets/a.xml":        "<worksheet><sheetData>" + b.rows + "</sheetData></worksheet>",
	} {
		if name == b.emptyPart {
			content = ""
		}
		part, _ := w.CreateHeader(&zip.FileHeader{Name: name})
		_, writeErr := io.WriteString(part, content)
		err = errors.Join(err, writeErr)
	}
	err = errors.Join(err, w.Close())
	archive, zipErr := zip.NewReader(bytes.NewReader(data.Bytes()), int64(data.Len()))
	if err = errors.Join(err, zipErr); err != nil {
		tb.Fatal(err)
	}
	book, err := Open(ctx, archive)
	if err != nil {
		return nil, err
	}
	text, _, err := book.Text(book.Sheets[0])
	return text, err
}

func (b testBook) text(t *testing.T) (string, error) {
	t.Helper()
	r, err := b.open(t.Context(), t)
	if err != nil {
		return "", err
	}
	text, err := io.ReadAll(r)
	return string(text), err
}

func TestNumberFormats(t *testing.T) {
	const bearings = "14.604166666666666 0.4166666666666667"
	for _, c := range []struct {
		book         testBook
		values, want string
	}{
		{testBook{code: `[hh]\°mm\'ss\'\'`}, bearings, "350.5°|10°"},
		{testBook{code: `[Red][H]"° "MM"'"`}, "0.4166666666666667 -0.5", "10°|-12°"},
		{testBook{builtIn: 46}, "0.4166666666666667 14.604166666666666", "10|350.5"},
		{testBook{builtIn: 46}, "0.3541666666666667 1", "08:30:00|00:00:00"},
		{testBook{code: "[mm]:ss"}, "1.5", "2160"},
		{testBook{code: "[s]"}, "2", "172800"},
		{testBook{builtIn: 14}, "45322 45323", "2024-01-31|2024-02-01"},
		{testBook{builtIn: 14}, "45322 45322.75", "2024-01-31 00:00:00|2024-01-31 18:00:00"},
		{testBook{builtIn: 20}, "45322.75 45323 0.25 0.999999999", "2024-01-31 18:00:00|2024-02-01 00:00:00|06:00:00|1900-01-01 00:00:00"},
		{testBook{builtIn: 22}, "45322.374999 0.5", "2024-01-31 09:00:00|12:00:00"},
		{testBook{code: "hh:mm:ss.000"}, "0.500001", "12:00:00.086"},
		{testBook{code: "mm"}, "1 59 61", "1900-01-01|1900-02-28|1900-03-01"},
		{testBook{builtIn: 14, from1904: true}, "0 1 43860", "1904-01-01|1904-01-02|2024-01-31"},
		{testBook{builtIn: 22, from1904: true}, "0.5 1", "1904-01-01 12:00:00|1904-01-02 00:00:00"},
		{testBook{builtIn: 21, from1904: true}, "0 0.5 -0.25", "00:00:00|12:00:00|-0.25"},
		{testBook{code: "0.0 mm"}, "20.5", "20.5"},
		{testBook{code: "#,##0 deg"}, "20.5", "20.5"},
		{testBook{code: "[s].00"}, "2", "172800"},
		{testBook{builtIn: 14}, "1e300", "1e+300"},
		{testBook{code: `[Red]0.0" days"\ \h;General`}, "0.30000000000000004 12345678901234567", "0.3|12345678901234567"},
	} {
		for value := range strings.FieldsSeq(c.values) {
			c.book.rows += `<row><c s="1"><v>` + value + "</v></c></row>"
		}
		if got, err := c.book.text(t); err != nil || strings.ReplaceAll(got, "\n", "|") != c.want+"|" {
			t.Errorf("%s as %q or %d: got %q, %v; want %s", c.values, c.book.code, c.book.builtIn, got, err, c.want)
		}
	}
}

const mixedRows = `<row r="2"><c r="B2" t="s"><v>1</v></c><c t="b"><v>1</v></c><c r="E2"><f>1+1</f><v>2</v></c><c r="Z2" s="1"/></row>` +
	`<row><c t="inlineStr"><is><t>a_x000D_"b"</t></is></c><c t="e"><v>#N/A</v></c></row>`

func TestKindsOfField(t *testing.T) {
	book := testBook{rows: mixedRows, shared: `<si/><si><r><t>東</t></r><r><t>京</t></r><rPh><t>トウキョウ</t></rPh></si>`}
	const want = "\n\t東京\tTRUE\t\t2\n\"a \"\"b\"\"\"\t#N/A\n"
	if got, err := book.text(t); err != nil || got != want {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestSloppyWriters(t *testing.T) {
	book := testBook{rows: `<row r="0"><c t="inlineStr"><v>a</v><is><t>a</t></is></c></row><row r="0"><c><v>2</v></c></row>`, emptyPart: "xl/styles.xml"}
	if got, err := book.text(t); err != nil || got != "a\n2\n" {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestTheLastRowCanMakeElapsedTimesCounts(t *testing.T) {
	const rows = previewBytes / 8
	book := testBook{builtIn: 46, rows: strings.Repeat(`<row><c s="1"><v>0.25</v></c></row>`, rows) + `<row><c s="1"><v>2</v></c></row>`}
	if got, err := book.text(t); err != nil || got != strings.Repeat("6\n", rows)+"48\n" {
		t.Errorf("got %.40q, %v", got, err)
	}
}

func TestRefusals(t *testing.T) {
	const use = `<c t="s"><v>0</v></c>`
	long := "<si><t>" + strings.Repeat("x", 1<<20) + "</t></si>"
	for name, c := range map[string]struct {
		book  testBook
		cause string
	}{
		"text like a tag":   {testBook{rows: `<row><c t="str"><v>` + strings.Repeat("a row> si> ", 1<<20)}, "8 MiB for one row"},
		"a long string":     {testBook{shared: "<si><t>" + strings.Repeat("x", 9<<20)}, "8 MiB for one row or string"},
		"repeated in a row": {testBook{shared: long, rows: "<row>" + strings.Repeat(use, 16000) + "</row>"}, "8 MiB for one row"},
		"repeated in rows":  {testBook{shared: long, rows: strings.Repeat("<row>"+use+"</row>", 1000)}, "once its shared strings are expanded"},
		"a missing string":  {testBook{rows: "<row>" + use + "</row>"}, "which is missing"},
		"a far row":         {testBook{rows: `<row r="4000000000"/>`}, "follows row 0"},
		"a far column":      {testBook{rows: `<row><c r="ZZZZZZZZZZZZZZ1"/></row>`}, "out of place"},
		"deep":              {testBook{rows: strings.Repeat("<a><row/>", 200)}, "nest too deeply"},
	} {
		r, err := c.book.open(t.Context(), t)
		if err == nil {
			_, err = io.Copy(io.Discard, r)
		}
		if err == nil || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("%s: got %v, want %q", name, err, c.cause)
		}
	}
}

func TestCancelling(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	book := testBook{rows: strings.Repeat("<row><c><v>1</v></c></row>", 3)}
	r, err := book.open(ctx, t)
	if err != nil {
		t.Fatal(err)
	}
	cancel()
	if _, err := r.Read(make([]byte, 1)); !errors.Is(err, context.Canceled) {
		t.Errorf("reading gave %v", err)
	}
	if _, err := book.open(ctx, t); !errors.Is(err, context.Canceled) {
		t.Errorf("opening gave %v", err)
	}
}

func FuzzSheet(f *testing.F) {
	f.Add(mixedRows+`<row><c s="1"><v>45322.5</v></c></row>`, "<si/><si><t>a</t></si>", "[h]:mm")
	f.Fuzz(func(t *testing.T, rows, shared, code string) {
		if _, err := (testBook{rows: rows, shared: shared, code: code}).text(t); err != nil && !strings.Contains(err.Error(), "workbook") {
			t.Errorf("the error does not name the format: %v", err)
		}
	})
}
