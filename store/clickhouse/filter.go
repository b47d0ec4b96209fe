package clickhouse

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"weak"

	"github.com/lcotdb/lcotdb/internal/engine/plan"
	"github.com/lcotdb/lcotdb/internal/values/where"
	"github.com/lcotdb/lcotdb/record"
)

// A condition is a filter in SQL, with the sets that it names.
type condition struct {
	sql  string
	sets []set
}

// condition translates a filter, which must hold no Go function.
func (t *Table) condition(ctx context.Context, v *view, f plan.Filter) (condition, error) {
	tr := translator{contents: contents{ctx, t, v}}
	sql := tr.filter(f, "meta")
	return condition{sql, tr.sets}, tr.err
}

// A statement may have 256 KiB by default, and its partitions and vector need about half.
const mostListBytes = 32 << 10

// A translator states plan.Filter.Match as a condition on an array of fields.
type translator struct {
	contents  contents
	listBytes int // in the statement's own lists so far
	sets      []set
	err       error
}

func (tr *translator) filter(f plan.Filter, fields string) string {
	switch f.Op {
	case plan.And, plan.Or:
		return tr.combination(f, fields)
	case plan.Not:
		return "(NOT " + tr.filter(f.Operands[0], fields) + ")"
	case plan.Parsed:
		return tr.expression(f.Expression)
	}
	field, prefix := quote(encodeField(f.Key, f.Value)), keyPrefix(f.Key)
	switch f.Op {
	case plan.Eq:
		return "has(" + fields + ", " + field + ")"
	case plan.Ne:
		return anyField(fields, startsWith(prefix)+" AND f != "+field)
	}
	operator := map[plan.Op]string{plan.Lt: " < ", plan.Le: " <= ", plan.Gt: " > ", plan.Ge: " >= "}[f.Op]
	return anyField(fields, startsWith(prefix+kindTags[f.Value.Kind()])+" AND f"+operator+field)
}

// combination gathers an Or's tests for equality into one set, which keeps a
// query.In of thousands of values quick.
func (tr *translator) combination(f plan.Filter, fields string) string {
	var equal, conditions []string
	for _, operand := range f.Operands {
		if f.Op == plan.Or && operand.Op == plan.Eq {
			equal = append(equal, encodeField(operand.Key, operand.Value))
		} else {
			conditions = append(conditions, tr.filter(operand, fields))
		}
	}
	if f.Op == plan.And {
		return joinSQL(" AND ", "1", conditions)
	}
	if equal != nil {
		conditions = append(conditions, anyField(fields, tr.in(equal)))
	}
	return joinSQL(" OR ", "0", conditions)
}

// in tests whether f is one of some fields. Long lists go beside the statement.
func (tr *translator) in(fields []string) string {
	literals, size := make([]string, 0, len(fields)), tr.listBytes
	for i := 0; i < len(fields) && size <= mostListBytes; i++ {
		literals = append(literals, quote(fields[i]))
		size += len(literals[i]) + 1
	}
	if size <= mostListBytes {
		tr.listBytes = size
		return "f IN (" + strings.Join(literals, ",") + ")"
	}
	s := set{name: fmt.Sprint("set", len(tr.sets))}
	for _, field := range fields {
		s.rows = appendString(s.rows, field)
	}
	tr.sets = append(tr.sets, s)
	return "f IN " + s.name
}

func (tr *translator) expression(e *plan.Expression) string {
	fields := fieldsOf(e.Key == where.IDKey)
	switch {
	case e.Op == where.Like:
		return anyField(fields, likeSQL(e.Condition))
	case e.Comparisons != nil && !(e.Key == where.IDKey && e.IsOrdered() && e.Literals[0].IsTyped()):
		return tr.filter(*e.Comparisons, fields)
	}
	// The servers cannot read dates, or IDs as numbers, as a file's filter does.
	verdicts, err := plan.Remember(e, weak.Make(tr.contents.view), func() ([2]passingFields, error) { return judge(e, tr.contents) })
	tr.err = cmp.Or(tr.err, err)
	sql := anyField("meta", tr.passing(verdicts[0]))
	if e.Key == where.IDKey {
		sql = fmt.Sprintf("(%s OR NOT %s AND %s)", sql, hasIDKey, anyField(idField, tr.passing(verdicts[1])))
	}
	return sql
}

// passingFields are the runs of a key's sorted distinct fields that pass an expression.
type passingFields [][]string

// judge fetches a key's distinct values, and tests each. It returns those of the
// metadata that pass, and the IDs that do.
func judge(e *plan.Expression, c contents) (verdicts [2]passingFields, err error) {
	values, err := c.fetch(e.Key, e.Key == where.IDKey, 0)
	if err != nil {
		return verdicts, err
	}
	survey := e.Survey()
	for _, v := range values {
		survey.Add(v)
	}
	order, err := survey.Order()
	if err != nil {
		return verdicts, e.Refusal(err)
	}
	slices.SortFunc(values, func(a, b where.Stored) int { return a.Compare(b.Value) })
	var last [2]*record.Value // the previous value, if it passed
	for _, v := range values {
		passes, err := e.Match(v, order)
		if err != nil {
			return verdicts, e.Refusal(err)
		}
		i := 0
		if v.IsID {
			i = 1
		}
		if !passes {
			last[i] = nil
			continue
		}
		if last[i] == nil || last[i].Kind() != v.Kind() {
			verdicts[i] = append(verdicts[i], nil)
		}
		run := &verdicts[i][len(verdicts[i])-1]
		*run, last[i] = append(*run, encodeField(e.Key, v.Value)), &v.Value
	}
	return verdicts, nil
}

// passing tests by ranges if there are few, as there are for dates with the year first.
func (tr *translator) passing(runs passingFields) string {
	const mostRanges = 8
	if len(runs) > mostRanges {
		return tr.in(slices.Concat(runs...))
	}
	ranges := []string{"f = ''"} // never true, but a lambda must use its argument
	for _, run := range runs {
		ranges = append(ranges, "f >= "+quote(run[0])+" AND f <= "+quote(run[len(run)-1]))
	}
	return strings.Join(ranges, " OR ")
}

// idField is an array of one field, which holds the row's ID as encodeField would write it.
var (
	idField  = "[concat(" + quote(encodeField(where.IDKey, record.String(""))) + `, replaceAll(replaceAll(id, '\x01', '\x01\x02'), '\x00', '\x01\x01'))]`
	hasIDKey = anyField("meta", startsWith(keyPrefix(where.IDKey)))
)

// fieldsOf returns the array in which to look for a key.
func fieldsOf(isID bool) string {
	if isID {
		return fmt.Sprintf("if(%s, meta, %s)", hasIDKey, idField)
	}
	return "meta"
}

// likeSQL matches a regular expression against the field in hexadecimal. The
// server's own LIKE differs between versions over escapes, line breaks and UTF-8.
func likeSQL(c *where.Condition) string {
	const character = `(?:010[12]|0[02-9A-F]|[1-7C-F].(?:[89AB].)*)` // a hidden byte, or UTF-8
	prefix := keyPrefix(c.Key)
	pattern := fmt.Appendf(nil, "^%X(?:%X|%X|%X.{40})", prefix, "s:", "b:", "n:") // a number has 20 bytes before its text
	for _, r := range c.Pattern {
		switch r {
		case where.AnyRun:
			pattern = append(pattern, character+"*"...)
		case where.AnyCharacter:
			pattern = append(pattern, character...)
		default:
			pattern = fmt.Appendf(pattern, "%X", hideZeros.Replace(string(r)))
		}
	}
	test := "match(hex(f), " + quote(string(pattern)+"$") + ")"
	if c.Negated {
		return startsWith(prefix) + " AND NOT " + test
	}
	return test
}

func joinSQL(operator, ifNone string, conditions []string) string {
	if len(conditions) == 0 {
		return ifNone
	}
	return "(" + strings.Join(conditions, operator) + ")"
}

func anyField(fields, condition string) string {
	return "arrayExists(f -> " + condition + ", " + fields + ")"
}

// startsWith tests by a range, which is safe for any bytes on any version. The
// prefix ends in a letter or a space, so its last byte has a successor.
func startsWith(prefix string) string {
	next := []byte(prefix)
	next[len(next)-1]++
	return "f >= " + quote(prefix) + " AND f < " + quote(string(next))
}
