package where

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/lcotdb/lcotdb/internal/values/timestamp"
	"github.com/lcotdb/lcotdb/record"
)

func mustParse(t *testing.T, expression string) *Condition {
	t.Helper()
	c, err := Parse(expression)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// describe writes a condition as key|operator|literal|..., with each literal as the type that it has.
func describe(c *Condition) string {
	parts := []string{c.Key, map[bool]string{true: "not "}[c.Negated] + [...]string{"=", "<", "<=", ">", ">=", "like"}[c.Op]}
	for _, l := range c.Literals {
		switch {
		case l.IsTyped():
			parts = append(parts, "#"+l.Typed.String())
		case l.IsTime():
			parts = append(parts, "@"+l.Text)
		default:
			parts = append(parts, l.Text)
		}
	}
	if c.Op == Like {
		parts = append(parts, c.Pattern.Prefix())
	}
	return strings.Join(parts, "|")
}

func TestParse(t *testing.T) {
	for expression, want := range map[string]string{
		" a b >= 2.50 ": "a b|>=|#2.5", "a==TRUE": "a|=|#true", "a!=": "a|not =|", "a!b=!c": "a!b|=|!c", "a='1'": "a|=|1", "a=a,b": "a|=|a,b", "a=6,7": "a|=|6,7",
		"a>−5": "a|>|#-5", "a>50%": "a|>|#50", "a>1,234.5": "a|>|#1234.5", "a>１２": "a|>|#12", "a=nan": "a|=|nan", "a=0x10": "a|=|0x10",
		"a<2024-01-31T08:00Z": "a|<|@2024-01-31T08:00Z", "a<20240131": "a|<|#20240131", "a=01/02/2024": "a|=|01/02/2024", "a<'1.2.10'": "a|<|1.2.10",
		`a='it''s'`: "a|=|it''s", `a="x" and y"`: `a|=|x" and y`,

		"a in (1, b c ,'2')": "a|=|#1|b c|2", "a NOT  IN(x,)": "a|not =|x", "a\tin\u00a0(true)": "a|=|#true", "a in (O'Hare,2024-01)": "a|=|O'Hare|@2024-01",
		`a in ('x,y', "(z)", '', 'it''s', 'b=c', ' ')`: "a|=|x,y|(z)||it's|b=c| ", "a in ('b in (c)')": "a|=|b in (c)",

		"id like 'JFK/%'": "id|like|JFK/", "id LIKE JFK/_": "id|like|JFK/", `a not like"x\%\\\y%"`: `a|not like|x%\\y`, "a like'a=''b%'": "a|like|a='b", "a like ''": "a|like|",

		"rain in (mm)>5": "rain in (mm)|>|#5", "rain in (mm) in (1,2)": "rain in (mm)|=|#1|#2", "in in (in)": "in|=|in", "logged in not in (1)": "logged in|not =|#1",
		"looks like rain=true": "looks like rain|=|#true", "looks like rain like 'y%'": "looks like rain|like|y", "like like like": "like|like|like", "login=1": "login|=|#1",
		"a=made in (x)": "a|=|made in (x)", "a=b like c": "a|=|b like c", "cannot in (1)": "cannot|=|#1", "not in (1)": "not|=|#1", "it's=1": "it's|=|#1",
	} {
		if got := describe(mustParse(t, expression)); got != want {
			t.Errorf("%s: got %s, want %s", expression, got, want)
		}
	}
	for cure, expressions := range map[string][]string{
		"write one comparison": {"", "a", "=1", "a=>1", "a<>1", "a in 1,2", "a in [1]", "in (1)", "a like", "a not"},
		"of its own":           {"a>1 and a<5", "a in (1) or b=2", "a like x% AND b in (2)", "a!='x' and b='y'", `a="x" || a="y"`},
		"write one list":       {"a in ()", "a not in (,)", "a in (1,,2)", "a in (1", "a in (1))", "a in ((1))", "a in ('x)", "a in ('x'y)", "a in (b=c)", "a in (1) x"},
		"one pattern":          {"a like 'x", "a like x y", "a like 'x' escape '!'", "a like 'x' or b='y'"},
		"year first":           {"a<01/02/2024"},
		"decimal point":        {"a>0,5"},
		"UTF-8":                {"a=\xff"},
	} {
		for _, expression := range expressions {
			if _, err := Parse(expression); err == nil || !strings.Contains(err.Error(), cure) {
				t.Errorf("%q: got %v, want an error with %q", expression, err, cure)
			}
		}
	}
}

func TestPatternsMatchAsRegularExpressionsDo(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pieces := [][2]string{{"%", ".*"}, {"_", "."}, {`\%`, "%"}, {`\_`, "_"}, {`\\`, `\\`}, {`\a`, `\\a`}, {"a", "a"}, {"é", "é"}, {"🌀", "🌀"}, {".", `\.`}}
	characters := []rune("aaA%_\\é🌀\n.")
	matches := 0
	for range 1000 {
		var pattern, expression string
		for range random.IntN(5) {
			piece := pieces[random.IntN(1+random.IntN(len(pieces)))]
			pattern, expression = pattern+piece[0], expression+piece[1]
		}
		p, want := parsePattern(pattern), regexp.MustCompile("(?s)^"+expression+"$")
		for range 30 {
			var text string
			for range random.IntN(5) {
				text += string(characters[random.IntN(len(characters))])
			}
			if got := p.Match(text); got != want.MatchString(text) || got && !strings.HasPrefix(text, p.Prefix()) {
				t.Fatalf("%q like %q: got %v, with the prefix %q", text, pattern, got, p.Prefix())
			} else if got {
				matches++
			}
		}
	}
	if matches < 1000 {
		t.Errorf("only %d texts matched", matches)
	}
}

func TestDatesAndTimes(t *testing.T) {
	// For each stored value and literal, whether the value is before, at or after it.
	for _, c := range []struct{ value, sign, literal string }{
		{"25/12/2023", "<", "2024-01-01"}, {"12/25/2023", "=", "25 Dec 2023"}, {"2024-01-31 08:00", "=", "2024-01-31"}, {"2024-1-5", "<", "2024-01-10"},
		{"2024-01-31 08:00", "=", "2024-01"}, {"2024-01", "=", "2024-01-01"}, {"2024-01-31", "<", "2024-01-31 00:01"}, {"2024-01-31 24:00", "=", "2024-02-01 00:00"},
		{"2024-01-31T23:30:00-05:00", ">", "2024-02-01T00:00:00Z"}, {"2024-01-31T10:30:00-05:00", "<", "2024-02-01T00:00:00Z"},
		{"2024-01-01T05:29:59.123456789+05:30", "=", "2023-12-31T23:59:59.123456789Z"}, {"2024-01-31T23:30-05:00", "=", "2024-01-31"},
		{"2024-01-31T23:30-05:00", "=", "2024-01-31 23:30"}, {"2024-01-31 23:30", "=", "2024-01-31T23:30+09:00"},
		{"9:05", "<", "10:00"}, {"2024-01-31 6:00 PM", "=", "18:00"}, {"2024-01-31T23:30-05:00", "=", "04:30Z"}, {"2024-01-31", "<", "00:01"},
	} {
		for _, operator := range []string{"<", "<=", "=", ">=", ">", "!="} {
			want := strings.Contains(operator, c.sign)
			if operator == "!=" {
				want = c.sign != "="
			}
			if got, err := mustParse(t, "t"+operator+c.literal).MatchAlone(Stored{Value: record.String(c.value)}); got != want || err != nil {
				t.Errorf("%s %s %s: got %v, %v", c.value, operator, c.literal, got, err)
			}
		}
	}
}

func surveyOf(t *testing.T, expression string, values ...any) *Survey {
	s := mustParse(t, expression).Survey()
	for _, value := range values {
		switch value := value.(type) {
		case int:
			s.Add(Stored{Value: record.Int(int64(value))})
		case bool:
			s.Add(Stored{Value: record.Bool(value)})
		case string:
			s.Add(Stored{Value: record.String(value)})
		}
		if s.IsDone() {
			break
		}
	}
	return s
}

func TestTheOrderOfDayAndMonth(t *testing.T) {
	for _, c := range []struct {
		expression string
		values     []any
		order      timestamp.DateOrder
		refusal    string
	}{
		{"d<2024-01-01", []any{"03/06/2024", "25/12/2023", "2024-01-31"}, timestamp.DayFirst, ""},
		{"d<2024-01-01", []any{"03/06/2024", "12/25/2023"}, timestamp.MonthFirst, ""},
		{"d (MM/DD/YYYY)<2024-01-01", []any{"03/06/2024"}, timestamp.MonthFirst, ""},
		{"d<2024-01-01", []any{"05/05/2024", "3 Jun 2024"}, timestamp.UnknownOrder, ""},
		{"d<2024-01-01", []any{"03/06/2024", "2024-01-31", "25 Dec 2023"}, 0, `"03/06/2024" could have the day or the month first`},
		{"d<2024-01-01", []any{"25/12/2023", "12/25/2023"}, 0, "different orders"},
		{"d!=2024-06-03", []any{"03/06/2024"}, 0, "could have"},
		{"d=2024-06-03", []any{"03/06/2024", "25/12/2023", "12/25/2023"}, 0, "different orders"},
		{"d=2024-07-01", []any{"03/06/2024", "25/12/2023", "12/25/2023"}, timestamp.UnknownOrder, ""},
		{"d>12:00", []any{"03/06/2024 13:00"}, timestamp.UnknownOrder, ""},
	} {
		for range 2 {
			order, err := surveyOf(t, c.expression, c.values...).Order()
			if order != c.order || (err != nil) != (c.refusal != "") || !strings.Contains(fmt.Sprint(err), c.refusal) {
				t.Errorf("%s on %q: got %d, %v", c.expression, c.values, order, err)
			}
			slices.Reverse(c.values)
		}
	}
}

func TestWarnings(t *testing.T) {
	keys := []string{"station", "month", "wind_speed"}
	for _, c := range []struct {
		expression string
		values     []any
		want       string // starts with ! if it is unsafe
	}{
		{"Station=Cape", nil, `did you mean "station"`}, {"mnoth=1", nil, `"month"?`}, {"Wind Speed>1", nil, `"wind_speed"?`}, {"ID=a", nil, `"id"?`},
		{"date:month=1", nil, `"month"?`}, {"height=1", nil, `the keys are ["month" "station" "wind_speed"]`},
		{"m!=6,7,8", []any{6, 7}, "!write m not in (6,7,8)"}, {"m=(6, 7)", []any{6}, "!write m in (6,7)"}, {"m in (6,x)", []any{6}, `!holds only numbers, and "x" is text`},
		{"m='6'", []any{6}, "!remove the quotes"}, {"m!=", []any{6}, "!only numbers"}, {"k=1", []any{true}, "!true or false"}, {"k!=5", []any{"Cape"}, "!is a number"},
		{"k<999", []any{"260"}, "!put it in quotes"}, {"d<2024", []any{"2024-01-31"}, "!holds only dates"}, {"d<2024-02-30", []any{"2024-01-31"}, "!write a date"},
		{"d!=01/02/2024", []any{"2024-01-31"}, "!write a date"}, {"d>12:00", []any{"2024-01-31"}, "!is a time of day"}, {"k<2024-01-01", []any{"x", 1}, "!numbers and text"},
		{"d<'2024-01-01'", []any{"25/12/2023"}, "!remove the quotes"}, {"k!=a,b", []any{"a", "c"}, "!write k not in (a,b)"}, {"k!='a','b'", []any{"a"}, "!not in (a,b)"},
		{"k not in (cape)", []any{"Cape"}, `!did you mean "Cape"`}, {"k like c%", []any{"Cape"}, "case matters"}, {"k not like C*", []any{"Cape"}, "!wildcards are % and _"},
		{"k=a,b", []any{"a"}, "write k in (a,b)"}, {"k in (x,cape)", []any{"Cape", "x"}, `did you mean "Cape"`},
		{"d<2024-01-01", []any{"2023-01-01", "unknown"}, `such as "unknown"`}, {"d<2024-01-01T00:00Z", []any{"2023-01-01 08:00"}, "without an offset"},
		{"d<2024-02-30", []any{"-", "25/12/2023"}, "!is no date or time"}, {"t>25:00", []any{"n/a", "9:30"}, "!is no date or time"}, {"k<100", []any{"007", "500", 260}, `such as "007", do not pass`},

		{"k=261", []any{"260"}, ""}, {"k=true", []any{"false"}, ""}, {"k>1", []any{"x", 2}, ""}, {"k!=a,b", []any{"a", "a,b"}, ""}, {"k!='a,b'", []any{"a"}, ""},
		{"k=cape", []any{"Cape", "cape"}, ""}, {"k like '1%'", []any{1}, ""}, {"d<2024-01-01", []any{20240131}, ""}, {"d<'2024-01-01'", []any{"2023-12-25"}, ""},
		{"k<5-A", []any{"4-B", "x"}, ""}, {"d<'2024-02-30'", []any{"-", "2024-01-31"}, ""}, {"k<100", []any{"500", 260}, ""},
		{"k like c%", []any{"Cape", "cove"}, ""}, {"k like x%", []any{"Cape"}, ""}, {"d=NA", []any{"2024-01-31"}, ""}, {"d!=01/02/2024", []any{"03/04/2024"}, ""},
	} {
		warnings := surveyOf(t, c.expression, c.values...).Warnings(keys)
		want, isUnsafe := strings.CutPrefix(c.want, "!")
		if len(warnings) != min(len(want), 1) || want != "" && (!strings.Contains(warnings[0].Text, want) || warnings[0].Unsafe != isUnsafe) {
			t.Errorf("%s on %v: got %+v, want %q", c.expression, c.values, warnings, c.want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"a=1", "b >= 2.5e3", "c!='x'", "d<2024-01-31T08:00Z", `e not in (1,'a''b',"c")`, `f like 'a\%_%'`, "g<=x"} {
		f.Add(seed, "a%b")
	}
	f.Fuzz(func(t *testing.T, expression, text string) {
		c, err := Parse(expression)
		if err != nil {
			return
		}
		v := Stored{record.String(strings.ToValidUTF8(text, "")), true}
		passes, err := c.MatchAlone(v)
		isInRange := slices.ContainsFunc(c.Ranges(), func(r Range) bool { return r.From <= v.String() && v.String() < r.To })
		if c.Key == "" || !isInRange && (passes != c.Negated || err != nil) {
			t.Errorf("%q has no key, or its ranges miss %q", expression, text)
		}
		s := c.Survey()
		s.Add(v)
		if _, orderErr := s.Order(); orderErr != nil && err == nil {
			t.Errorf("%q judges %q alone, and its survey does not: %v", expression, text, s.Warnings(nil))
		}
		s.Warnings(nil)
	})
}
