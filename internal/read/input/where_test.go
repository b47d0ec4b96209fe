package input

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lcotdb/lcotdb/internal/values/timestamp"
)

// Each filter must keep the same rows of a table and of JSON Lines.
func TestWhereOnTablesAndRecords(t *testing.T) {
	table, records := "id,n,site,ok,day,t,code,N,E,S,W\n", ""
	for _, row := range [][]any{
		{"a/1", "6", "Cape", "TRUE", "03/06/2024", "2024-01-31T23:30:00-05:00", "9007199254740993"},
		{"a/2", "7.5", "a,b", "false", "01/02/2024", "2024-01-31T10:30:00-05:00", "9007199254740992"},
		{"b/é", "-1", "M", "true", "25/12/2023", "2024-02-01T01:00:00+02:00", "1"},
	} {
		table += fmt.Sprintf("%s,%s,%q,%s,%s,%s,%s,1,2,3,4\n", row...)
		row[3] = strings.ToLower(row[3].(string))
		records += fmt.Sprintf(`{"id":%q,"bins":[1],"meta":{"n":%s,"site":%q,"ok":%s,"day":%q,"t":%q,"code":%s}}`+"\n", row...)
	}
	table += "c,,,,,,,1,2,3,4\n"
	records += `{"id":"c","bins":[1]}`
	files := []string{writeFile(t, "f.csv", table), writeFile(t, "f.jsonl", records)}
	for expression, want := range map[string]string{
		"n in (6.0,-1)": "a/1 b/é", "n not in (6,-1)": "a/2 c", "n like '%.5'": "a/2", "n<=6": "a/1 b/é", "code=9007199254740993": "a/1",
		"site=a,b": "a/2", "site in (M,'a,b')": "a/2 b/é", "site like '%'": "a/1 a/2 b/é", "site not like 'C%'": "a/2 b/é c", "ok=true": "a/1 b/é", "ok!=TRUE": "a/2 c",
		"day<2024-04-01": "a/2 b/é", "day in (2024-06,2023-12-25)": "a/1 b/é", "day!=2024-02-01": "a/1 b/é c",
		"t<2024-02-01T00:00:00Z": "a/2 b/é", "t<=2024-01-31": "a/1 a/2", "t>=23:00": "a/1",
		"id like 'a/%'": "a/1 a/2", "id like '_/e\u0301'": "b/é", "id not in (c,a/1)": "a/2 b/é",
	} {
		for i, file := range files {
			opts := Options{Where: list(expression)}
			if i == 0 {
				opts.BinColumns = list("N..W")
			}
			kept, r, err := readFiles(t, opts, file)
			var ids []string
			for _, rec := range kept {
				ids = append(ids, rec.ID)
			}
			if got := strings.Join(ids, " "); got != want || err != nil || r.Report.Warnings != nil {
				t.Errorf("%s on file %d: got %q, %v, %q; want %q", expression, i, got, err, r.Report.Warnings, want)
			}
		}
	}
}

func TestWhereWarnsAndRefuses(t *testing.T) {
	const table = "site,month,date,dir\nCape,6,2024-06-01,10\nRidge,NA,2024-07-01,20\n"
	const record = `{"id":"a","bins":[1],"meta":{"month":6,"day":"03/06/2024"}}`
	long := func(where string, id ...string) Options { return Options{Angle: "dir", Where: list(where), ID: id} }
	checkSamples(t, []sample{
		{name: "a list without in", content: table, opts: long("month!=6,7"), refusal: "month not in (6,7)"},
		{name: "names without in", content: table, opts: long("site!=Cape,Ridge"), warning: "site not in (Cape,Ridge)"},
		{name: "text among numbers", content: table, opts: long("month!=June"), warning: "holds only numbers"},
		{name: "a mistyped date", content: table, opts: long("date<2024-06-31"), warning: "holds only dates"},
		{name: "a missing mark in a list", content: table, opts: long("month in (NA,7)"), want: "f 20:1"},
		{name: "the ID of several columns", content: table, opts: long("id=Ridge/7", "site", "date:month"), want: `Ridge/7 20:1 {"month":7,"site":"Ridge"}`},
		{name: "the ID of a row", content: "N,E,S,W\n1,2,3,4\n4,3,2,1\n", opts: Options{Where: list("id=f:1")}, want: "f:1 [4 3 2 1]@315"},
		{name: "an unknown key", content: record, opts: Options{Where: list("Month!=7")}, warning: `did you mean "month"`},
		{name: "a wrong type", content: record, opts: Options{Where: list("month!=June")}, warning: "holds only numbers"},
		{name: "an ambiguous date", content: record, opts: Options{Where: list("day<2024-04-01")}, refusal: "--date-order"},
		{name: "and no row to skip", content: record + "\n" + `{"id":"b","bins":[1],"meta":{"day":"2024-01-01"}}`, opts: Options{Where: list("day<2024-04-01"), SkipInvalid: true}, refusal: "could have"},
		{name: "its cure", content: record, opts: Options{Where: list("day<2024-04-01"), DateOrder: timestamp.MonthFirst}},
	})
}
