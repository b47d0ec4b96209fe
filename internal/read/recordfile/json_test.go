package recordfile

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/lcotdb/lcotdb/internal/read/table"
)

func TestObservations(t *testing.T) {
	const refused = -1
	for value, want := range map[string]int{
		`27`: 27, `2.7e1`: 27, `"27"`: 27, `0`: 0, `null`: 0, `[10, 20]`: 0, `"3 gusts"`: 0, `true`: 0,
		`-3`: refused, `2.5`: refused, `1e30`: refused,
	} {
		lines, err := table.NewLines(strings.NewReader(`{"bins":[1],"observations":`+value+`}`), "utf-8")
		if err != nil {
			t.Fatal(err)
		}
		got := refused
		if fields, err := NewJSONReader(lines).Next(); err == nil {
			got = fields.Observations
		}
		if got != want {
			t.Errorf("%s: got %d, want %d", value, got, want)
		}
	}
}

func TestAnIDWithHalfACharacterIsRefused(t *testing.T) {
	const refused = ""
	for literal, want := range map[string]string{
		`a\udce9`: refused, `\uD83D`: refused, `\ud83d\ude00\ude00`: refused,
		`\ud83d\ude00\ufffd`: "\U0001f600\ufffd", `\\udce9\ufffd`: "\\udce9\ufffd",
	} {
		lines, err := table.NewLines(strings.NewReader(`{"id":"`+literal+`","bins":[1],"note":"\udce9"}`), "utf-8")
		if err != nil {
			t.Fatal(err)
		}
		got := refused
		if fields, err := NewJSONReader(lines).Next(); err == nil {
			got = fields.ID
		}
		if got != want {
			t.Errorf("%s: got %q, want %q", literal, got, want)
		}
	}
}

// FuzzJSON compares the parser with encoding/json wherever both accept a line.
func FuzzJSON(f *testing.F) {
	for _, seed := range []string{
		`{"id":"a\n\u00e9","bins":[3,0,1.5e3],"meta":{"k":true,"n":null}}`, `{"angles":[-10],"weights":[2],"unit":"hour","x":[{}]}`, "[\n{\n\"id\":1},{}]",
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		lines, err := table.NewLines(bytes.NewReader(data), "utf-8")
		if err != nil {
			t.Fatal(err)
		}
		r := NewJSONReader(lines)
		got, err := r.Next()
		var want struct {
			ID                    string
			Bins, Angles, Weights []float64
		}
		if err == nil && !r.multiline && json.Unmarshal(data, &want) == nil && !bytes.Contains(data, []byte("null")) && !bytes.ContainsRune(data, 'ſ') {
			if got.ID != want.ID || !slices.Equal(got.Bins, want.Bins) || !slices.Equal(got.Angles, want.Angles) || !slices.Equal(got.Weights, want.Weights) {
				t.Errorf("got %+v, want %+v", got, want)
			}
		}
		for err == nil {
			_, err = r.Next()
		}
	})
}
