package server

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/api"
	"github.com/lcotdb/lcotdb/internal/testkit/dbtest"
	"github.com/lcotdb/lcotdb/lcot"
)

func libraryHits(hits []api.Hit) (all []lcotdb.Hit) {
	for _, hit := range hits {
		all = append(all, lcotdb.Hit{ID: hit.ID, Distance: lcot.Angle(hit.Distance), Rotation: lcot.Angle(hit.Rotation), Meta: hit.Meta})
	}
	return all
}

func TestPagesOfHitsEqualAScan(t *testing.T) {
	f := newFixture(t, 300, nil)
	model, random := dbtest.NewModel(f.db.Space(), f.records...), dbtest.Random(2)
	for i := range 12 {
		m, exact := dbtest.Measure(random), i%2 == 0
		var got []api.Hit
		for offset := 0; offset < 21; offset += 7 {
			request := api.Query{
				Search: api.Search{K: new(7), Offset: offset, Exact: exact, Where: []string{"n>=100"}},
				From:   []json.RawMessage{[]byte(asJSON(m))}, Unit: api.Unit(lcot.Turns), Records: true,
			}
			got = append(got, decoded[api.Hits](f.do("POST /v1/query", asJSON(request))).Hits...)
		}
		keep := func(r lcotdb.Record) bool { return r.Meta["n"].Compare(lcotdb.Int(100)) >= 0 }
		dbtest.SameHits(t, libraryHits(got), model.Scan(dbtest.Search{Measure: m, K: 21, Exact: exact, Keep: keep}))
		for rank, hit := range got {
			if record := bytes.TrimSpace(f.do("GET /v1/records/"+hit.ID+"?unit=turn", "").body); hit.Rank != rank+1 || !bytes.Equal(hit.Record, record) {
				t.Fatalf("hit %d has the rank %d and the record %s, want %s", rank+1, hit.Rank, hit.Record, record)
			}
		}
	}
}

func TestSpellingsOfOneQuery(t *testing.T) {
	f := newFixture(t, 50, nil)
	for plain, others := range map[string][]string{
		`{"bins":[3,0,1,8],"k":2}`: {
			`{"hist":"3,0,1,8","k":2.0,"radius":null}`, "\ufeff {\r\n\"\\u0062ins\" : [ 3 ,\n0, 1.0, 8E0 ] , \"k\":2e0 }\n", `{"bins":[[3,0,1,8]],"k":2,"where":[]}`,
			`{"bins":["3","0","1","8"],"k":2,"unit":360}`, `{"bins":[3,0,1,8],"first-edge":0,"k":2}`, `{"from":[{"id":"hist","bins":[3,0,1,8],"meta":{"a":1}}],"k":2}`,
		},
		`{"angles":[0,90,90],"any-rotation":true}`:      {`{"angles":["N","E",90],"any_rotation":true}`, `{"angles":[360,90],"weights":[1,2],"any-rotation":true}`},
		`{"bins":[1,2],"centered":true}`:                {`{"bins":[1,2],"first_edge":-90}`},
		`{"id":"` + f.records[1].ID + `","exact":true}`: {`{"id":["` + f.records[1].ID + `"],"metric":"LCOT"}`},
	} {
		want := f.do("POST /v1/query", plain).want(200, `"rank":2`).body
		for _, other := range others {
			f.do("POST /v1/query", other).want(200, string(want))
		}
	}
	f.do("POST /v1/query", `{"from":[]}`).want(200, `{"hits":[],"counts":[]}`)
	f.do("POST /v1/query", `{"angles":[[10],[20]],"k":3}`).want(200, `"counts":[3,3]`)
	f.do("POST /v1/query", `{"angles":[10],"where":"m=1"}`).want(200, `{"hits":[],"warnings":["m=1: no record has the key`)
	f.do("POST /v1/query", `{"from":[{"angles":[1,2],"masses":[3,1]}]}`).want(200, `"warnings":["the keys [\"masses\"] were ignored`)
}

func TestBadQueries(t *testing.T) {
	f := newFixture(t, 20, nil)
	many := func(item string, n int) string { return "[" + strings.Repeat(item+",", n-1) + item + "]" }
	for body, want := range map[string]string{
		``: "must be a JSON object", `[1,2]`: "must be a JSON object", `{`: "broken JSON", `{"bins":[1,]}`: "broken JSON",
		`{"bins":[1]}{"k":1}`: "broken JSON", `{"bins":[NaN]}`: "broken JSON",
		"{\"id\":\"caf\xe9\"}": "UTF-8", "{\x00}\x00": "UTF-8",
		`{}`: "exactly one", `{"id":"1","bins":[1]}`: "exactly one", `{"bins":[1],"angles":[1]}`: "exactly one",
		`{"bins":[1],"top":3}`: `unknown key "top"`, `{"bins":[1],"any-rotation":true,"any_rotation":false}`: "twice",
		`{"from":"winds.csv"}`: "reads no files", `{"from":["winds.csv"]}`: "reads no files", `{"bins":[1],"plot":"hits.svg"}`: "no file is written",
		`{"bins":[]}`: `"hist"`, `{"bins":[0,0]}`: `"hist"`, `{"bins":[1,-1]}`: `"hist"`, `{"bins":[1,null]}`: `"hist"`, `{"bins":[1e999]}`: `"hist"`,
		`{"bins":{}}`: "list of numbers", `{"bins":[1,[2]]}`: "list of numbers", `{"bins":[[1],2]}`: "list of numbers", `{"angles":["1,2","3"]}`: "list of lists",
		`{"angles":[999]}`: `check "unit"`, `{"from":[{"bins":[1]},{"angles":[999]}]}`: "query 2: the angle 999", `{"from":[{"bins":[1],"cells":4}]}`: "4 cells",
		`{"angles":[1,2],"weights":[1]}`: "2 angles but 1 weights", `{"angles":[1],"bins":0}`: "from 1 to", `{"id":"1","weights":[1]}`: `"weights" go with`,
		`{"angles":[[1],[2]],"weights":[[1],[2]]}`: `give "from"`,
		`{"id":[null]}`: "give a string", `{"id":"1","mutual":true}`: `needs "from"`, `{"id":"1","centered":true}`: "how to read bins",
		`{"bins":[1],"k":0}`: `"k" must be at least 1`, `{"bins":[1],"k":1.5}`: "whole number", `{"bins":[1],"k":"5"}`: "whole number",
		`{"bins":[1],"k":10001}`: "limit is 10000", `{"bins":[1],"offset":2147483647}`: "100000", `{"bins":[1],"offset":-1}`: "zero or more",
		`{"bins":[1],"radius":-1}`: "zero or more", `{"bins":[1],"ratio":0}`: "above 0", `{"bins":[1],"checks":5,"exact":true}`: "default metric",
		`{"bins":[1],"metric":"l2"}`: "embedding, lcot, cot", `{"bins":[1],"exact":true,"metric":"cot"}`: "leave one out", `{"bins":[1],"exact":1}`: "true or false",
		`{"bins":[1],"unit":"furlong"}`: `"unit"`, `{"bins":[1],"where":"n"}`: `"where"`, `{"bins":[1],"output":"xml"}`: "json or csv", `{"bins":[1],"math":true}`: `needs "plot"`,
		`{"bins":[1],"where":` + many(`"n=1"`, api.MaxFilters+1) + `}`: "limit of 64",
		`{"bins":` + many("[1]", api.MaxBatch+1) + `}`:                 "limit of 4096",
		`{"id":` + many("1", api.MaxBatch+1) + `}`:                     "limit of 4096",
		`{"from":` + many("{}", api.MaxBatch+1) + `}`:                  "limit of 4096",
		`{"bins":` + many("[1]", 11) + `,"k":10000}`:                   "100000",
	} {
		f.do("POST /v1/query", body).want(400, want)
	}
	if got := f.do("POST /v1/query", `{"bins":[1],"where":"n"}`); !bytes.Contains(got.body, []byte("year>=2013")) {
		t.Errorf("the example is unreadable in %s", got.body)
	}
	f.do("POST /v1/query", `{"id":"absent"}`).want(404, `"absent"`)
	f.do("POST /v1/query?k=3", `{"bins":[1]}`).want(400, `unknown parameter "k"`)
	f.do("GET /v1/query", "").want(405, "takes POST")
	f.do("GET /v2/info", "").want(404, "openapi.json")
}

func TestRadiusIsNeverCutShort(t *testing.T) {
	f := newFixture(t, 101, nil)
	batch := `{"bins":[` + strings.Repeat("[1],", 999) + `[1]],"radius":360` // which leaves room for 100 hits each
	f.do("POST /v1/query", batch+`}`).want(400, `"radius" holds too many hits`)
	f.do("POST /v1/query", batch+`,"k":1}`).want(200, `"query":"hist/1000"`)
	if hits := decoded[api.Hits](f.do("POST /v1/query", `{"bins":[1],"radius":360}`)).Hits; len(hits) != 101 {
		t.Errorf("a radius alone gave %d hits, want all 101", len(hits))
	}
}

func TestAFilterSeesEachWrite(t *testing.T) {
	f := newFixture(t, 0, &Options{Write: true})
	const search = `{"bins":[1],"where":"seen>=2024-02"}`
	f.do("POST /v1/records", `{"id":"a","bins":[1]}`).want(200, "")
	f.do("POST /v1/query", search).want(200, `{"hits":[],"warnings":["seen>=2024-02: no record has the key`)
	f.do("POST /v1/records", `{"id":"a","bins":[1],"meta":{"seen":"2024-03-01"}}`).want(200, "")
	f.do("POST /v1/query", search).want(200, `{"seen":"2024-03-01"}}]}`)
	f.do("POST /v1/records", `{"id":"a","bins":[1],"meta":{"seen":"2024-01-01"}}`).want(200, "")
	f.do("POST /v1/query", search).want(200, `{"hits":[]}`)
}

func TestFewFiltersAreKept(t *testing.T) {
	var cache filterCache
	for i := range 3 * maxKeptFilters {
		expression := fmt.Sprint("id like ", i, "%")
		dbtest.Must(cache.parse(expression))
		if again := dbtest.Must(cache.parse(expression)); !again.Match(fmt.Sprint(i), nil) || again.Match("x", nil) {
			t.Fatalf("%s gave another filter", expression)
		}
		if _, isKept := cache.parsed[expression]; !isKept || len(cache.parsed) > maxKeptFilters {
			t.Fatalf("%d filters are kept; the last among them: %v", len(cache.parsed), isKept)
		}
	}
}

// FuzzQuery holds the splitting of JSON against package json, and wants no panic from the rest.
func FuzzQuery(f *testing.F) {
	for _, seed := range []string{`{"bins":[3, 0,1.5e-3],"k":2}`, `{"angles":[["N",1],[2]],"a\"":{"b":","}}`, `{"from":[{"id":1,"bins":[1]}],"id":[-1,""]}`} {
		f.Add([]byte(seed))
	}
	s := New(dbtest.Open(f, dbtest.Path(f), nil), nil).(*server)
	f.Fuzz(func(t *testing.T, body []byte) {
		_ = (&search{call: &call{server: s, ctx: t.Context(), body: body}}).prepare() // most are refused
		if body = bytes.TrimSpace(body); !bytes.HasPrefix(body, []byte("{")) {
			return
		}
		var want map[string]json.RawMessage
		members, ok := splitObject(body, nil)
		if err := json.Unmarshal(body, &want); ok != (err == nil) {
			t.Fatalf("valid: %v, but package json says %v", ok, err)
		}
		got := map[string]json.RawMessage{}
		for _, m := range members {
			got[string([]rune(m.key))] = m.value
			var numbers []float64
			if parsed := parseNumbers(m.value); parsed != nil && (json.Unmarshal(m.value, &numbers) != nil || !slices.Equal(parsed, numbers)) {
				t.Fatalf("%s was read as %v", m.value, parsed)
			}
		}
		if !maps.EqualFunc(got, want, slices.Equal) {
			t.Fatalf("got %s, want %s", got, want)
		}
	})
}
