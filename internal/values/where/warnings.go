package where

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lcotdb/lcotdb/record"
)

// A Warning is a sign that a condition does not mean what its writer meant.
type Warning struct {
	Text   string
	Unsafe bool // see query.Warning
}

// IsEmpty reports whether no value was added, so that no record has the key.
func (s *Survey) IsEmpty() bool { return s.held == 0 }

// Warnings returns what the survey found. keys are all that the records have,
// and are needed only if the survey IsEmpty.
func (s *Survey) Warnings(keys []string) (warnings []Warning) {
	c := s.c
	warnf := func(isUnsafe bool, format string, args ...any) {
		warnings = append(warnings, Warning{c.Name() + ": " + fmt.Sprintf(format, args...), isUnsafe})
	}
	if s.IsEmpty() {
		warnf(false, "no record has the key %.80q%s", c.Key, suggestKey(c.Key, keys))
		return warnings
	}
	for _, l := range c.Literals {
		if s.held&c.suitable(&l) == 0 {
			warnf(true, "the key %.80q holds only %s, and %.80q is %s%s", c.Key, s.held, l.Text, l.typeName(), s.cure(&l))
			return warnings
		}
	}
	for _, l := range c.Literals {
		if !s.unseen[l.Text] || !s.seeksMatch() {
			continue
		}
		if similar := s.similar[strings.ToLower(l.Text)]; similar != "" {
			warnf(c.Negated, "no record has the value %.80q, and case matters; did you mean %.80q?", l.Text, similar)
		} else if slices.ContainsFunc(l.listed(), func(part string) bool { return s.similar[strings.ToLower(part)] != "" }) {
			warnf(c.Negated, "%.80q is one value, which no record has%s", l.Text, s.cure(&l))
		}
	}
	if s.nearMatch != "" && s.seeksMatch() {
		warnf(c.Negated, "no value matches, not even %.80q: case matters, and the wildcards are %% and _", s.nearMatch)
	}
	if s.misjudged != "" {
		warnf(true, "a date in quotes compares as text, which misjudges %.80q; remove the quotes", s.misjudged)
	}
	if s.badDate != "" && s.held&(date|clock) != 0 {
		warnf(true, "%.80q is no date or time, so it compares as text; write one such as 2024-01-31 08:00, or put text in quotes", s.badDate)
	}
	if s.asText != "" {
		warnf(false, "numbers that are stored as text, such as %.80q, do not pass", s.asText)
	}
	if s.notDate != "" {
		warnf(false, "values that are no dates or times, such as %.80q, do not pass", s.notDate)
	}
	if s.noOffset != "" {
		warnf(false, "values without an offset, such as %.80q, are taken to have the filter's", s.noOffset)
	}
	return warnings
}

// Name returns the expression, shortened for a message.
func (c *Condition) Name() string {
	if short := fmt.Sprintf("%.100s", c.Expression); short != c.Expression {
		return short + "..."
	}
	return c.Expression
}

func (t types) String() string {
	if t&date != 0 && t&anyString == 0 { // numbers such as 20240131
		t &^= date | clock
	}
	var names []string
	for i, name := range []string{"numbers", "booleans", "dates", "times of day", "text"} {
		if t&(1<<i) != 0 && (1<<i != clock || t&date == 0) {
			names = append(names, name)
		}
	}
	return strings.Join(names, " and ")
}

func (l *Literal) typeName() string {
	switch {
	case l.Typed.Kind() == record.KindNumber:
		return "a number"
	case l.Typed.Kind() == record.KindBool:
		return "a boolean"
	case l.Time.HasDate:
		return "a date"
	case l.Time.HasTime:
		return "a time of day"
	}
	return "text"
}

// cure suggests how to write a literal that does not suit the key's values.
func (s *Survey) cure(l *Literal) string {
	c, bare := s.c, unquoted(l.Text)
	switch {
	case l.listed() != nil && c.Op == Equal && len(c.Literals) == 1:
		return "; for several values, write " + c.AsList()
	case l.Quoted && s.held&c.suitable(&bare) != 0:
		return "; remove the quotes"
	case s.held&date != 0:
		return "; write a date with its year first, such as 2024-01-31"
	case s.held&anyString != 0 && !l.Quoted:
		return "; to compare it as text, put it in quotes"
	case s.held == boolean:
		return "; write true or false"
	}
	return ""
}

// AsList rewrites a condition such as month!=6,7,8 with "in" or "not in".
func (c *Condition) AsList() string {
	operator := "in"
	if c.Negated {
		operator = "not in"
	}
	return fmt.Sprintf("%s %s (%.80s)", c.Key, operator, strings.Join(c.Literals[0].listed(), ","))
}

// suggestKey names the key that is most like a missing one, or else lists some.
func suggestKey(missing string, keys []string) string {
	keys = slices.Compact(slices.Sorted(slices.Values(keys)))
	wanted := strings.ToLower(strings.Trim(missing, "\"'`"))
	best, bestDistance := "", 1+min(len(wanted)/3, 3)
	for _, key := range append(keys, IDKey) {
		lower := strings.ToLower(key)
		distance := editDistance([]rune(fmt.Sprintf("%.80s", wanted)), []rune(fmt.Sprintf("%.80s", lower)))
		if strings.HasSuffix(wanted, ":"+lower) || strings.HasSuffix(wanted, "."+lower) { // date:month, meta.site
			distance = 0
		}
		if distance < bestDistance && key != missing {
			best, bestDistance = key, distance
		}
	}
	const most = 10
	switch {
	case best != "":
		return fmt.Sprintf("; did you mean %.80q?", best)
	case len(keys) > most:
		return fmt.Sprintf("; the keys are %.40q and %d more", keys[:most], len(keys)-most)
	case len(keys) > 0:
		return fmt.Sprintf("; the keys are %.40q", keys)
	}
	return ", or any other metadata"
}

// editDistance counts the insertions, deletions, substitutions and swaps of
// neighbours that turn a into b.
func editDistance(a, b []rune) int {
	d := make([][]int, len(a)+1)
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			switch {
			case i == 0 || j == 0:
				d[i][j] = i + j
			case a[i-1] == b[j-1]:
				d[i][j] = d[i-1][j-1]
			case i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1]:
				d[i][j] = 1 + min(d[i-1][j], d[i][j-1], d[i-2][j-2])
			default:
				d[i][j] = 1 + min(d[i-1][j], d[i][j-1], d[i-1][j-1])
			}
		}
	}
	return d[len(a)][len(b)]
}
