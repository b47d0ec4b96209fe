package input

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/lcotdb/lcotdb/internal/read/table"
	"github.com/lcotdb/lcotdb/internal/values/scalar"
	"github.com/lcotdb/lcotdb/internal/values/timestamp"
)

// A sheet is a table of any format, with the flags bound to its columns. Both
// long and wide form read their rows through one.
type sheet struct {
	*table.Reader
	file    string
	source  *source
	stem    string                                // what names the records, if no column does
	reopen  func() (*table.Reader, func(), error) // nil for a pipe
	columns map[int]*column                       // those in use
	order   timestamp.DateOrder                   // from the user
	zone    *time.Location                        // from the user, or nil
	codes   codes                                 // of --missing, for the angles or the bins

	id, meta   []*field
	filters    []filter
	components *componentAngles // nil without --wind-uv or --flow-uv
}

// commaInBrackets matches a name such as "speed (m/s, 10 m)", which cannot be cut from a list without the header.
var commaInBrackets = scalar.Pattern(`[(\[][^)\]]*,`)

// wantedNames lists the columns that the options give by name, to find the header by.
func (r *Reader) wantedNames() []string {
	names := []string{r.opts.Angle}
	for _, list := range []string{r.opts.Weight, r.opts.WindUV, r.opts.FlowUV} {
		if !commaInBrackets().MatchString(list) {
			names = append(names, strings.Split(strings.ReplaceAll(list, "..", ","), ",")...)
		}
	}
	for _, reference := range slices.Concat(r.opts.ID, r.opts.Meta) {
		name, _ := cutDatePart(reference)
		names = append(names, name)
	}
	for _, condition := range r.conditions {
		name, _ := cutDatePart(condition.Key)
		names = append(names, name)
	}
	return slices.DeleteFunc(names, func(name string) bool {
		_, err := strconv.Atoi(name)
		return name == "" || name[0] == '@' || err == nil
	})
}

// bind finds the columns that the options name.
func (r *Reader) bind(s *sheet) (err error) {
	s.codes = r.bareCodes()
	if r.opts.WindUV+r.opts.FlowUV != "" {
		if err := r.bindComponents(s); err != nil {
			return err
		}
	}
	for _, item := range r.opts.Missing {
		if at := strings.LastIndexByte(item, '='); at >= 0 {
			column, err := s.column("--missing", item[:at])
			if err != nil {
				return err
			}
			column.codes.add(item[at+1:])
		}
	}
	if s.id, err = s.fields("--id", r.opts.ID); err != nil {
		return err
	}
	if s.meta, err = s.fields("--meta", r.opts.Meta); err != nil {
		return err
	}
	return r.bindFilters(s)
}

func (s *sheet) column(flag, name string) (*column, error) {
	index, err := s.Find(name)
	if err == nil {
		return s.columnAt(index), nil
	}
	if strings.HasPrefix(name, "@") {
		var derived *column
		if derived, err = s.derivedColumn(name); err == nil {
			return derived, nil
		}
	}
	return nil, fmt.Errorf("%s: %w", flag, err)
}

// columnList returns the columns in a list of COL and FIRST..LAST. A name that
// has commas of its own is found whole.
func (s *sheet) columnList(flag, list string) (columns []*column, err error) {
	for items := strings.Split(list, ","); len(items) > 0; {
		n := len(items)
		for ; n > 1; n-- {
			if _, err := s.span(strings.Join(items[:n], ",")); err == nil {
				break
			}
		}
		item := strings.Join(items[:n], ",")
		items = items[n:]
		span, err := s.span(item)
		for _, index := range span {
			columns = append(columns, s.columnAt(index))
		}
		if err != nil && strings.HasPrefix(item, "@") {
			var derived *column
			derived, err = s.derivedColumn(item)
			columns = append(columns, derived)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", flag, err)
		}
	}
	for i, c := range columns {
		if slices.Contains(columns[:i], c) {
			return nil, fmt.Errorf("%s: column %s is there twice", flag, c.label())
		}
	}
	return columns, nil
}

func (s *sheet) columnAt(index int) *column {
	if s.columns[index] == nil {
		s.columns[index] = &column{sheet: s, name: s.Names[index], index: index}
	}
	return s.columns[index]
}

// selectColumns tells a format that is stored by column to read only those in use, and these others.
func (s *sheet) selectColumns(others []int) {
	indexes := slices.AppendSeq(slices.Clone(others), maps.Keys(s.columns))
	s.Select(slices.DeleteFunc(indexes, func(index int) bool { return index < 0 }))
}

func (s *sheet) fields(flag string, references []string) (fields []*field, err error) {
	for _, reference := range references {
		field, err := s.field(flag, reference)
		if err != nil {
			return nil, err
		}
		fields = append(fields, field)
	}
	return fields, nil
}

// describeNames says where the IDs and the metadata come from. If no column gives
// the IDs, they are the file's stem, followed by something like suffix.
func (r *Reader) describeNames(s *sheet, suffix string) {
	if len(s.id) > 0 {
		r.Report.describe(s.file, "IDs from %s", fieldLabels(s.id))
	} else {
		s.stem = r.stem(s.source)
		r.Report.describe(s.file, "IDs from the file's name: %s%s", s.stem, suffix)
	}
	if len(s.meta) > 0 {
		r.Report.describe(s.file, "metadata from %s", fieldLabels(s.meta))
	}
}

func (s *sheet) describeDates(report *Report) {
	for _, index := range slices.Sorted(maps.Keys(s.columns)) {
		s.columns[index].describeDates(report)
	}
}

// keepsIDParts reports whether the parts of an ID become metadata, so that a
// search can filter on them. The user's own choice of metadata comes first.
func (s *sheet) keepsIDParts() bool { return len(s.meta) == 0 && len(s.id) > 1 }

// rowError places a fault on the row that was read last.
func (s *sheet) rowError(err error) error { return &table.RowError{Line: s.Line(), Err: err} }

// labels lists some columns for a message.
func (s *sheet) labels(indexes []int) string {
	const most = 8
	var labels []string
	for _, index := range indexes[:min(len(indexes), most)] {
		labels = append(labels, s.Label(index))
	}
	if len(indexes) > most {
		labels[most-2], labels[most-1] = "...", s.Label(indexes[len(indexes)-1])
	}
	return strings.Join(labels, ", ")
}

func fieldLabels(fields []*field) string {
	labels := make([]string, len(fields))
	for i, field := range fields {
		if labels[i] = "column " + field.column.label(); field.part != "" {
			labels[i] = "the " + field.part + " of " + labels[i]
		}
	}
	return strings.Join(labels, ", ")
}

func (r *Reader) tableFlag() string {
	if flag := r.shapingFlag(); flag != "" || len(r.opts.Meta) == 0 {
		return flag
	}
	return "--meta"
}

// shapingFlag is tableFlag without --meta, which images take too.
func (r *Reader) shapingFlag() string {
	switch o := r.opts; {
	case o.longFlag() != "":
		return o.longFlag()
	case o.Sum:
		return "--sum"
	case len(o.ID) > 1 || len(o.ID) == 1 && o.ID[0] != "id":
		return "--id"
	case len(o.BinColumns) > 0:
		return "--bin-columns"
	}
	return ""
}
