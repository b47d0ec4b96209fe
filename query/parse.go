package query

import (
	"github.com/lcotdb/lcotdb/internal/engine/plan"
	"github.com/lcotdb/lcotdb/internal/values/where"
)

// Parse reads one condition, in the syntax of the command line's filters:
//
//	year>=2013                with = != < <= > or >=
//	site in (north,'a, b')    or: not in
//	id like 'JFK/%'           or: not like; % is any text, _ one character, and \ escapes them
//
// A value that looks like a number or a boolean compares as one, and for = != and
// in also as that text, so "station=260" finds both 260 and "260". A value in
// quotes is text only. The key id is the record's ID, unless its metadata has
// that key.
//
// A date or a time compares as one, as finely as it is written, so that
// "date<=2024-01-31" keeps all of that day. With an offset on both sides,
// instants are compared. Whether a stored 01/02/2024 has its day or its month
// first is inferred from all the records; if they do not tell, the search fails.
//
// The Filter that comes with an error passes no record, however it is combined
// with others, and makes a search or a deletion fail with that error.
func Parse(expression string) (Filter, error) {
	c, err := where.Parse(expression)
	if err != nil {
		return Filter{plan.Filter{Op: plan.Or, Err: err}}, err
	}
	e := &plan.Expression{Condition: c}
	if c.Op != where.Like && !c.HasTimes() {
		e.Comparisons = new(asComparisons(c).tree)
	}
	return Filter{plan.Filter{Op: plan.Parsed, Key: c.Key, Expression: e}}, nil
}

// asComparisons states a condition without dates or a pattern in the terms that
// an index answers by binary search.
func asComparisons(c *where.Condition) Filter {
	if l := c.Literals[0]; c.IsOrdered() {
		op := [...]plan.Op{where.Less: plan.Lt, where.AtMost: plan.Le, where.Greater: plan.Gt, where.AtLeast: plan.Ge}[c.Op]
		if l.IsTyped() {
			return compare(c.Key, op, l.Typed)
		}
		return compare(c.Key, op, l.Text)
	}
	var choices []Filter
	for _, l := range c.Literals {
		if choices = append(choices, Eq(c.Key, l.Text)); l.IsTyped() {
			choices = append(choices, Eq(c.Key, l.Typed))
		}
	}
	if c.Negated { // Ne leaves out the records that lack the key
		return And(Ne(c.Key, c.Literals[0].Text), Not(Or(choices...)))
	}
	return Or(choices...)
}
