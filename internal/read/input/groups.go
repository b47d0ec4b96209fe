package input

import (
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/width"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/record"
)

// A group is a record in the making, from the rows that share its ID.
type group struct {
	tally
	id        string
	parts     []string
	meta      record.Meta
	seen      []metaText // one for each column of --meta
	file      string     // where it began
	line      int
	laterFile string // another file that added rows to it

	// The rows of a wide table are summed into the tally's bins, which begin here.
	isSum     bool
	firstEdge lcot.Angle
}

// A metaText is the text that a group's rows have had in one column.
type metaText struct {
	text       string
	varyingKey string // the metadata's key, once two rows disagree
}

// groups are kept in the order of their first rows.
type groups struct {
	byID map[string]*group
	list []*group
}

// find returns the group whose ID has these parts, which may be new.
func (gs *groups) find(s *sheet, texts [][]byte) (*group, error) {
	parts := make([]string, len(texts))
	for i, text := range texts {
		parts[i] = scalar.String(text)
	}
	id := strings.Join(parts, "/")
	if len(parts) == 0 {
		id = s.stem
	}
	if g := gs.byID[id]; g != nil {
		if !slices.Equal(g.parts, parts) {
			return nil, fmt.Errorf("line %d: %.80q and %.80q both make the ID %.80q; add a column to --id that tells them apart", s.Line(), g.parts, parts, id)
		}
		if g.file != s.file && g.laterFile == "" {
			g.laterFile = s.file
		}
		return g, nil
	}
	if err := (record.Record{ID: id}).Validate(); err != nil {
		return nil, s.rowError(err)
	}
	g := &group{id: id, parts: parts, seen: make([]metaText, len(s.meta)), file: s.file, line: s.Line()}
	if s.keepsIDParts() {
		for i, field := range s.id {
			g.meta = field.addTo(g.meta, texts[i])
		}
	}
	if gs.byID == nil {
		gs.byID = map[string]*group{}
	}
	gs.byID[id], gs.list = g, append(gs.list, g)
	return g, nil
}

// gatherMeta keeps the values that every row of the group agrees on.
func (g *group) gatherMeta(fields []*field, row [][]byte) error {
	for i, field := range fields {
		text, err := field.read(row)
		if err != nil {
			return err
		}
		seen := &g.seen[i]
		if seen.varyingKey != "" || seen.text == string(text) {
			continue
		}
		value, ok := field.value(text)
		if earlier, has := g.meta[field.key]; ok && has && earlier != value {
			seen.varyingKey = field.key
			delete(g.meta, field.key)
		} else if ok {
			seen.text = string(text)
			g.meta = field.addTo(g.meta, text)
		}
	}
	return nil
}

// flushGroups emits the records that rows were gathered into.
func (r *Reader) flushGroups() error {
	list := r.groups.list
	r.groups = groups{}
	r.warnOfGroups(list)
	r.noteMerges(list)
	for i, g := range list {
		if g.bins == nil && g.atoms == nil {
			continue // its only rows were invalid
		}
		if r.opts.Append && g.isWeightless() {
			r.Report.notef("records whose weights are all zero, such as a day of calm, have nothing to add, and were left as they are")
			continue
		}
		rec := record.Record{ID: g.id, Meta: g.meta}
		var err error
		if g.isSum {
			rec.Measure, err = r.histogramFrom(g.firstEdge, g.bins)
		} else {
			rec.Measure, err = r.circle.measure(&g.tally)
		}
		if err == nil {
			err = r.check(rec)
		}
		if err == nil {
			err = r.emit(rec)
		} else if err = r.reject(g.file, fmt.Errorf("line %d: the record %.80q that begins here: %w", g.line, g.id, err)); err != nil {
			err = fmt.Errorf("%s: %w", g.file, err)
		}
		if list[i] = nil; err != nil {
			return err
		}
	}
	return nil
}

// warnOfGroups points out metadata that was dropped, and IDs that may be typing mistakes.
func (r *Reader) warnOfGroups(list []*group) {
	type part struct {
		place int
		text  string
	}
	alike, warned := map[part]*group{}, map[string]bool{}
	for _, g := range list {
		for place, text := range g.parts {
			folded := part{place, strings.TrimSuffix(strings.ToLower(width.Fold.String(text)), ".")}
			if other := alike[folded]; other == nil {
				alike[folded] = g
			} else if pair := other.parts[place] + "\n" + text; other.parts[place] != text && !warned[pair] && len(r.Report.Warnings) < maxExamples {
				warned[pair] = true
				r.Report.warnf(g.file, "line %d: the IDs %.80q and %.80q are spelled nearly alike, and make two records", g.line, other.parts[place], text)
			}
		}
		for _, seen := range g.seen {
			if seen.varyingKey != "" && r.opts.Append {
				r.varying[g.id] = append(r.varying[g.id], seen.varyingKey)
			}
			if key := seen.varyingKey; key != "" && !warned[key] {
				warned[key] = true
				r.Report.warnf(g.file, "the metadata %.80q varies within a record such as %.80q, and was left out there; to split by it, add it to --id", key, g.id)
			}
		}
	}
}

// noteMerges says when records gather rows from several files. That is right for
// one station's years, and wrong for several stations that have no column of names.
func (r *Reader) noteMerges(list []*group) {
	merged := slices.DeleteFunc(slices.Clone(list), func(g *group) bool { return g.laterFile == "" })
	if len(merged) == 0 {
		return
	}
	g, cure := merged[0], "@file"
	if stemOf(g.file) == stemOf(g.laterFile) {
		cure = "@folder"
	}
	r.Report.notef("rows from several files were merged in %d of %d records, as in %.80q from %s and %s; if the files should stay apart, give --id %s",
		len(merged), len(list), g.id, g.file, g.laterFile, shellWord(strings.Join(append([]string{cure}, r.opts.ID...), ",")))
}
