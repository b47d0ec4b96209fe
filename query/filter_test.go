package query_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/lcotdb/lcotdb/query"
	"github.com/lcotdb/lcotdb/record"
)

var sample = record.Meta{
	"nine": record.Int(9), "one": record.Float(1), "code": record.String("260"), "site": record.String("north pier"),
	"ok": record.Bool(true), "odd": record.String("a=b"), "blank": record.String(""), "name": record.String("nan"),
	"big": record.Int(1<<53 + 1),
}

func TestParsedFilters(t *testing.T) {
	for expression, want := range map[string]bool{
		"nine<10": true, "nine>10": false, "nine<=9": true, "nine>=9.5": false, "nine==09": true, "nine=+9": true,
		"one=1.0": true, "one!=1": false, "one>.5": true, "one='1'": false,
		"code=260": true, "code!=260": false, "code!=261": true, `code="260"`: true, "code<999": false, "code<'9'": true,
		" site = north pier ": true, "site>m": true, "site=North pier": false,
		"ok=true": true, "ok=TRUE": true, "ok!=false": true, "ok=1": false,
		"odd='a=b'": true, "blank=": true, "name=nan": true,
		"big=9007199254740993": true, "big=9007199254740992": false,
		"absent=1": false, "absent!=1": false, "absent<1": false,
	} {
		filter, err := query.Parse(expression)
		if err != nil || filter.Match("id", sample) != want {
			t.Errorf("%s: want %v (%v)", expression, want, err)
		}
	}
	for _, expression := range []string{"", "year", "=3", "a=>3", "a<>3", "a>1 and a<5", "a===1"} {
		if _, err := query.Parse(expression); err == nil {
			t.Errorf("%q was taken", expression)
		}
	}
}

func TestFiltersTakeEveryScalar(t *testing.T) {
	for i, filter := range []query.Filter{
		{}, query.And(), query.Not(query.Or()), query.Not(query.In[int]("nine")),
		query.Eq("nine", time.September), query.Eq("nine", uint8(9)), query.Eq("one", float32(1)), query.Eq("one", 1),
		query.Eq("ok", true), query.Eq("code", record.String("260")), query.Ne("code", 260),
		query.In("site", "south", "north pier"), query.Not(query.Eq("absent", 1)),
		query.Func(func(id string, meta record.Meta) bool { return id == "id" && len(meta) == len(sample) }),
	} {
		if !filter.Match("id", sample) || query.Not(filter).Match("id", sample) {
			t.Errorf("filter %d does not pass", i)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"a=1", "b >= 2.5e3", "c!='x'", "d<true", "=", `e="`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, expression string) {
		filter, err := query.Parse(expression)
		if filter.Match("id", nil) && (err != nil || !strings.HasPrefix(strings.TrimSpace(expression), "id")) {
			t.Errorf("%q passes a record without metadata", expression)
		}
	})
}

func ExampleParse() {
	filter, err := query.Parse("month < 10")
	fmt.Println(filter.Match("JFK/9", record.Meta{"month": record.Int(9)}), err)
	// Output: true <nil>
}
