package query_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/testkit/countdown"
	"github.com/lcotdb/lcotdb/internal/testkit/dbtest"
	"github.com/lcotdb/lcotdb/query"
)

func parsed(expression string) query.Filter { return dbtest.Must(query.Parse(expression)) }

// A fact is what a made-up record's metadata was written from, so that the tests
// can judge it without the code under test.
type fact struct {
	id      string
	isBare  bool // the record has no metadata
	n       int
	site    string
	instant time.Time
	ownID   string // under the key id, unless empty
}

func (f fact) key() string { return cmp.Or(f.ownID, f.id) }

func (f fact) meta() lcotdb.Meta {
	if f.isBare {
		return nil
	}
	meta := lcotdb.Meta{
		"n": lcotdb.Int(int64(f.n)), "site": lcotdb.String(f.site), "day": lcotdb.String(f.instant.Format("02/01/2006")),
		"t": lcotdb.String(f.instant.Format(time.RFC3339)), "ymd": lcotdb.Int(int64(dbtest.Must(strconv.Atoi(f.instant.Format("20060102"))))),
		"mixed": []lcotdb.Value{lcotdb.Int(1), lcotdb.String("1"), lcotdb.Bool(true), lcotdb.Float(-1.5)}[f.n&3],
	}
	if f.ownID != "" {
		meta["id"] = lcotdb.String(f.ownID)
	}
	return meta
}

type filterCase struct {
	name   string
	filter query.Filter
	keep   func(fact) bool
}

func filterCases() []filterCase {
	var cases []filterCase
	onMeta := func(name string, filter query.Filter, keep func(fact) bool) {
		cases = append(cases, filterCase{name, filter, func(f fact) bool { return !f.isBare && keep(f) }})
	}
	onID := func(expression string, keep func(id string) bool) {
		cases = append(cases, filterCase{expression, parsed(expression), func(f fact) bool { return keep(f.key()) }})
	}
	noon := time.Date(2024, 2, 3, 12, 0, 0, 0, time.UTC)
	day := func(f fact) int { return cmp.Compare(f.instant.Format(time.DateOnly), "2024-02-03") }
	for _, op := range []struct {
		symbol string
		build  func(string, int) query.Filter
		signs  []int
	}{
		{"=", query.Eq[int], []int{0}}, {"!=", query.Ne[int], []int{-1, 1}}, {"<", query.Lt[int], []int{-1}},
		{"<=", query.Le[int], []int{-1, 0}}, {">", query.Gt[int], []int{1}}, {">=", query.Ge[int], []int{0, 1}},
	} {
		for literal, sign := range map[string]func(fact) int{
			"n 3":                    func(f fact) int { return cmp.Compare(f.n, 3) },
			"site pier":              func(f fact) int { return cmp.Compare(f.site, "pier") },
			"t 2024-02-03T12:00:00Z": func(f fact) int { return f.instant.Compare(noon) },
			"t 2024-02-03":           day, "day 2024-02-03": day, "ymd 3 Feb 2024": day,
		} {
			expression := strings.Replace(literal, " ", op.symbol, 1)
			onMeta(expression, parsed(expression), func(f fact) bool { return slices.Contains(op.signs, sign(f)) })
		}
		onMeta("built "+op.symbol, op.build("n", -2), func(f fact) bool { return slices.Contains(op.signs, cmp.Compare(f.n, -2)) })
		onID("id"+op.symbol+"JFK/30", func(id string) bool { return slices.Contains(op.signs, cmp.Compare(id, "JFK/30")) })
	}
	for expression, keep := range map[string]func(fact) bool{
		"n in (1,-3,99)":                    func(f fact) bool { return f.n == 1 || f.n == -3 },
		"site not in (pier,'a,b')":          func(f fact) bool { return f.site != "pier" && f.site != "a,b" },
		"site like 'p_er%'":                 func(f fact) bool { return f.site == "pier" || f.site == "pier 2" || f.site == "píer" },
		`site not like '%\%'`:               func(f fact) bool { return f.site != "50%" },
		"n like '-%'":                       func(f fact) bool { return f.n < 0 },
		"mixed=1":                           func(f fact) bool { return f.n&3 < 2 },
		"mixed!=1":                          func(f fact) bool { return f.n&3 >= 2 },
		"mixed!='1'":                        func(f fact) bool { return f.n&3 != 1 },
		"mixed<=1":                          func(f fact) bool { return f.n&3 == 0 || f.n&3 == 3 },
		"mixed like '%r%'":                  func(f fact) bool { return f.n&3 == 2 },
		"day not in (2024-02-03,2024-01,x)": func(f fact) bool { return day(f) != 0 && f.instant.Month() != time.January },
	} {
		onMeta(expression, parsed(expression), keep)
	}
	onMeta("Ne across kinds", query.Ne("mixed", 1), func(f fact) bool { return f.n&3 != 0 })
	onMeta("Lt on a date is on text", query.Lt("day", "2024"), func(f fact) bool { return f.instant.Day() <= 20 })
	onMeta("Ne on id is on metadata", query.Ne("id", "x"), func(f fact) bool { return f.ownID != "" })
	onID("id like 'JFK/%'", func(id string) bool { return strings.HasPrefix(id, "JFK/") })
	onID("id not like '%1'", func(id string) bool { return !strings.HasSuffix(id, "1") })
	onID("id in (1,JFK/3,own)", func(id string) bool { return id == "1" || id == "JFK/3" || id == "own" })
	onID("id not in (1,own)", func(id string) bool { return id != "1" && id != "own" })
	onID("id<100", func(id string) bool { n, err := strconv.Atoi(id); return err == nil && n < 100 })
	slices.SortFunc(cases, func(a, b filterCase) int { return cmp.Compare(a.name, b.name) })
	return cases
}

// combination joins cases, and a function that the index cannot answer, at random.
func combination(random *rand.Rand, cases []filterCase, depth int) filterCase {
	if depth == 0 {
		if random.IntN(4) > 0 {
			return cases[random.IntN(len(cases))]
		}
		isEven := func(id string) bool { return id[len(id)-1]%2 == 0 }
		return filterCase{"func", query.Func(func(id string, _ lcotdb.Meta) bool { return isEven(id) }), func(f fact) bool { return isEven(f.id) }}
	}
	a, b := combination(random, cases, depth-1), combination(random, cases, random.IntN(depth))
	return []filterCase{
		{"(" + a.name + " and " + b.name + ")", query.And(a.filter, b.filter), func(f fact) bool { return a.keep(f) && b.keep(f) }},
		{"(" + a.name + " or " + b.name + ")", query.Or(a.filter, b.filter), func(f fact) bool { return a.keep(f) || b.keep(f) }},
		{"not " + a.name, query.Not(a.filter), func(f fact) bool { return !a.keep(f) }},
	}[random.IntN(3)]
}

func passingIDs(t *testing.T, db *lcotdb.DB, filter query.Filter) (ids []string, err error) {
	for record, err := range db.Records(t.Context(), filter) {
		if err != nil {
			return nil, err
		}
		ids = append(ids, record.ID)
	}
	return ids, nil
}

func TestFilteredSearchesEqualAScan(t *testing.T) {
	random, ctx := dbtest.Random(1), t.Context()
	db := dbtest.Open(t, dbtest.Path(t), nil)
	model, facts := dbtest.NewModel(db.Space()), map[string]fact{}
	for _, count := range []int{600, 70, 9} { // segments of unlike sizes stay apart
		records := make([]lcotdb.Record, count)
		for i := range records {
			f := fact{id: []string{"", "JFK/", "é"}[random.IntN(3)] + strconv.Itoa(random.IntN(200)), isBare: random.IntN(10) == 0, n: random.IntN(12) - 5}
			f.site = []string{"pier", "pier 2", "píer", "Pier", "a,b", "50%", ""}[random.IntN(7)]
			f.instant = time.Date(2024, 2, 3, 12*(random.IntN(15)-7), 0, 0, 0, time.UTC).In(time.FixedZone("", 1800*(random.IntN(49)-24)))
			if !f.isBare && random.IntN(10) == 0 {
				f.ownID = "own"
			}
			facts[f.id], records[i] = f, lcotdb.Record{ID: f.id, Measure: dbtest.Measure(random), Meta: f.meta()}
		}
		dbtest.Check(t, db.Put(ctx, records...))
		model.Put(records...)
	}
	if segments := dbtest.Must(db.Info()).Segments; segments < 2 {
		t.Fatalf("there are %d segments", segments)
	}
	cases := filterCases()
	for range 100 {
		cases = append(cases, combination(random, cases, 2))
	}
	for _, c := range cases {
		search := dbtest.Search{Measure: dbtest.Measure(random), K: []int{3, lcotdb.All}[random.IntN(2)], Keep: func(r lcotdb.Record) bool { return c.keep(facts[r.ID]) }}
		var want []string
		for id, f := range facts {
			if c.keep(f) {
				want = append(want, id)
			}
			if !strings.Contains(c.name, "day") && c.filter.Match(id, f.meta()) != c.keep(f) {
				t.Fatalf("%s: Match is wrong on %+v", c.name, f)
			}
		}
		slices.Sort(want)
		if got := dbtest.Must(passingIDs(t, db, c.filter)); !slices.Equal(got, want) {
			t.Fatalf("%s: got %d records, want %d", c.name, len(got), len(want))
		}
		dbtest.SameHits(t, dbtest.Must(db.Nearest(ctx, search.Measure, search.K, query.Where(c.filter))), model.Scan(search))
	}
}

func withValue(id string, value lcotdb.Value) lcotdb.Record {
	return lcotdb.Record{ID: id, Measure: dbtest.Measure(dbtest.Random(1)), Meta: lcotdb.Meta{"v": value}}
}

func dated(id, date string) lcotdb.Record { return withValue(id, lcotdb.String(date)) }

func TestTheOrderOfDatesComesFromAllLiveRecords(t *testing.T) {
	ctx, db := t.Context(), dbtest.Open(t, dbtest.Path(t), nil)
	early := parsed("v<2024-04-01") // reused, so that what it remembers of one snapshot must not serve the next
	want := func(want string) {
		t.Helper()
		ids, err := passingIDs(t, db, early)
		_, searchErr := db.Nearest(ctx, dated("", "").Measure, 1, query.Where(query.Not(early)))
		if got := fmt.Sprint(ids, err); !strings.Contains(got, want) || (err == nil) != (searchErr == nil) {
			t.Fatalf("got %s, and from a search %v; want %s", got, searchErr, want)
		}
	}
	dbtest.Check(t, db.Put(ctx, append(dbtest.Records(dbtest.Random(1), 0, 300), dated("dmy", "25/12/2023"))...))
	dbtest.Check(t, db.Put(ctx, dated("either", "03/06/2024")))
	want("[dmy] <nil>")
	dbtest.Check(t, db.Put(ctx, dated("mdy", "12/25/2023")))
	want("different orders")
	dbtest.Must(db.Delete(ctx, "dmy"))
	want("[either mdy] <nil>")
	dbtest.Check(t, db.Put(ctx, dated("mdy", "2023-12-25")))
	want("could have the day or the month first")
	if deleted, err := db.DeleteWhere(ctx, early); deleted != 0 || err == nil {
		t.Errorf("deleted %d records, with the error %v", deleted, err)
	}
	if either := dated("", "03/06/2024").Meta; early.Match("", either) || query.Not(early).Match("", either) || !query.Or(early, query.And()).Match("", either) {
		t.Error("Match guessed the order, or failed where it does not matter")
	}
}

func TestADeletionReadsDatesAsTheBatchLeftThem(t *testing.T) {
	ctx, db := t.Context(), dbtest.Open(t, dbtest.Path(t), nil)
	dbtest.Check(t, db.Put(ctx, append(dbtest.Records(dbtest.Random(1), 0, 600), dated("dmy", "25/12/2023"))...))
	dbtest.Check(t, db.Put(ctx, append(dbtest.Records(dbtest.Random(1), 600, 70), dated("mdy", "12/25/2023"), dated("june", "03/06/2024"))...))
	summary, err := db.Write(ctx, func(b *lcotdb.Batch) error {
		return cmp.Or(b.Delete("mdy"), b.Put(dated("january", "06/01/2024")), b.DeleteWhere(parsed("v<2024-04-01")))
	})
	if ids, _ := passingIDs(t, db, parsed("v like '%'")); err != nil || summary.Deleted != 3 || !slices.Equal(ids, []string{"june"}) {
		t.Errorf("deleted %d records and kept %q, with the error %v", summary.Deleted, ids, err)
	}
}

func TestNumbersComeBackFromTheIndex(t *testing.T) {
	db := dbtest.Open(t, dbtest.Path(t), nil)
	values := []lcotdb.Value{lcotdb.Bool(false), lcotdb.Int(0), lcotdb.Float(-0.1), lcotdb.Float(5e-324), lcotdb.Float(0x1p63), lcotdb.Float(-math.MaxFloat64)}
	for _, n := range []int64{1, 1<<53 + 1, 1<<62 + 513, math.MaxInt64 - 1, math.MaxInt64} {
		values = append(values, lcotdb.Int(n), lcotdb.Int(-n-1))
	}
	for _, value := range values {
		dbtest.Check(t, db.Put(t.Context(), withValue(value.String(), value)))
		if ids, err := passingIDs(t, db, parsed("v like "+value.String())); !slices.Equal(ids, []string{value.String()}) {
			t.Errorf("%v: got %q, %v", value, ids, err)
		}
	}
}

func TestTheFilterOfAnErrorPassesNothing(t *testing.T) {
	ctx, db, stored := t.Context(), dbtest.Open(t, dbtest.Path(t), nil), dated("a", "x")
	bad, parseErr := query.Parse("v")
	for range 2 { // on an empty database, and then with a record
		for i, filter := range []query.Filter{bad, query.Not(bad), query.Or(query.And(), bad), query.Not(query.And(query.Or(), bad))} {
			_, searchErr := db.Nearest(ctx, stored.Measure, 1, query.Where(query.And()), query.Where(filter))
			_, deleteErr := db.DeleteWhere(ctx, filter)
			_, readErr := passingIDs(t, db, filter)
			_, checkErr := db.CheckFilter(ctx, filter)
			for _, err := range []error{searchErr, deleteErr, readErr, checkErr} {
				if !errors.Is(err, parseErr) || filter.Match(stored.ID, stored.Meta) {
					t.Errorf("filter %d passes a record, or gives the error %v", i, err)
				}
			}
		}
		dbtest.Check(t, db.Put(ctx, stored))
	}
}

func TestCheckFilter(t *testing.T) {
	ctx, db := t.Context(), dbtest.Open(t, dbtest.Path(t), nil)
	gone := lcotdb.Record{ID: "gone", Measure: dated("", "").Measure, Meta: lcotdb.Meta{"n": lcotdb.String("x"), "old": lcotdb.Int(1)}}
	dbtest.Check(t, db.Put(ctx, append(dbtest.Records(dbtest.Random(1), 0, 300), gone)...))
	dbtest.Check(t, db.Put(ctx, dated("a", "Cape")))
	dbtest.Must(db.Delete(ctx, "gone"))
	for want, filter := range map[string]query.Filter{
		`[]`: query.And(parsed("n in (1,999)"), parsed("id=a"), parsed("id>5"), query.In("v", "Cape", "x"), query.Func(func(string, lcotdb.Meta) bool { return true })),
		`[{old=1: no record has the key "old"; the keys are ["n" "v"] false}]`:                     parsed("old=1"),
		`[{N>1: no record has the key "N"; did you mean "n"? false}]`:                              query.Not(query.Gt("N", 1)),
		`[{n!=x: the key "n" holds only numbers, and "x" is text true}]`:                           parsed("n!=x"),
		`[{n in [x y]: the key "n" holds only numbers, and "x" is text true}]`:                     query.In("n", "x", "y"),
		`[{v=cape: no record has the value "cape", and case matters; did you mean "Cape"? false}]`: parsed("v=cape"),
	} {
		if got := fmt.Sprint(dbtest.Must(db.CheckFilter(ctx, filter))); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestCheckFilterFindsNumbersAsTextInLaterSegments(t *testing.T) {
	ctx, db := t.Context(), dbtest.Open(t, dbtest.Path(t), nil)
	dbtest.Check(t, db.Put(ctx, dbtest.Records(dbtest.Random(1), 0, 300)...))
	dbtest.Check(t, db.Put(ctx, lcotdb.Record{ID: "padded", Measure: dated("", "").Measure, Meta: lcotdb.Meta{"n": lcotdb.String("007")}}))
	if segments := dbtest.Must(db.Info()).Segments; segments != 2 {
		t.Fatalf("the file has %d segments, and this test needs 2", segments)
	}
	const want = `[{n<10: numbers that are stored as text, such as "007", do not pass false}]`
	if got := fmt.Sprint(dbtest.Must(db.CheckFilter(ctx, parsed("n<10")))); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestAFilterStopsWithItsContextAndRemembersNoPartOfAnAnswer(t *testing.T) {
	records := dbtest.Records(dbtest.Random(1), 0, 300)
	for i := range records {
		records[i].Meta = lcotdb.Meta{"name": lcotdb.String(fmt.Sprint("site ", i))}
	}
	db := dbtest.Open(t, dbtest.Path(t), nil)
	dbtest.Check(t, db.Put(t.Context(), records...))
	for name, count := range map[string]func(context.Context, query.Filter) (int, error){
		"Nearest": func(ctx context.Context, f query.Filter) (int, error) {
			hits, err := db.Nearest(ctx, records[0].Measure, lcotdb.All, query.Where(f))
			return len(hits), err
		},
		"Sample": func(ctx context.Context, f query.Filter) (int, error) {
			_, passed, err := db.Sample(ctx, 0, f)
			return passed, err
		},
	} {
		for _, expression := range []string{"name like '%7'", "id like '%7'"} {
			filter := parsed(expression)
			if _, err := count(countdown.New(t.Context(), 100), filter); !errors.Is(err, context.Canceled) {
				t.Errorf("%s, %s: got %v", name, expression, err)
			}
			if got := dbtest.Must(count(t.Context(), filter)); got != 30 {
				t.Errorf("%s, %s: %d records pass after an interruption, and not 30", name, expression, got)
			}
		}
	}
	if deleted, err := db.DeleteWhere(countdown.New(t.Context(), 100), parsed("name like '%7'")); !errors.Is(err, context.Canceled) {
		t.Errorf("DeleteWhere: got %d, %v", deleted, err)
	}
	if _, err := db.CheckFilter(countdown.New(t.Context(), 100), parsed("name>2024-01-01")); !errors.Is(err, context.Canceled) {
		t.Errorf("CheckFilter: got %v", err)
	}
}
