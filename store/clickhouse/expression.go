package clickhouse

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"weak"

	"github.com/lcotdb/lcotdb/internal/engine/plan"
	"github.com/lcotdb/lcotdb/internal/values/where"
	"github.com/lcotdb/lcotdb/record"
)

// idField is an array of one field, which holds the row's ID as encodeField would write it.
// It stands in for meta in the rows that fail hasIDKey.
var (
	idField  = "[concat(" + quote(encodeField(where.IDKey, record.String(""))) + `, replaceAll(replaceAll(id, '\x01', '\x01\x02'), '\x00', '\x01\x01'))]`
	hasIDKey = anyField("meta", startsWith(keyPrefix(where.IDKey)))
)

// expression translates a parsed filter.
func (tr *translator) expression(e *plan.Expression) string {
	fields, isID := "meta", e.Key == where.IDKey
	if isID {
		fields = fmt.Sprintf("if(%s, meta, %s)", hasIDKey, idField)
	}
	switch readsIDsAsNumbers := isID && e.IsOrdered() && e.Literals[0].IsTyped(); {
	case e.Op == where.Like:
		return anyField(fields, likeSQL(e.Condition))
	case e.Comparisons != nil && !readsIDsAsNumbers:
		return tr.filter(*e.Comparisons, fields)
	}
	// The servers cannot read text as this program does, so it judges each distinct value itself.
	passing, err := plan.Remember(e, weak.Make(tr.contents.view), func() (verdicts, error) { return judge(e, tr.contents) })
	tr.err = cmp.Or(tr.err, err)
	sql := anyField("meta", tr.inRuns(passing.meta))
	if isID {
		sql = fmt.Sprintf("(%s OR NOT %s AND %s)", sql, hasIDKey, anyField(idField, tr.inRuns(passing.ids)))
	}
	return sql
}

// verdicts are the fields that pass an expression, in runs of neighbours among
// the key's sorted distinct fields.
type verdicts struct{ meta, ids [][]string }

func judge(e *plan.Expression, c contents) (v verdicts, err error) {
	meta, ids, err := c.fetch(e.Key, e.Key == where.IDKey, allRows)
	if err != nil {
		return v, err
	}
	survey := e.Survey()
	for _, value := range slices.Concat(meta, ids) {
		survey.Add(value)
	}
	order, undecided := survey.Order()
	passingRuns := func(values []where.Stored) (runs [][]string) {
		slices.SortFunc(values, func(a, b where.Stored) int { return a.Compare(b.Value) })
		isInRun := false
		for i, value := range values {
			passes, err := e.Match(value, order)
			undecided = cmp.Or(undecided, err)
			if passes && (!isInRun || values[i-1].Kind() != value.Kind()) { // fields sort by kind in another order
				runs = append(runs, nil)
			}
			if isInRun = passes; passes {
				runs[len(runs)-1] = append(runs[len(runs)-1], encodeField(e.Key, value.Value))
			}
		}
		return runs
	}
	v = verdicts{passingRuns(meta), passingRuns(ids)}
	return v, e.Refusal(undecided)
}

// inRuns tests by ranges if there are few, as there are for dates with the year first.
func (tr *translator) inRuns(runs [][]string) string {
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
