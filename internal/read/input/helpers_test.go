package input

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lcotdb/lcotdb/internal/write/recordfmt"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/record"
)

func writeFile(tb testing.TB, name, content string) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		tb.Fatal(err)
	}
	return path
}

func readFiles(t interface{ Context() context.Context }, opts Options, paths ...string) (records []record.Record, r *Reader, err error) {
	if r, err = NewReader(opts); err != nil {
		return nil, &Reader{}, err
	}
	for rec, err := range r.Records(t.Context(), paths...) {
		if err != nil {
			return records, r, err
		}
		records = append(records, rec)
	}
	return records, r, nil
}

// brief writes records briefly: "a [1 2]@315" for bins from a first edge, and
// "b 10:1 350:2" for atoms with their weights.
func brief(records []record.Record, unit lcot.Unit) string {
	var texts []string
	for _, rec := range records {
		text, m := rec.ID, rec.Measure
		if m.IsHistogram() {
			text += fmt.Sprintf(" %v", m.Weights())
			if m.FirstEdge() != 0 {
				text += fmt.Sprintf("@%.6g", unit.Value(m.FirstEdge()))
			}
		} else {
			for i := range m.Len() {
				text += fmt.Sprintf(" %.6g:%v", unit.Value(m.Angle(i)), m.Weight(i))
			}
		}
		if rec.Meta != nil {
			text += " " + string(recordfmt.AppendMeta(nil, rec.Meta))
		}
		texts = append(texts, text)
	}
	return strings.Join(texts, "; ")
}

// A sample is a made-up file, and what must come of it.
type sample struct {
	name, content string
	opts          Options
	want          string // as brief writes it
	refusal       string // part of the error
	warning       string // part of a warning; without it there must be none
	skipped       string
}

func checkSamples(t *testing.T, samples []sample) {
	t.Helper()
	for _, s := range samples {
		t.Run(s.name, func(t *testing.T) {
			records, r, err := readFiles(t, s.opts, writeFile(t, "f.txt", s.content))
			if s.refusal != "" {
				if err == nil || !strings.Contains(err.Error(), s.refusal) {
					t.Fatalf("got %q and the error %v, want a refusal with %q", brief(records, lcot.Degrees), err, s.refusal)
				}
				return
			}
			if err != nil {
				t.Fatal(err)
			}
			if got := brief(records, r.circle.unit); s.want != "" && got != s.want {
				t.Errorf("got  %s\nwant %s", got, s.want)
			}
			if got := strings.Join(r.Report.Warnings, "\n"); !strings.Contains(got, s.warning) || s.warning == "" && got != "" {
				t.Errorf("warnings are %q, want %q", got, s.warning)
			}
			if got := r.Report.SkippedText(); s.skipped != "" && got != s.skipped {
				t.Errorf("skipped %q, want %q", got, s.skipped)
			}
		})
	}
}

func list(items ...string) []string { return items }

func inUnit(unit lcot.Unit) record.Settings { return record.Settings{Unit: unit} }

var axial = record.Settings{Config: lcot.Config{Axial: true}}
