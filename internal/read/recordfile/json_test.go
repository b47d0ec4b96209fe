package recordfile

import (
	"bytes"
	"encoding/json"
	"slices"
	"testing"

	"github.com/lcotdb/lcotdb/internal/read/table"
)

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
