package where

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/lcotdb/lcotdb/record"
)

var (
	errNoComparison = errors.New("write one comparison with = != < <= > or >=, such as year>=2013, or KEY in (a,b), KEY not in (a,b) or KEY like 'a%'")
	errSeveral      = errors.New("give each comparison as a filter of its own, or put a value that holds = < or > in quotes")
	errList         = errors.New("write one list, such as (a,b,c), with quotes around a value that is empty or holds a comma, a bracket or = < >")
	errPattern      = errors.New("put one pattern in quotes after like, such as 'JFK/%'")
)

var (
	symbolOperator = compile(`==|!=|<=|>=|[=<>]`)
	wordOperator   = compile(`(?i)^[\s\pZ]+(not[\s\pZ]+)?(?:(in)[\s\pZ]*\(|like(?:[\s\pZ]+|(['"])))`)
	joinedInQuotes = compile(`(?i)['"]\s*(\s(and|or)\s|&&|\|\|).*([=<>]|\slike)\s*['"]`)
	joinedInKey    = compile(`(?i)\s(in\s*\(.*\)|like\s+\S+)\s+(and|or)\s`)
	dateStart      = compile(`^\d{1,4}[-/.: ]`)
	thousands      = compile(`^[-+]?[1-9]\d{0,2}(([ ']\d{3})+(\.\d*)?|(,\d{3})+\.\d+)$`)
)

// compile compiles at first use, so that programs start no slower for linking this package.
func compile(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}

// Parse reads one condition. Its error quotes the expression.
func Parse(expression string) (*Condition, error) {
	c, err := parse(strings.TrimSpace(expression))
	if err == nil && strings.ContainsAny(c.Key, `(%`) && joinedInKey().MatchString(c.Key) {
		err = errSeveral
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read the filter %.200q: %w", expression, err)
	}
	c.Expression = expression
	return c, nil
}

// parse takes a word for an operator only if a whole list or pattern follows it,
// so a key may hold the words, as in "rain in (mm)>5".
func parse(text string) (*Condition, error) {
	if !utf8.ValidString(text) {
		return nil, errors.New("it is not UTF-8; convert it")
	}
	symbol, beforeSymbol := symbolOperator().FindStringIndex(text), text
	if symbol != nil {
		beforeSymbol = text[:symbol[0]]
	}
	var wordErr error
	for at, r := range beforeSymbol {
		if !unicode.IsSpace(r) {
			continue
		}
		if match := wordOperator().FindStringSubmatch(text[at:]); match != nil {
			c := &Condition{Key: text[:at], Negated: match[1] != ""}
			if rest := match[3] + text[at+len(match[0]):]; match[2] != "" {
				wordErr = c.readList(rest)
			} else {
				wordErr = c.readPattern(rest)
			}
			if wordErr == nil {
				return c, nil
			}
		}
	}
	// After a bracket or a quote that is still open, the symbol is no operator either.
	isEnclosed := strings.Count(beforeSymbol, "(") > strings.Count(beforeSymbol, ")") || strings.ContainsAny(beforeSymbol, `'"`)
	if symbol == nil || symbol[0] == 0 || wordErr != nil && isEnclosed {
		return nil, cmp.Or(wordErr, errNoComparison)
	}
	operator := text[symbol[0]:symbol[1]]
	c := &Condition{Key: strings.TrimSpace(beforeSymbol), Op: orderedOps[operator], Negated: operator == "!="}
	return c, c.readValue(text[symbol[1]:])
}

var orderedOps = map[string]Op{"<": Less, "<=": AtMost, ">": Greater, ">=": AtLeast}

// readValue reads what follows a symbol. Between its outer quotes, a value is
// taken as it stands.
func (c *Condition) readValue(text string) error {
	if strings.IndexAny(text, "=<>") == 0 {
		return errNoComparison
	}
	text = strings.TrimSpace(text)
	if n := len(text); n >= 2 && isQuote(text[0]) && text[0] == text[n-1] {
		if inside := text[1 : n-1]; strings.Contains(inside, text[:1]) && joinedInQuotes().MatchString(inside) {
			return errSeveral
		}
		c.add(quoted(text[1 : n-1]))
		return nil
	}
	l := unquoted(text)
	switch {
	case strings.ContainsAny(text, "=<>"):
		return errSeveral
	case c.IsOrdered() && isAmbiguousDate(text):
		return errors.New("write the date with its year first, such as 2024-01-31, or put text in quotes")
	case c.IsOrdered() && l.IsNumbersWithCommas():
		return errors.New("write a number with a decimal point and no commas, or put text in quotes")
	}
	c.add(l)
	return nil
}

// readList reads what follows the opening bracket. It allows a last comma, as
// Python prints one. An empty list is refused, since after "not in" it would pass all.
func (c *Condition) readList(rest string) error {
	for {
		rest = strings.TrimSpace(rest)
		if rest == ")" && len(c.Literals) > 0 {
			return nil
		}
		if text, after, ok := cutQuoted(rest); ok {
			c.add(quoted(text))
			rest = strings.TrimSpace(after)
		} else if end := strings.IndexAny(rest, ",()=<>"); end > 0 && !isQuote(rest[0]) {
			c.add(unquoted(strings.TrimSpace(rest[:end])))
			rest = rest[end:]
		} else {
			return errList
		}
		if after, ok := strings.CutPrefix(rest, ","); ok {
			rest = after
		} else if rest != ")" {
			return errList
		}
	}
}

// readPattern takes a single word without quotes, which a shell may have removed.
func (c *Condition) readPattern(rest string) error {
	text, after, ok := cutQuoted(rest)
	if !ok && !strings.ContainsAny(rest, `'"=<>`) && !strings.ContainsFunc(rest, unicode.IsSpace) {
		text, ok = rest, true
	}
	if !ok || after != "" {
		return errPattern
	}
	c.Op, c.Pattern = Like, parsePattern(text)
	return nil
}

// cutQuoted reads the text in quotes at the start of s. As in SQL, the quote is
// doubled where the text holds it.
func cutQuoted(s string) (text, after string, ok bool) {
	for end := 1; end < len(s) && isQuote(s[0]); end++ {
		if s[end] != s[0] {
			continue
		}
		if end++; end == len(s) || s[end] != s[0] {
			return strings.ReplaceAll(s[1:end-1], s[:1]+s[:1], s[:1]), s[end:], true
		}
	}
	return "", "", false
}

func isQuote(c byte) bool { return c == '"' || c == '\'' }

func quoted(text string) Literal { return Literal{Operand{Text: text, HasText: true}, true} }

// unquoted leaves an ambiguous date, such as 01/02/2024, as text.
func unquoted(text string) Literal {
	l := Literal{Operand: Operand{Text: text, HasText: true, Typed: typed(text)}}
	if t := timeOf(record.String(text)); !l.IsTyped() && !t.IsAmbiguous() {
		l.Time = t
	}
	return l
}

func isAmbiguousDate(text string) bool { return timeOf(record.String(text)).IsAmbiguous() }

// IsNumbersWithCommas reports whether l looks like 0,5 or 6,7,8, which is text,
// though it is more often meant as a fraction or a list.
func (l *Literal) IsNumbersWithCommas() bool {
	return !l.Quoted && strings.Contains(l.Text, ",") && strings.Trim(l.Text, "0123456789,-") == ""
}

// typed reads a boolean or a decimal number, or returns the zero Value. Go's
// other forms of numbers (inf, nan, 0x10, 1_000) are more likely to be names.
func typed(text string) (value record.Value) {
	if isTrue := strings.EqualFold(text, "true"); isTrue || strings.EqualFold(text, "false") {
		return record.Bool(isTrue)
	}
	if strings.ContainsAny(text, ":/") { // a quick way out for most dates
		return value
	}
	text = strings.Map(plainDigit, strings.TrimSpace(strings.TrimSuffix(text, "%")))
	if strings.ContainsAny(text, " ',") && thousands().MatchString(text) {
		text = strings.NewReplacer(" ", "", "'", "", ",", "").Replace(text)
	}
	if strings.Trim(text, "0123456789+-.eE") != "" || value.UnmarshalJSON([]byte(text)) != nil {
		return record.Value{}
	}
	return value
}

// plainDigit undoes typographic minus signs and full-width characters.
func plainDigit(r rune) rune {
	switch {
	case r == '−' || r == '–':
		return '-'
	case r >= '＋' && r <= '９':
		return r - '０' + '0'
	}
	return r
}
