package query

import (
	"fmt"
	"strings"

	"github.com/lcotdb/lcotdb/internal/engine/plan"
	"github.com/lcotdb/lcotdb/record"
)

// operators lists the longer spellings first, so that they are matched first.
var operators = []struct {
	text string
	op   plan.Op
}{
	{"==", plan.Eq}, {"!=", plan.Ne}, {"<=", plan.Le}, {">=", plan.Ge},
	{"=", plan.Eq}, {"<", plan.Lt}, {">", plan.Gt},
}

// Parse reads one comparison, such as "year>=2013" or "site=north", with one of
// the operators = != < <= > >=. Spaces around the key and value are dropped.
//
// A value that looks like a number or a boolean compares as one, and for = and
// != also as that text, so "station=260" finds both 260 and "260". A value in
// quotes is text only.
func Parse(expression string) (Filter, error) {
	key, op, text, ok := splitComparison(expression)
	if !ok {
		return Filter{}, fmt.Errorf("cannot read the filter %q: write one comparison with = != < <= > or >=, such as year>=2013", expression)
	}
	if n := len(text); n >= 2 && text[0] == text[n-1] && (text[0] == '"' || text[0] == '\'') {
		return compare(key, op, text[1:n-1]), nil
	}
	if strings.ContainsAny(text, "=<>") {
		return Filter{}, fmt.Errorf("cannot read the filter %q: give each comparison as a filter of its own, or put a value that holds = < or > in quotes", expression)
	}
	asText := compare(key, op, text)
	value, ok := parseLiteral(text)
	if !ok {
		return asText, nil
	}
	asTyped := compare(key, op, value)
	switch op {
	case plan.Eq:
		return Or(asTyped, asText), nil
	case plan.Ne:
		return And(asTyped, asText), nil
	default:
		return asTyped, nil
	}
}

func splitComparison(expression string) (key string, op plan.Op, value string, ok bool) {
	for at := range len(expression) {
		for _, operator := range operators {
			if rest, found := strings.CutPrefix(expression[at:], operator.text); found {
				key = strings.TrimSpace(expression[:at])
				return key, operator.op, strings.TrimSpace(rest), key != ""
			}
		}
	}
	return "", 0, "", false
}

// parseLiteral reads a boolean or a decimal number. Go's other spellings of
// numbers (inf, nan, 0x10, 1_000) are more likely to be names.
func parseLiteral(text string) (record.Value, bool) {
	if lower := strings.ToLower(text); lower == "true" || lower == "false" {
		return record.Bool(lower == "true"), true
	}
	var number record.Value
	if strings.Trim(text, "0123456789+-.eE") != "" || number.UnmarshalJSON([]byte(text)) != nil {
		return record.Value{}, false
	}
	return number, true
}
