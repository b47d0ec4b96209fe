package table

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"pgregory.net/rapid"

	"github.com/lcotdb/lcotdb/internal/testkit/seeded"
)

func readText(source io.Reader, encodingName string, opts Options) ([][]string, error) {
	lines, err := NewLines(source, encodingName)
	if err != nil {
		return nil, err
	}
	return readRows(NewReader(lines, opts))
}

// readRows returns the names, and then the rows.
func readRows(r *Reader, err error) ([][]string, error) {
	if err != nil {
		return nil, err
	}
	rows := [][]string{r.Names}
	for {
		fields, err := r.Next()
		if errors.Is(err, io.EOF) {
			return rows, nil
		} else if err != nil {
			return rows, err
		}
		row := make([]string, len(fields))
		for i, text := range fields {
			row[i] = string(text)
		}
		rows = append(rows, row)
	}
}

func equalRows(a, b [][]string) bool { return slices.EqualFunc(a, b, slices.Equal) }

func TestEncodingsAndLineEnds(t *testing.T) {
	want := [][]string{{"place", "dir"}, {"Süd", "10°"}, {"Ærø", "20°"}}
	for name, enc := range map[string]encoding.Encoding{
		"UTF-8": unicode.UTF8, "UTF-8 BOM": unicode.UTF8BOM, "Windows-1252": charmap.Windows1252,
		"UTF-16LE BOM": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16BE BOM": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16LE": utf16LE, "UTF-16BE": utf16BE, "UTF-32 BOM": utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
	} {
		for _, end := range []string{"\n", "\r\n", "\r", "\r\r\n"} {
			text, _ := enc.NewEncoder().String("place,dir" + end + "Süd,10°" + end + "Ærø,20°")
			if got, err := readText(iotest.OneByteReader(strings.NewReader(text)), "", Options{}); err != nil || !equalRows(got, want) {
				t.Errorf("%s with %q: got %q, %v", name, end, got, err)
			}
		}
	}
}

func TestOtherScriptsNeedTheirEncoding(t *testing.T) {
	for name, c := range map[string]struct {
		enc   encoding.Encoding
		place string
	}{"windows-1251": {charmap.Windows1251, "Север"}, "cp932": {japanese.ShiftJIS, "北風の丘"}} {
		text, _ := c.enc.NewEncoder().String("place,dir\n" + c.place + ",10\n")
		if got, err := readText(strings.NewReader(text), "", Options{}); err == nil || !strings.Contains(err.Error(), "line 2") || !strings.Contains(err.Error(), "--encoding") {
			t.Errorf("%s, unnamed: got %q, %v", name, got, err)
		}
		if got, err := readText(strings.NewReader(text), name, Options{}); err != nil || got[1][0] != c.place {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestOverrides(t *testing.T) {
	const text = "7:8\n1:2\n3:4\n"
	for _, c := range []struct {
		opts Options
		want [][]string
	}{
		{Options{Delimiter: ':'}, [][]string{{"", ""}, {"7", "8"}, {"1", "2"}, {"3", "4"}}},
		{Options{Delimiter: ':', HeaderLine: 2}, [][]string{{"1", "2"}, {"3", "4"}}},
		{Options{Delimiter: NoDelimiter, SkipLines: 2, HeaderLine: NoHeader}, [][]string{{""}, {"3:4"}}},
	} {
		if got, err := readText(strings.NewReader(text), "", c.opts); err != nil || !equalRows(got, c.want) {
			t.Errorf("%+v: got %q, %v", c.opts, got, err)
		}
	}
}

func TestAReadErrorIsNotAnEnd(t *testing.T) {
	failure := errors.New("the disk failed")
	for _, size := range []int{1, 100, 100_000} {
		source := io.MultiReader(strings.NewReader("a,b\n"+strings.Repeat("1,2\n", size)+"3,4"), iotest.ErrReader(failure))
		if rows, err := readText(source, "", Options{}); !errors.Is(err, failure) || len(rows) > size+1 {
			t.Errorf("%d rows of %d, and the error %v", len(rows), size, err)
		}
	}
}

func TestAnOpenQuoteIsBounded(t *testing.T) {
	endless := io.MultiReader(strings.NewReader("a,b\n1,\"2\n"), strings.NewReader(strings.Repeat(strings.Repeat("x", 1<<16)+"\n", 1<<10+1)))
	if _, err := readText(endless, "", Options{}); err == nil || !strings.Contains(err.Error(), "line 2: a quoted field is longer than the limit") {
		t.Errorf("got %v", err)
	}
}

func TestAgainstEncodingCSV(t *testing.T) {
	word := rapid.StringMatching(`[a-z]([a-z ,;"\n\té]{0,6}x)?`)
	seeded.Check(t, func(t *rapid.T) {
		want := [][]string{{"name", "x", "note"}}
		for range rapid.IntRange(1, 5).Draw(t, "rows") {
			want = append(want, []string{word.Draw(t, "name"), rapid.StringMatching(`-?[0-9]{1,3}\.[0-9]`).Draw(t, "x"), word.Draw(t, "note")})
		}
		if rapid.IntRange(0, 30).Draw(t, "past the buffer") == 17 {
			want = append(want, slices.Repeat(want[1:], 20_000)...)
		}
		var text bytes.Buffer
		w := csv.NewWriter(&text)
		w.Comma = rapid.SampledFrom([]rune(",;\t|")).Draw(t, "delimiter")
		if err := w.WriteAll(want); err != nil {
			t.Fatal(err)
		}
		if got, err := readText(&text, "", Options{}); err != nil || !equalRows(got, want) {
			t.Fatalf("got %.200q, %v", got[:min(len(got), 6)], err)
		}
	})
}

func FuzzReader(f *testing.F) {
	for _, seed := range []string{
		"a,b\n1,2\n", "title\n\n#a b\n#u deg\n1 2\n", "\"\";\"x\"\r\n\"1\";1,5\r\n", "\"a\" \"b\"\n\"r\" 1 \"x\ny\"\n",
		"\xff\xfea\x00\t\x00b\x00", "sep=;\nS\xfcd;1\nTotal;1\n", "id,0,90,180,270\na,1,2,3,4\n",
	} {
		f.Add([]byte(seed), uint8(0))
	}
	modes := []Options{{}, {Names: []string{"a"}}, {HeaderLine: 2}, {HeaderLine: NoHeader}, {Delimiter: Spaces}, {HeaderLine: 1, Verbatim: true}, {Delimiter: '\t', padded: true}}
	f.Fuzz(func(t *testing.T, data []byte, mode uint8) {
		opts := modes[int(mode)%len(modes)]
		rows, err := readText(bytes.NewReader(data), "", opts)
		for _, row := range rows {
			if len(row) != len(rows[0]) {
				t.Fatalf("the row %q does not match the names %q", row, rows[0])
			}
		}
		// How the bytes arrive must not matter.
		again, errAgain := readText(iotest.OneByteReader(bytes.NewReader(data)), "", opts)
		if !equalRows(rows, again) || (err == nil) != (errAgain == nil) {
			t.Fatalf("got %q, %v, and byte by byte %q, %v", rows, err, again, errAgain)
		}
	})
}
