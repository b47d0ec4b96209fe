package where

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/lcotdb/lcotdb/internal/values/timestamp"
	"github.com/lcotdb/lcotdb/record"
)

// types is a set of the ways in which values can be read.
type types uint16

const (
	number types = 1 << iota
	boolean
	date
	clock
	plainText // a string that is no date or time

	anyString
	numberText  // such as "260"
	booleanText // such as "true"
	yearLast    // a date such as "01/02/2024", which an ambiguous literal may equal as text
	id          // which is equal or unequal to a literal of any type
)

func typesOf(v Stored, t timestamp.Timestamp) (held types) {
	flag := func(flag types, isSet bool) {
		if isSet {
			held |= flag
		}
	}
	kind := v.Kind()
	if kind == record.KindString {
		reading := typed(v.String()).Kind()
		flag(anyString, true)
		flag(plainText, !t.HasDate && !t.HasTime)
		flag(numberText, reading == record.KindNumber)
		flag(booleanText, reading == record.KindBool)
		if v.IsID {
			held, kind = held|id, reading
		}
	}
	flag(number, kind == record.KindNumber)
	flag(boolean, kind == record.KindBool)
	flag(date, t.HasDate)
	flag(clock, t.HasTime)
	flag(yearLast, t.NeedsOrder())
	return held
}

// suitable returns the types with which it makes sense to compare a literal.
func (c *Condition) suitable(l *Literal) types {
	var own, asText types
	switch {
	case l.Typed.Kind() == record.KindNumber:
		own, asText = number, numberText
	case l.Typed.Kind() == record.KindBool:
		own, asText = boolean, booleanText
	case l.Time.HasDate:
		own = date
	case l.Time.HasTime:
		own = clock
	case !l.Quoted && isAmbiguousDate(l.Text):
		own = plainText | yearLast
	case l.Quoted || !c.IsOrdered() && !c.Negated:
		own = anyString
	default: // among dates alone, it is most likely a mistyped date
		own = plainText
	}
	if c.IsOrdered() || !l.HasText {
		return own
	}
	return own | asText | id
}

// A Survey goes through the values that records have under a condition's key,
// in any order. It infers the order of day and month from them, and finds what
// suggests that the condition is a mistake.
type Survey struct {
	c      *Condition
	held   types
	needed []types // what suits each literal, without repeats

	showing   [timestamp.YearFirst + 1]string // a date that shows each order
	undecided error                           // for a date whose verdict needs the order
	notDate   string                          // text that a comparison with a date passes over
	noOffset  string                          // a date that is compared by its clock, and not as an instant
	asDate    *Condition                      // the condition without the quotes around its date
	misjudged string                          // a date that the quotes give another verdict
	badDate   string                          // a literal that starts as a date does, and is none
	asText    string                          // a number that would pass, if it were not stored as text

	unseen    map[string]bool   // literal texts that no value has been equal to
	similar   map[string]string // by the lower case of each such text and of its parts between commas, a value like that
	distinct  map[string]bool   // up to mostDistinct values
	relaxed   Pattern           // the pattern in lower case and with * as a wildcard, until a value matches the real one
	nearMatch string            // a value that matches relaxed
	isListing bool              // the condition is like k!=a,b, a mistake that is worth any search
}

// A key with more distinct values than this is not searched for one that differs
// from a literal only in case, since that would slow down every filter on it.
const mostDistinct = 1000

// Survey starts a survey for c.
func (c *Condition) Survey() *Survey {
	s := &Survey{c: c, unseen: map[string]bool{}, similar: map[string]string{}, distinct: map[string]bool{}}
	for _, r := range c.Pattern {
		if r == '*' {
			r = AnyRun
		}
		s.relaxed = append(s.relaxed, unicode.ToLower(r))
	}
	for _, l := range c.Literals {
		if needed := c.suitable(&l); !slices.Contains(s.needed, needed) {
			s.needed = append(s.needed, needed)
		}
		if c.Op == Equal && !l.IsTyped() && !l.IsTime() {
			s.unseen[l.Text] = true
			for _, text := range append(l.listed(), l.Text) {
				s.similar[strings.ToLower(text)] = ""
			}
			s.isListing = c.Negated && len(c.Literals) == 1 && l.listed() != nil
		}
		if bare := unquoted(l.Text); c.IsOrdered() && l.Quoted && bare.IsTime() {
			s.asDate = &Condition{Op: c.Op}
			s.asDate.add(bare)
		}
		if c.IsOrdered() && !l.Quoted && !l.IsTyped() && !l.IsTime() && dateStart().MatchString(l.Text) {
			s.badDate = l.Text
		}
	}
	return s
}

// listed returns the values in a literal that may have been meant as a list, such as a,b or 'a','b'.
func (l *Literal) listed() []string {
	if !strings.Contains(l.Text, ",") || l.Quoted && !strings.ContainsAny(l.Text, `'"`) {
		return nil
	}
	parts := strings.Split(l.Text, ",")
	for i, part := range parts {
		parts[i] = strings.Trim(part, ` '"()[]`)
	}
	return parts
}

// Add takes note of a value, which may have been added before.
func (s *Survey) Add(v Stored) {
	t := timeOf(v.Value)
	s.held |= typesOf(v, t)
	if s.c.HasTimes() || s.asDate != nil {
		s.addTime(v, t)
	}
	if s.seeksMatch() {
		s.addText(v.String())
	}
	if s.c.IsOrdered() {
		if number := s.c.AsField(v); number != v {
			if passes, _ := s.c.Match(number, timestamp.UnknownOrder); passes {
				s.asText = least(s.asText, v.String())
			}
		}
	}
}

// seeksMatch reports whether a literal or the pattern has yet to match a value.
func (s *Survey) seeksMatch() bool {
	return (len(s.unseen) > 0 || s.relaxed != nil) && (len(s.distinct) < mostDistinct || s.isListing)
}

func (s *Survey) addText(text string) {
	lower := strings.ToLower(text)
	delete(s.unseen, text)
	if example, ok := s.similar[lower]; ok {
		s.similar[lower] = least(example, text)
	}
	if s.relaxed != nil && s.c.Pattern.Match(text) {
		s.relaxed = nil
	} else if s.relaxed != nil && s.relaxed.Match(lower) {
		s.nearMatch = least(s.nearMatch, text)
	}
	if len(s.distinct) < mostDistinct {
		s.distinct[text] = true
	}
}

// least picks an example in a way that does not depend on the order of the values.
func least(example, text string) string { return min(cmp.Or(example, text), text) }

func (s *Survey) addTime(v Stored, t timestamp.Timestamp) {
	text := v.String()
	switch {
	case !t.HasDate && !t.HasTime:
		if text != "" && s.c.HasTimes() && s.c.IsOrdered() {
			s.notDate = least(s.notDate, text)
		}
		return
	case s.asDate != nil:
		asText, _ := s.c.Match(v, timestamp.UnknownOrder)
		if asDate, err := s.asDate.Match(v, timestamp.UnknownOrder); asText != asDate || err != nil {
			s.misjudged = least(s.misjudged, text)
		}
	case t.IsAmbiguous() && s.undecided == nil:
		_, s.undecided = s.c.Match(v, timestamp.UnknownOrder)
	case t.NeedsOrder():
		s.showing[t.Order()] = least(s.showing[t.Order()], text)
	}
	if !t.HasOffset && s.c.hasOffsets {
		s.noOffset = least(s.noOffset, text)
	}
}

// IsDone reports whether further values could change nothing.
func (s *Survey) IsDone() bool {
	return s.held != 0 && !s.c.HasTimes() && s.asDate == nil && !s.seeksMatch() && (s.badDate == "" || s.held&(date|clock) != 0) &&
		!slices.ContainsFunc(s.needed, func(needed types) bool { return s.held&needed == 0 })
}

// HasUndecided reports whether the verdict on some value depends on the order of day and month.
func (s *Survey) HasUndecided() bool { return s.undecided != nil }

// Order returns the order of day and month to match the values with. It is the
// one that some of the dates show, or else that the key's name states. The error
// says why a verdict would be a guess.
func (s *Survey) Order() (timestamp.DateOrder, error) {
	var order timestamp.DateOrder
	for shown := timestamp.DayFirst; shown <= timestamp.YearFirst && s.c.HasDates(); shown++ {
		switch {
		case s.showing[shown] == "":
		case order == timestamp.UnknownOrder:
			order = shown
		case s.c.IsOrdered() || s.undecided != nil:
			return 0, fmt.Errorf("the dates %q and %q have their day and month in different orders", s.showing[order], s.showing[shown])
		default: // each date that may be equal shows its own order
			return timestamp.UnknownOrder, nil
		}
	}
	if order = cmp.Or(order, timestamp.OrderInName(s.c.Key)); order != timestamp.UnknownOrder {
		return order, nil
	}
	return timestamp.UnknownOrder, s.undecided
}
