package output

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"io"
	"maps"
	"math"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lcotdb/lcotdb/internal/testkit/seeded"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/record"
)

func written(t rapid.TB, format Format, columns []string, fill func(*Writer)) string {
	var out strings.Builder
	w := NewWriter(&out, format, columns...)
	fill(w)
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestFormats(t *testing.T) {
	for format, want := range map[Format]string{
		Table: "n  text      angle  meta\n7  a,\"b\"   22.500°  k=1.5 ok=true\n-  =1     -90.000°\n",
		JSON:  `{"n":7,"text":"a,\"b\"","angle":22.5,"meta":{"k":1.5,"ok":true}}` + "\n" + `{"n":null,"text":"=1","angle":-90,"meta":{}}` + "\n",
		CSV:   "n,text,angle,meta\n" + `7,"a,""b""",22.5,"{""k"":1.5,""ok"":true}"` + "\n,'=1,-90,{}\n",
	} {
		got := written(t, format, []string{"n", "text", "angle", "meta"}, func(w *Writer) {
			w.Int(7)
			w.Text(`a,"b"`)
			w.Angle(lcot.Turn/16, lcot.Degrees)
			w.Meta(record.Meta{"ok": record.Bool(true), "k": record.Float(1.5)})
			w.NoNumber()
			w.Text("=1")
			w.Angle(-lcot.Turn/4, lcot.Degrees)
			w.Meta(nil)
		})
		if got != want {
			t.Errorf("%v:\n%s\nwant:\n%s", format, got, want)
		}
	}
}

func TestTableAlignsEveryScript(t *testing.T) {
	// Each text, and the columns that it takes on a terminal.
	for text, width := range map[string]int{"Zürich": 6, "Zu\u0308rich": 6, "東京": 4, "서울": 4, "ｱｲ": 2, "🌍": 2, "Москва": 6, "น้ำ": 2} {
		got := written(t, Table, []string{"12345678", "n"}, func(w *Writer) {
			w.Text(text)
			w.Int(1)
		})
		if want := "12345678  n\n" + text + strings.Repeat(" ", 10-width) + "1\n"; got != want {
			t.Errorf("got\n%s\nwant\n%s", got, want)
		}
	}
}

func TestLongTableRepeatsItsHeaderOnlyToWiden(t *testing.T) {
	got := written(t, Table, []string{"id", "n"}, func(w *Writer) {
		for range 2 * tableBlockRows {
			w.Text("a")
			w.Int(1)
		}
		w.Text("wider")
		w.Int(2)
	})
	if want := "id  n\n" + strings.Repeat("a   1\n", 2*tableBlockRows) + "id     n\nwider  2\n"; got != want {
		t.Errorf("got %d bytes that end in %q, want %d", len(got), got[len(got)-30:], len(want))
	}
}

func TestStandardParsersReadRowsBack(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		// encoding/csv drops a carriage return before a line feed.
		anyText := rapid.String().Filter(func(s string) bool { return !strings.Contains(s, "\r\n") })
		text, x := anyText.Draw(t, "text"), rapid.Float64Range(-math.MaxFloat64, math.MaxFloat64).Draw(t, "x")
		meta := record.Meta{anyText.Draw(t, "key"): record.String(text)}
		fill := func(w *Writer) {
			w.Text(text)
			w.Float(x)
			w.Meta(meta)
		}
		columns := []string{"text", "x", "meta"}
		var row struct {
			Text string
			X    float64
			Meta record.Meta
		}
		err := json.Unmarshal([]byte(written(t, JSON, columns, fill)), &row)
		if err != nil || row.Text != text || row.X != x || !maps.Equal(row.Meta, meta) {
			t.Fatalf("JSON gave %+v, %v", row, err)
		}

		fields, err := csv.NewReader(strings.NewReader(written(t, CSV, columns, fill))).ReadAll()
		if err != nil || len(fields) != 2 {
			t.Fatalf("CSV gave %q, %v", fields, err)
		}
		row.Meta = nil
		number, _ := strconv.ParseFloat(fields[1][1], 64)
		err = json.Unmarshal([]byte(fields[1][2]), &row.Meta)
		if (fields[1][0] != text && fields[1][0] != "'"+text) || number != x || err != nil || !maps.Equal(row.Meta, meta) {
			t.Fatalf("CSV gave %q", fields[1])
		}
	})
}

func TestAppendFixed(t *testing.T) {
	for _, c := range []struct {
		x        float64
		decimals int
		want     string
	}{
		{0, 3, "0.000"}, {-1e-9, 3, "0.000"}, {0.004, 3, "0.004"}, {-0.25, 3, "-0.250"},
		{9.9996, 3, "10.000"}, {1234.4, 0, "1234"}, {0.2, 0, "0"}, {1e30, 3, "1e+30"},
	} {
		if got := string(appendFixed(nil, c.x, c.decimals)); got != c.want {
			t.Errorf("%g to %d decimals is %s, want %s", c.x, c.decimals, got, c.want)
		}
	}
}

func TestRowsDoNotAllocate(t *testing.T) {
	meta := record.Meta{"site": record.String("north"), "year": record.Int(2013)}
	for _, format := range []Format{Table, JSON, CSV} {
		w := NewWriter(io.Discard, format, "id", "rank", "distance", "meta")
		allocations := testing.AllocsPerRun(1000, func() {
			w.Text("orient:12")
			w.Int(3)
			w.Angle(0.123, lcot.Degrees)
			w.Meta(meta)
		})
		if allocations != 0 {
			t.Errorf("%v: %g allocations a row", format, allocations)
		}
	}
}

func TestWriteErrorSticks(t *testing.T) {
	reader, broken := io.Pipe()
	reader.Close()
	for _, format := range []Format{Table, JSON, CSV} {
		w := NewWriter(broken, format, "text")
		for range 2 * tableBlockRows {
			w.Text("a row of text")
		}
		if !errors.Is(w.Err(), io.ErrClosedPipe) || !errors.Is(w.Flush(), io.ErrClosedPipe) {
			t.Errorf("%v: Err is %v, and Flush %v", format, w.Err(), w.Flush())
		}
	}
}

func TestEscape(t *testing.T) {
	for text, want := range map[string]string{
		`plain \ "text"`:        `plain \ "text"`,
		"می\u200cخواهم 東京":      "می\u200cخواهم 東京",
		"\x1b]0;title\a":        `\x1b]0;title\a`,
		"a\r\n\tb\x7f":          `a\r\n\tb\x7f`,
		"\u009b2J":              `\u009b2J`,
		"\u202etxt\u2066\u061c": `\u202etxt\u2066\u061c`,
		"\x9b\xff":              `\x9b\xff`,
		"a\u200b\u2028":         `a\u200b\u2028`,
	} {
		if got := Escape(text); got != want {
			t.Errorf("Escape(%q) = %s, want %s", text, got, want)
		}
	}
}

func TestTerminalWriterJoinsCutCharacters(t *testing.T) {
	const text, want = "東\u202e🌍\t\x1b[2J\xe6\u009b\n", `東\u202e🌍` + "\t" + `\x1b[2J\xe6\u009b` + "\n"
	for cut := range len(text) {
		var out bytes.Buffer
		w := NewTerminalWriter(&out)
		for _, part := range []string{text[:cut], text[cut:]} {
			if n, err := io.WriteString(w, part); n != len(part) || err != nil {
				t.Fatalf("wrote %d of %d bytes: %v", n, len(part), err)
			}
		}
		if out.String() != want {
			t.Errorf("cut at %d: got %q, want %q", cut, &out, want)
		}
	}
}

func TestDate(t *testing.T) {
	for _, c := range []struct {
		days float64
		unit lcot.Unit
		want string
	}{
		{0, Week, "Mon 00:00"}, {1.625, Week, "Tue 15:00"}, {6.5, Week, "Sun 12:00"}, {7 - 1e-9, Week, "Mon 00:00"},
		{0.5, Year, "1 Jan"}, {59 - 1e-9, Year, "1 Mar"}, {110.5, Year, "21 Apr"}, {364.9, Year, "31 Dec"},
		{90, lcot.Degrees, ""},
	} {
		if got := Date(c.unit.Angle(c.days), c.unit); got != c.want {
			t.Errorf("%v of %v is %q, want %q", c.days, c.unit, got, c.want)
		}
	}
}

func TestTotal(t *testing.T) {
	for _, c := range []struct {
		weights      []float64
		observations int
		want         string
	}{
		{[]float64{5, 9.5}, 27, "27 observations"},
		{[]float64{1200}, 1, "1 observation"},
		{[]float64{20, 7}, 0, "weight 27"},
		{[]float64{0.1, 0.2}, 0, "weight 0.3"},
		{[]float64{12345678, 1}, 0, "weight 12345679"},
		{[]float64{1e308, 1e308}, 0, "weight over 1e+308"},
	} {
		m, err := lcot.Histogram(c.weights)
		if got := Total(m.WithObservations(c.observations)); err != nil || got != c.want {
			t.Errorf("got %q and error %v, want %q", got, err, c.want)
		}
	}
}

func TestSparkline(t *testing.T) {
	if got, want := Sparkline([]float64{0, 0.01, 2, 3, 4, 5, 6, 7}), "▁▂▃▄▅▆▇█"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
