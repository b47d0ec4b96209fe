package input

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
	"github.com/lcotdb/lcotdb/lcot"
)

// A longTable has one observation a row, and gathers them into groups.
type longTable struct {
	*sheet
	circle        circle
	groups        *groups
	angle, weight *column // weight may be nil
	dialect       dialect
	evidence      evidence

	noAngle, noWeight, calm *Skip
	noID                    []*Skip

	byKey   map[string]*group // by the ID's fields as they are written
	key     []byte
	parts   [][]byte
	last    *group
	lastKey []byte
}

func (r *Reader) readLong(s *sheet) error {
	t, err := r.newLongTable(s)
	if err != nil {
		return err
	}
	if err := r.eachRow(s.file, t.readRow); err != nil {
		return err
	}
	for _, warning := range t.evidence.warnings(t) {
		r.Report.warnf(s.file, "%s", warning)
	}
	t.dialect.describe(&r.Report)
	if t.evidence.zone != 0 && !t.evidence.zoneVaries {
		r.Report.notef("clock times were taken as written, at their offset from UTC")
	}
	if t.evidence.clockTimes > 0 && r.circle.unit != lcot.Hours && r.opts.Adopt && r.opts.Settings.Unit == 0 {
		r.Report.notef("clock times are shown as degrees; to see hours, add --unit hour")
	}
	return nil
}

func (r *Reader) newLongTable(s *sheet) (t *longTable, err error) {
	if r.opts.Settings.Cells > 1 {
		return nil, errors.New("observations cannot fill a database whose records have several cells; give rows of bins, without --angle")
	}
	t = &longTable{sheet: s, circle: r.circle, groups: &r.groups, byKey: map[string]*group{}, parts: make([][]byte, len(s.id))}
	if t.angle, err = s.column("--angle", r.opts.Angle); err != nil {
		return nil, err
	}
	for _, code := range s.codes.texts {
		t.angle.codes.add(code)
	}
	t.noAngle, t.calm = r.Report.skip(t.angle.absence()), r.Report.skip("calm or variable")
	r.Report.describe(s.file, "long form: angles from column %s, in %s", t.angle.label(), r.circle.unit)
	if r.opts.Weight != "" {
		if t.weight, err = s.column("--weight", r.opts.Weight); err != nil {
			return nil, err
		}
		t.noWeight = r.Report.skip(t.weight.absence())
		r.Report.describe(s.file, "weights from column %s", t.weight.label())
	}
	for _, field := range s.id {
		t.noID = append(t.noID, r.Report.skip("with no ID in column "+field.column.label()))
	}
	r.describeNames(s, s.stem)
	t.dialect, t.evidence = newDialect(t.angle, r.circle.unit), newEvidence(t)
	return t, nil
}

// describeNames says where the IDs and the metadata come from.
func (r *Reader) describeNames(s *sheet, fallback string) {
	if len(s.id) > 0 {
		r.Report.describe(s.file, "IDs from %s", fieldLabels(s.id))
	} else {
		r.Report.describe(s.file, "IDs from the file's name: %s", fallback)
	}
	if len(s.meta) > 0 {
		r.Report.describe(s.file, "metadata from %s", fieldLabels(s.meta))
	}
}

func (t *longTable) readRow() error {
	row, err := t.Next()
	if err != nil {
		return err
	}
	text := row[t.angle.index]
	angle, badAngle := t.Notation.Angle(text)
	if badAngle != nil && !t.angle.isMissing(text) {
		angle, badAngle = t.readInContext(text, badAngle)
	}
	if skip := t.reasonToSkip(text, angle, badAngle); skip != nil {
		skip.Rows++
		return nil
	}
	// A row that is filtered out need not have a good angle.
	if keep, err := t.keeps(row); !keep {
		return err
	}
	angle = t.dialect.clock(angle)
	x := angle.In(float64(t.circle.unit))
	if err := t.checkAngle(text, angle, badAngle); err != nil {
		return t.angle.rowFault(err)
	}
	weight, ok, err := t.readWeight(row)
	if !ok {
		return err
	}
	group, err := t.groupOf(row)
	if group == nil {
		return err
	}
	if err := t.circle.add(&group.tally, x, weight); err != nil {
		return fmt.Errorf("line %d: %w", t.Line(), err)
	}
	t.evidence.see(angle, x, weight, row)
	return nil
}

// readInContext reads a field that is no angle by itself, with the help of what
// the rest of its column shows.
func (t *longTable) readInContext(text []byte, badAngle error) (scalar.Angle, error) {
	if scalar.KindOf(text) == scalar.Temporal && t.angle.hasClock() {
		return scalar.Angle{Circle: 24, Zone: t.evidence.zone}, nil
	}
	if angle, ok := t.dialect.angle(string(text), t.circle); ok {
		return angle, nil
	}
	return scalar.Angle{}, badAngle
}

func (t *longTable) reasonToSkip(text []byte, angle scalar.Angle, badAngle error) *Skip {
	if badAngle == nil && angle.Circle == 0 {
		if t.angle.codes.hasNumber(angle.Value) {
			return t.noAngle
		}
		return nil
	}
	if t.angle.isMissing(text) || badAngle == nil && angle.Circle == 360 && text[0] < 'A' && t.angle.codes.hasNumber(angle.Value) {
		return t.noAngle
	}
	if badAngle != nil {
		switch scalar.Fold(string(text[:min(len(text), 10)])) {
		case "calm", "vrb", "var", "variable":
			return t.calm
		}
	}
	return nil
}

func (t *longTable) checkAngle(text []byte, angle scalar.Angle, badAngle error) error {
	switch {
	case errors.Is(badAngle, scalar.ErrAmbiguous):
		return badAngle
	case badAngle != nil:
		return fmt.Errorf("%w; if it marks a missing value, add --missing '%.40s'", badAngle, text)
	case t.circle.unit != lcot.Hours && t.evidence.mixesClockWithNumbers(angle):
		return unsettledError{fmt.Errorf("clock times are mixed with plain numbers, as with %q; if those are hours, add --unit hour", text)}
	case angle.Circle == 360:
		return circle{unit: lcot.Degrees}.checkRange(angle.Value)
	case angle.Circle == 0:
		return t.circle.checkRange(angle.Value)
	}
	return nil
}

// readWeight returns the row's weight. If that is missing, it counts the row as
// skipped, and ok is false.
func (t *longTable) readWeight(row [][]byte) (weight float64, ok bool, err error) {
	if t.weight == nil {
		return 1, true, nil
	}
	text := row[t.weight.index]
	if t.weight.isCoded(text) || scalar.IsMissing(text) && !scalar.IsNaN(text) {
		t.noWeight.Rows++
		return 0, false, nil
	}
	if weight, err = parseWeight(text, t.Notation); err != nil {
		if !errors.Is(err, scalar.ErrAmbiguous) {
			err = fmt.Errorf("%w; if it marks a missing value, add --missing '%d=%.40s'", err, t.weight.index+1, text)
		}
		return 0, false, t.weight.rowFault(err)
	}
	return weight, true, nil
}

func parseWeight(text []byte, notation scalar.Notation) (float64, error) {
	weight, err := notation.Number(text)
	if weight < 0 {
		return 0, fmt.Errorf("the weight %.40s is negative", text)
	}
	return weight, err
}

// groupOf returns the row's group. If the ID is missing, it counts the row as
// skipped, and returns nil.
func (t *longTable) groupOf(row [][]byte) (g *group, err error) {
	t.key = t.key[:0]
	for i, field := range t.id {
		if t.parts[i], err = field.read(row); err != nil {
			return nil, err
		} else if len(t.parts[i]) == 0 || field.isNumeric && scalar.IsMissing(t.parts[i]) {
			t.noID[i].Rows++
			t.evidence.withoutID++
			return nil, nil
		}
		t.key = append(binary.AppendUvarint(t.key, uint64(len(t.parts[i]))), t.parts[i]...)
	}
	if g = t.last; g == nil || !bytes.Equal(t.key, t.lastKey) {
		if g = t.byKey[string(t.key)]; g == nil {
			if g, err = t.groups.find(t.sheet, t.parts); err != nil {
				return nil, err
			}
			t.byKey[string(t.key)] = g
		}
		t.last, t.key, t.lastKey = g, t.lastKey, t.key
	}
	if err := g.gatherMeta(t.meta, row); err != nil {
		return nil, err
	}
	return g, nil
}
