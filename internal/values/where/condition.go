// Package where defines the filter expressions that users type, such as
// "year>=2013" and "site in (north,pier)". Searches of stored records and the
// readers of files both parse and evaluate them here, so they mean the same.
package where

import (
	"strings"

	"github.com/lcotdb/lcotdb/internal/values/timestamp"
	"github.com/lcotdb/lcotdb/record"
)

// IDKey stands for the ID of a record whose metadata has no key of this name.
const IDKey = "id"

// Op is the test that a Condition makes.
type Op uint8

// Equal is = and "in". The next four are the ordered comparisons.
const (
	Equal Op = iota
	Less
	AtMost
	Greater
	AtLeast
	Like
)

// A Condition is one parsed expression. It is immutable.
type Condition struct {
	Expression string
	Key        string
	Op         Op
	Negated    bool      // for !=, "not in" and "not like"
	Literals   []Literal // one, or those of a list; none for Like
	Pattern    Pattern   // for Like

	values map[record.Value]bool // all that the literals can be equal to, dates apart
	times  []timestamp.Timestamp // the literals that are dates or times

	hasDates, hasOffsets bool // among the times
}

// An Operand is a value in each of the ways that it can be read. A stored value
// has one type, while the text of a literal or of a table's field may also be a
// number, a boolean or a date.
type Operand struct {
	Text    string
	HasText bool
	Typed   record.Value // a number or a boolean, or else the zero Value
	Time    timestamp.Timestamp
}

// IsTyped reports whether o is a number or a boolean.
func (o *Operand) IsTyped() bool { return o.Typed.Kind() != record.KindString }

// IsTime reports whether o is a date, a time of day or both.
func (o *Operand) IsTime() bool { return o.Time.HasDate || o.Time.HasTime }

// A Literal is a value in an expression.
type Literal struct {
	Operand
	Quoted bool // and so text only
}

// Stored is what a record has under a key.
type Stored struct {
	record.Value
	IsID bool
}

// Lookup returns what the condition tests in a record, if the record has it.
func (c *Condition) Lookup(id string, meta record.Meta) (Stored, bool) {
	if value, ok := meta[c.Key]; ok || c.Key != IDKey {
		return Stored{Value: value}, ok
	}
	return Stored{record.String(id), true}, true
}

// New returns the condition that compares key with values, each only as its own type.
func New(expression, key string, op Op, values ...record.Value) *Condition {
	c := &Condition{Expression: expression, Key: key, Op: op}
	for _, value := range values {
		if value.Kind() == record.KindString {
			c.add(quoted(value.String()))
		} else {
			c.add(Literal{Operand: Operand{Text: value.String(), Typed: value}})
		}
	}
	return c
}

func (c *Condition) add(l Literal) {
	c.Literals = append(c.Literals, l)
	if c.values == nil {
		c.values = map[record.Value]bool{}
	}
	if l.HasText {
		c.values[record.String(l.Text)] = true
	}
	if l.IsTyped() {
		c.values[l.Typed] = true
	}
	if l.IsTime() {
		c.times = append(c.times, l.Time)
		c.hasDates, c.hasOffsets = c.hasDates || l.Time.HasDate, c.hasOffsets || l.Time.HasOffset
	}
}

// IsOrdered reports whether the operator is one of < <= > and >=.
func (c *Condition) IsOrdered() bool { return c.Op != Equal && c.Op != Like }

// HasTimes reports whether a literal is a date or a time of day.
func (c *Condition) HasTimes() bool { return len(c.times) > 0 }

// HasDates reports whether a literal is a date, so that the order of day and month matters.
func (c *Condition) HasDates() bool { return c.hasDates }

// Match reports whether a stored value passes. It is Holds for that value.
func (c *Condition) Match(v Stored, order timestamp.DateOrder) (bool, error) {
	var o Operand
	if o.HasText = v.Kind() == record.KindString || c.Op == Like; o.HasText {
		o.Text = v.String()
	} else {
		o.Typed = v.Value
	}
	if v.IsID && c.IsOrdered() && c.Literals[0].IsTyped() { // IDs have no types, and 9 should come before 10
		o.Typed = typed(o.Text)
	}
	if c.HasTimes() {
		o.Time = timeOf(v.Value)
	}
	return c.Holds(&o, order)
}

// AsField returns v in the type that the condition asks for, if it can be read so,
// as a table's field is. Files often have their numbers in quotes.
func (c *Condition) AsField(v Stored) Stored {
	if v.IsID || c.Op == Like {
		return v
	}
	text := v.String()
	if v.Kind() != record.KindString {
		if c.Op == Equal && !c.values[v.Value] && c.values[record.String(text)] {
			v.Value = record.String(text)
		}
		return v
	}
	const exactDigits = 15 // longer codes may round to the same number
	if number := typed(text); number.Kind() == record.KindNumber &&
		(c.IsOrdered() && c.Literals[0].Typed.Kind() == record.KindNumber || c.Op == Equal && len(text) <= exactDigits && c.values[number]) {
		v.Value = number
	}
	return v
}

// MatchAlone is Match for a value whose key has no other values to show the order of its dates.
func (c *Condition) MatchAlone(v Stored) (bool, error) {
	holds, err := c.Match(v, timestamp.UnknownOrder)
	if err != nil {
		return c.Match(v, timestamp.OrderInName(c.Key))
	}
	return holds, nil
}

// Holds reports whether a value passes. Values of different types are unequal,
// and neither is less. The order is that of the dates under the key, if it is
// known. The error is for a date that cannot be read without guessing.
func (c *Condition) Holds(o *Operand, order timestamp.DateOrder) (holds bool, err error) {
	switch c.Op {
	case Like:
		holds = c.Pattern.Match(o.Text)
	case Equal:
		holds, err = c.equals(o, order)
	default:
		holds, err = c.isInOrder(o, order)
	}
	return holds != c.Negated && err == nil, err
}

func (c *Condition) equals(o *Operand, order timestamp.DateOrder) (bool, error) {
	if o.HasText && c.values[record.String(o.Text)] || o.IsTyped() && c.values[o.Typed] {
		return true, nil
	}
	for _, literal := range c.times {
		if equal, err := equalTimes(o, literal, order); equal || err != nil {
			return equal, err
		}
	}
	return false, nil
}

func (c *Condition) isInOrder(o *Operand, order timestamp.DateOrder) (_ bool, err error) {
	var sign int
	switch l := &c.Literals[0]; {
	case l.IsTyped() && o.Typed.Kind() == l.Typed.Kind():
		sign = o.Typed.Compare(l.Typed)
	case l.IsTime() && hasPartsOf(o.Time, l.Time):
		sign, err = compareTimes(o, l.Time, order)
	case !l.IsTyped() && !l.IsTime() && o.HasText:
		sign = strings.Compare(o.Text, l.Text)
	default:
		return false, nil
	}
	if sign == 0 {
		return c.Op == AtMost || c.Op == AtLeast, err
	}
	return sign < 0 == (c.Op == Less || c.Op == AtMost), err
}

// A Range is the strings from From up to, but not including, To.
type Range struct{ From, To string }

// AllText is the Range of every string, since no UTF-8 has the byte 0xff.
var AllText = Range{"", "\xff"}

// Ranges returns the parts of a sorted list of strings that are worth testing.
// A string outside them fails the condition, or passes it if it is Negated.
func (c *Condition) Ranges() []Range {
	if c.Op == Like {
		return []Range{{c.Pattern.Prefix(), c.Pattern.Prefix() + AllText.To}}
	}
	if c.HasTimes() || c.IsOrdered() && c.Literals[0].IsTyped() {
		return []Range{AllText}
	}
	ranges := make([]Range, len(c.Literals))
	for i, l := range c.Literals {
		switch ranges[i] = (Range{l.Text, l.Text + "\x00"}); c.Op {
		case Less, AtMost:
			ranges[i].From = AllText.From
		case Greater, AtLeast:
			ranges[i].To = AllText.To
		}
	}
	return ranges
}
