package clickhouse

import (
	"context"
	"fmt"
	"strings"

	"github.com/lcotdb/lcotdb/internal/engine/plan"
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
