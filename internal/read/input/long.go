package input

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
	"github.com/lcotdb/lcotdb/lcot"
)

// A longTable has one observation a row, and gathers them into groups.
type longTable struct {
	*sheet
	circle   circle
	groups   *groups
	angle    *column // nil if the angles come from components
	angles   angleReader
	weigher  weigher
	evidence evidence
	noID     []*Skip

	byKey   map[string]keyedGroup // by the ID's fields as they are written
	key     []byte
	parts   [][]byte
	last    *group
	lastKey string
}

type keyedGroup struct {
	key   string
	group *group
}

func (r *Reader) readLong(s *sheet) error {
	t, err := r.newLongTable(s)
	if err != nil {
		return err
	}
	s.selectColumns(t.evidence.columns(t))
	if err := r.eachRow(s.file, t.readRow); err != nil {
		return err
	}
	for _, warning := range t.evidence.warnings(t) {
		r.Report.warnf(s.file, "%s", warning)
	}
	if written, ok := t.angles.(*writtenAngles); ok {
		written.dialect.describe(&r.Report)
	}
	if t.evidence.zone != 0 && !t.evidence.zoneVaries && s.zone == nil {
		r.Report.notef("clock times were taken as written, at their offset from UTC")
	}
	if t.evidence.clockTimes > 0 && r.circle.unit != lcot.Hours && r.opts.Adopt && r.opts.Settings.Unit == 0 {
		r.Report.notef("clock times are shown as degrees; to see hours, add --unit hour")
	}
	return nil
}

func (r *Reader) newLongTable(s *sheet) (t *longTable, err error) {
	if r.opts.Settings.Cells > 1 {
		return nil, errors.New("observations cannot fill a database whose records have several cells; give rows of bins, without " + r.opts.longFlag())
	}
	t = &longTable{sheet: s, circle: r.circle, groups: &r.groups, byKey: map[string]keyedGroup{}, parts: make([][]byte, len(s.id))}
	if err := r.bindAngles(t); err != nil {
		return nil, err
	}
	if t.weigher, err = r.newWeigher(s); err != nil {
		return nil, err
	}
	if len(t.weigher.columns) > 1 && slices.Contains(t.weigher.columns, t.angle) {
		return nil, fmt.Errorf("--weight: column %s holds the angles, so it cannot be added to the weights; leave it out", t.angle.label())
	}
	for _, field := range s.id {
		t.noID = append(t.noID, r.Report.skip("with no ID in column "+field.column.label()))
	}
	r.describeNames(s, "")
	t.evidence = newEvidence(t, r.Report.Rows)
	return t, nil
}

// bindAngles chooses how the table's angles are read.
func (r *Reader) bindAngles(t *longTable) (err error) {
	if uv := t.components; uv != nil {
		t.angles = uv
		r.Report.describe(t.file, "long form: bearings by %s, from columns %s (eastward) and %s (northward)", r.opts.longFlag(), uv.columns[0].label(), uv.columns[1].label())
		return nil
	}
	if t.angle, err = t.column("--angle", r.opts.Angle); err != nil {
		return err
	}
	t.angle.codes.add(t.codes.texts...)
	if r.opts.Cycle != 0 {
		t.angles = r.newCycleAngles(t.angle, r.opts.Cycle)
		r.Report.describe(t.file, "long form: the place in the %s of column %s", r.opts.Cycle, t.angle.label())
		return nil
	}
	t.angles = &writtenAngles{
		column: t.angle, circle: r.circle, dialect: newDialect(t.angle, r.circle.unit), evidence: &t.evidence,
		absent: r.Report.skip(t.angle.absence()), calm: r.Report.skip(calmReason), times: r.newCycleAngles(t.angle, Day),
	}
	r.Report.describe(t.file, "long form: angles from column %s, in %s", t.angle.label(), r.circle.unit)
	return nil
}

func (t *longTable) readRow() error {
	row, err := t.Next()
	if err != nil {
		return err
	}
	angle, skip, badAngle := t.angles.read(row)
	if skip != nil {
		skip.Rows++
		return nil
	}
	// A row that is filtered out need not have a good angle.
	if keep, err := t.keeps(row); !keep {
		return err
	} else if badAngle != nil {
		return badAngle
	}
	weight, skip, err := t.weigher.read(row)
	if skip != nil {
		skip.Rows++
		return nil
	} else if err != nil {
		return err
	}
	group, err := t.groupOf(row)
	if group == nil {
		return err
	}
	x := angle.In(float64(t.circle.unit))
	if err := t.circle.add(&group.tally, x, weight); err != nil {
		return fmt.Errorf("line %d: %w", t.Line(), err)
	}
	group.observations += t.weigher.observations(weight)
	t.evidence.see(group, angle, x, weight, row)
	return nil
}

// groupOf returns the row's group. If the ID is missing, it counts the row as
// skipped, and returns nil.
func (t *longTable) groupOf(row [][]byte) (g *group, err error) {
	for i, field := range t.id {
		if t.parts[i], err = field.read(row); err != nil {
			return nil, err
		} else if len(t.parts[i]) == 0 || field.isNumeric && scalar.IsMissing(t.parts[i]) {
			t.noID[i].Rows++
			if field.part == "" {
				t.evidence.withoutID++
			}
			return nil, nil
		}
	}
	key := t.keyOfParts()
	if g = t.last; g == nil || string(key) != t.lastKey {
		known, ok := t.byKey[string(key)]
		if !ok {
			if known.group, err = t.groups.find(t.sheet, t.parts); err != nil {
				return nil, err
			}
			known.key = string(key)
			t.byKey[known.key] = known
		}
		g, t.last, t.lastKey = known.group, known.group, known.key
	}
	if len(t.meta) == 0 {
		return g, nil
	}
	if err := g.gatherMeta(t.meta, row); err != nil {
		return nil, err
	}
	return g, nil
}

// keyOfParts returns bytes that differ whenever the parts of two IDs do.
func (t *longTable) keyOfParts() []byte {
	if len(t.parts) == 1 {
		return t.parts[0]
	}
	t.key = t.key[:0]
	for _, part := range t.parts {
		t.key = append(binary.AppendUvarint(t.key, uint64(len(part))), part...)
	}
	return t.key
}
