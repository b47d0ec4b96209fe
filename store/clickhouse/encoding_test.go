package clickhouse

import (
	"bytes"
	"cmp"
	"maps"
	"math"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/engine/kernel"
	"github.com/lcotdb/lcotdb/internal/engine/sketch"
	"github.com/lcotdb/lcotdb/internal/testkit/seeded"
	"github.com/lcotdb/lcotdb/lcot"
)

// awkwardTexts are those that careless SQL or a careless format would change.
var awkwardTexts = []string{
	"a", "A", "a ", "a\x00", "a\x00b", "a\x00c", "a\x01", "a\x01\x01", "it's", `"q"`, `back\`, `\'`, `\x41`, `\N`, "tab\t", "line\n", "\r",
	"') OR 1 --", "/*", "%_", "{x:String}", "é", "e\u0301", "風", "🌀", "1", "true", `a" s:`, "Code: 1, DB::Exception",
}

// awkwardValues add the numbers at which an int64 and a float64 part ways.
func awkwardValues() []lcotdb.Value {
	values := []lcotdb.Value{lcotdb.Bool(false), lcotdb.Bool(true), lcotdb.String("")}
	for _, text := range awkwardTexts {
		values = append(values, lcotdb.String(text))
	}
	for _, i := range []int64{0, 1, 9, 10, 1 << 53, 1<<53 + 1, 1<<62 + 511, 1<<62 + 513, math.MaxInt64 - 1, math.MaxInt64} {
		values = append(values, lcotdb.Int(i), lcotdb.Int(-i-1))
	}
	for _, f := range []float64{5e-324, 0.1, 1.5, 0x1p63, 0x1p63 + 2048, math.MaxFloat64} {
		values = append(values, lcotdb.Float(f), lcotdb.Float(-f))
	}
	return values
}

func TestFieldsSortAsValuesAndComeBack(t *testing.T) {
	check := func(t rapid.TB, key string, a, b lcotdb.Value) {
		if a.Kind() == b.Kind() && cmp.Compare(encodeField(key, a), encodeField(key, b)) != a.Compare(b) {
			t.Fatalf("%q and %q sort wrongly", encodeField(key, a), encodeField(key, b))
		}
		if gotKey, got, ok := decodeField(encodeField(key, a)); !ok || gotKey != key || got != a {
			t.Fatalf("%q came back as %q, %v, %v", encodeField(key, a), gotKey, got, ok)
		}
	}
	for i, a := range awkwardValues() {
		for _, b := range append(awkwardValues(), lcotdb.Float(math.Inf(1)), lcotdb.Float(math.Inf(-1))) {
			check(t, awkwardTexts[i%len(awkwardTexts)], a, b)
		}
	}
	number := rapid.OneOf(rapid.Map(rapid.Int64(), lcotdb.Int), rapid.Map(rapid.Float64(), lcotdb.Float))
	seeded.Check(t, func(t *rapid.T) {
		check(t, rapid.String().Draw(t, "key"), number.Draw(t, "a"), number.Draw(t, "b"))
	})
}

// Published tables hold these forms, so they must not change.
func TestStoredForms(t *testing.T) {
	settings := lcotdb.Settings{Config: lcot.Config{Dims: 64, Cells: 1}, Unit: lcot.Degrees}
	for got, want := range map[string]string{
		encodeField("year", lcotdb.Int(2013)):       `"year" n:c09f740000000000800:2013`,
		encodeField("sité", lcotdb.String("north")): `"sit\u00e9" s:north`,
		encodeField("calm", lcotdb.Bool(false)):     `"calm" b:false`,
		encodeSettings(settings):                    `{"format":1,"dims":64,"cells":1,"axial":false,"unit":360}`,
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestUnknownSettingsAreRefused(t *testing.T) {
	_, err := decodeSettings([]byte(`{"format":2,"dims":"many"}`))
	wantKind(t, err, lcotdb.ErrNewerFormat)
	_, err = decodeSettings([]byte(`{"format":1,"reference":[-1]}`))
	wantKind(t, err, lcotdb.ErrCorrupt)
}

func FuzzQuote(f *testing.F) {
	for _, text := range awkwardTexts {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		literal := quote(text)
		inside := literal[1 : len(literal)-1]
		// Go's string literals read \xHH as SQL's do.
		got, err := strconv.Unquote(`"` + strings.ReplaceAll(inside, `"`, `\"`) + `"`)
		if err != nil || got != text || strings.Contains(inside, "'") {
			t.Fatalf("%q became %s", text, literal)
		}
	})
}

func FuzzRowBinary(f *testing.F) {
	d := directory{axes: make([]byte, 2*kernel.RowBytes), partitions: []partition{{rows: 3, high: sketch.Point{9}}}, samples: [][]uint16{{3, 4}}}
	d.gain = sketch.Fit(d.axes, d.samples)
	f.Add(d.encode())
	f.Add(appendMeta(nil, lcotdb.Meta{"a": lcotdb.Float(1.5), "b": lcotdb.String("x"), "c": lcotdb.Bool(true)}))
	f.Add([]byte{0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x7f})
	f.Fuzz(func(t *testing.T, data []byte) {
		const leastEntry = 1 + 8 + 8 + 4 + 1 + 8 + 8
		if c := (&decoder{rest: data}).catalog(); len(c) > len(data)/leastEntry+1 {
			t.Fatalf("%d bytes gave %d entries", len(data), len(c))
		}
		in := decoder{rest: data}
		if meta := in.meta(); in.finished() {
			if again := (&decoder{rest: appendMeta(nil, meta)}).meta(); !maps.Equal(again, meta) {
				t.Fatalf("%v came back as %v", meta, again)
			}
		}
		if d := decodeDirectory(data, 2); d != nil {
			if again := decodeDirectory(d.encode(), 2); again == nil || !bytes.Equal(again.encode(), d.encode()) {
				t.Fatal("a directory did not come back")
			}
		}
	})
}
