package input

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/lcotdb/lcotdb/internal/read/table"
	"github.com/lcotdb/lcotdb/internal/values/timestamp"
)

// A sheet is a table of any format, with the flags bound to its columns. Both
// long and wide form read their rows through one.
type sheet struct {
	*table.Reader
	file    string
	stem    string
	reopen  func() (*table.Reader, func(), error) // nil for a pipe
	columns map[int]*column
	order   timestamp.DateOrder // from the user
	codes   codes               // of --missing, for the angles or the bins

	id, meta []*field
	filters  []filter
}

// wantedNames lists the columns that the options give by name, to find the header by.
func (r *Reader) wantedNames() []string {
	names := []string{r.opts.Angle, r.opts.Weight}
	for _, reference := range slices.Concat(r.opts.ID, r.opts.Meta) {
		name, _ := cutDatePart(reference)
		names = append(names, name)
	}
	for _, condition := range r.conditions {
		name, _ := cutDatePart(condition.key)
		names = append(names, name)
	}
	return slices.DeleteFunc(names, func(name string) bool {
		_, err := strconv.Atoi(name)
		return name == "" || err == nil
	})
}

// bind finds the columns that the options name.
func (r *Reader) bind(s *sheet) (err error) {
	s.codes = r.bareCodes()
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
	for _, condition := range r.conditions {
		field, err := s.field("--where", condition.key)
		if err != nil {
			return err
		}
		s.filters = append(s.filters, filter{
			condition: condition, field: field,
			failed: r.Report.skip(condition.reason()), absent: r.Report.skip(field.column.absence()),
		})
	}
	return nil
}

func (s *sheet) column(flag, name string) (*column, error) {
	index, err := s.Find(name)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", flag, err)
	}
	return s.columnAt(index), nil
}

func (s *sheet) columnAt(index int) *column {
	if s.columns[index] == nil {
		s.columns[index] = &column{sheet: s, index: index}
	}
	return s.columns[index]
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
	switch o := r.opts; {
	case o.Angle != "":
		return "--angle"
	case len(o.ID) > 1 || len(o.ID) == 1 && o.ID[0] != "id":
		return "--id"
	case len(o.Meta) > 0:
		return "--meta"
	case len(o.BinColumns) > 0:
		return "--bin-columns"
	}
	return ""
}
