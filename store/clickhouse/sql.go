package clickhouse

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/lcotdb/lcotdb/internal/engine/plan"
)

// quote returns s as an SQL string literal. Old servers have no parameters, so
// this is the one way by which users' text enters a statement. Whatever could
// end the literal, or be changed on the way, is written in hexadecimal.
func quote(s string) string {
	literal := []byte{'\''}
	for _, b := range []byte(s) {
		if b < ' ' || b > '~' || b == '\'' || b == '\\' {
			literal = fmt.Appendf(literal, `\x%02x`, b)
		} else {
			literal = append(literal, b)
		}
	}
	return string(append(literal, '\''))
}

// list returns numbers with commas between them.
func list[Number uint16 | uint64](numbers []Number) string {
	var text []byte
	for i, number := range numbers {
		if i > 0 {
			text = append(text, ',')
		}
		text = strconv.AppendUint(text, uint64(number), 10)
	}
	return string(text)
}

// inPartitionsSQL gives the partitions as an array, which is one node of the syntax tree.
// A plain list has a node for each, and planning walks the tree many times.
func inPartitionsSQL(partitions []uint64) string {
	return "cell IN (SELECT arrayJoin([" + list(partitions) + "]))"
}

// distanceSQL is kernel.Distance between a row and vector: the conversion to
// Int16 wraps, which makes it the difference on the circle. ClickHouse widens
// the product to Int32, and the sum to Int64. A string is quicker to plan than
// an array, whose numbers are printed again for each column that is named.
func distanceSQL(vector []uint16) string {
	return "arraySum((x, y) -> toInt16(x - y) * toInt16(x - y), vector, CAST('[" + list(vector) + "]' AS Array(UInt16)))"
}

// filterSQL is plan.Filter.Match as a condition on the column meta. The filter
// must hold no Go function.
func filterSQL(f plan.Filter) string {
	switch f.Op {
	case plan.And:
		return joinSQL(" AND ", "1", operandsSQL(f.Operands))
	case plan.Or:
		return orSQL(f.Operands)
	case plan.Not:
		return "(NOT " + filterSQL(f.Operands[0]) + ")"
	}
	field, prefix := quote(encodeField(f.Key, f.Value)), keyPrefix(f.Key)
	switch f.Op {
	case plan.Eq:
		return "has(meta, " + field + ")"
	case plan.Ne:
		return anyField(startsWith(prefix) + " AND f != " + field)
	}
	operator := map[plan.Op]string{plan.Lt: " < ", plan.Le: " <= ", plan.Gt: " > ", plan.Ge: " >= "}[f.Op]
	return anyField(startsWith(prefix+kindTags[f.Value.Kind()]) + " AND f" + operator + field)
}

// orSQL gathers the tests for equality into one set, which keeps a query.In
// of thousands of values short and quick.
func orSQL(operands []plan.Filter) string {
	var fields, conditions []string
	for _, operand := range operands {
		if operand.Op == plan.Eq {
			fields = append(fields, quote(encodeField(operand.Key, operand.Value)))
		} else {
			conditions = append(conditions, filterSQL(operand))
		}
	}
	if fields != nil {
		conditions = append(conditions, anyField("f IN ("+strings.Join(fields, ",")+")"))
	}
	return joinSQL(" OR ", "0", conditions)
}

func operandsSQL(operands []plan.Filter) []string {
	conditions := make([]string, len(operands))
	for i, operand := range operands {
		conditions[i] = filterSQL(operand)
	}
	return conditions
}

func joinSQL(operator, ifNone string, conditions []string) string {
	if len(conditions) == 0 {
		return ifNone
	}
	return "(" + strings.Join(conditions, operator) + ")"
}

func anyField(condition string) string { return "arrayExists(f -> " + condition + ", meta)" }

// startsWith tests by a range, which is safe for any bytes on any version. The
// prefix ends in a letter or a space, so its last byte has a successor.
func startsWith(prefix string) string {
	next := []byte(prefix)
	next[len(next)-1]++
	return "f >= " + quote(prefix) + " AND f < " + quote(string(next))
}
