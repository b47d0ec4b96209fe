package input

import (
	"errors"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/xuri/excelize/v2"

	"github.com/lcotdb/lcotdb/lcot"
)

// The samples in this file are made up, after layouts that agencies publish.

func TestRowOfHeights(t *testing.T) {
	const head, rows = "1,town,XX,2020,10.0,20.0\na wind resource\nSpeed,Direction\nm/s,Degrees\n", "5.1,270\n6.2,280\n"
	byName := Options{Angle: "Direction"}
	checkSamples(t, []sample{
		{name: "one height", content: head + "100,100\n" + rows, opts: byName, want: "f 270:1 280:1", warning: "add --skip 4 --header none"},
		{name: "the hint", content: head + "100,100\n" + rows, opts: withLayout(Options{Angle: "2"}, 4, -1), want: "f 100:1 270:1 280:1"},
		{name: "several heights", content: "T,P,S,D,S,D\nC,atm,m/s,deg,m/s,deg\n2,0,80,80,100.0,100.0\n3.5,0.9,5,10,6,20\n", opts: Options{Angle: "4"}, want: "f 10:1", warning: "line 3"},
		{name: "whole readings", content: head + "5,100\n" + rows, opts: byName, want: "f 100:1 270:1 280:1"},
		{name: "no units", content: "Speed,Direction\n10,10\n" + rows, opts: byName, want: "f 10:1 270:1 280:1"},
		{name: "a calm", content: "Level,Direction\nm,deg\n0,0\n" + rows, opts: Options{Angle: "Direction", Missing: list("0")}, want: "f 270:1 280:1", skipped: `1 with no value in column "Direction"`},
	})
}

func TestAnSRWFileAlwaysHasHeights(t *testing.T) {
	for _, heights := range []string{",100", "80,78.5"} {
		path := writeFile(t, "f.SRW", "1,town,XX,2020,10.0,20.0\na wind resource\nSpeed,Direction\nm/s,Degrees\n"+heights+"\n5.1,270\n6.2,280\n")
		records, r, err := readFiles(t, Options{Angle: "Direction"}, path)
		if got := brief(records, lcot.Degrees); err != nil || got != "f 270:1 280:1" || len(r.Report.Warnings) != 1 {
			t.Errorf("%s: got %s, %v", heights, got, err)
		}
	}
}

func TestElapsedTimesPastADay(t *testing.T) {
	book := excelize.NewFile()
	style, err := book.NewStyle(&excelize.Style{NumFmt: 46})
	err = errors.Join(err, book.SetSheetCol("Sheet1", "A1", &[]any{"t", 6.0 / 24, 25.5 / 24}), book.SetCellStyle("Sheet1", "A2", "A3", style))
	data, writeErr := book.WriteToBuffer()
	if err = errors.Join(err, writeErr); err != nil {
		t.Fatal(err)
	}
	checkSamples(t, []sample{
		{name: "hours", content: data.String(), opts: Options{Angle: "t", Settings: inUnit(lcot.Hours)}, want: "f 1.5:1 6:1"},
		{name: "a cycle", content: data.String(), opts: Options{Angle: "t", Cycle: Day, Adopt: true}, want: "f 1.5:1 6:1"},
	})
	records, r, err := readFiles(t, Options{Angle: "t"}, writeFile(t, "f.xlsx", data.String()))
	if got := brief(records, lcot.Degrees); err != nil || got != "f 6:1 25.5:1" || !strings.Contains(strings.Join(r.Report.Notes, ""), "add --unit hour") {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestAZoneFromPandasIsNamed(t *testing.T) {
	type row struct {
		T int64 `parquet:"t,timestamp(millisecond:utc)"`
	}
	var data strings.Builder
	zone := parquet.KeyValueMetadata("pandas", `{"columns": [{"name": "t", "metadata": {"timezone": "Asia/Tokyo"}}]}`)
	if err := parquet.Write(&data, []row{{3_600_000}}, zone); err != nil {
		t.Fatal(err)
	}
	records, r, err := readFiles(t, Options{Angle: "t", Settings: inUnit(lcot.Hours)}, writeFile(t, "f.parquet", data.String()))
	if got := brief(records, lcot.Hours); err != nil || got != "f 1:1" || !strings.Contains(strings.Join(r.Report.Notes, ""), "--timezone Asia/Tokyo") {
		t.Errorf("got %s, %v", got, err)
	}
}

func withLayout(opts Options, skip, header int) Options {
	opts.Table.SkipLines, opts.Table.HeaderLine = skip, header
	return opts
}

func TestTitlesWithoutAHeader(t *testing.T) {
	const want = "f 80:1 90:1 100:1"
	const spaced = " 2020 1 1 0 5.5 80\n 2020 1 1 1 5.5 90\n 2020 1 1 2 5.5 100\n"
	commas := strings.ReplaceAll(strings.ReplaceAll("\n"+spaced, "\n ", "\n"), " ", ",")
	sixth := Options{Angle: "6"}
	checkSamples(t, []sample{
		{name: "site details", content: " Town\n 10.0 20.0 100 m\n" + spaced, opts: sixth, want: want},
		{name: "keyword lines", content: "LOCATION,Town,-,XX,made-up,0,10.0,20.0,1\nDESIGN,0\nDATA PERIODS,1,1,Data,Monday" + commas, opts: sixth, want: want},
		{name: "a long keyword line", content: "LOCATION,Town\nPERIODS,2,Summer,Extreme,Winter,Typical,Autumn,Spring,7\nDATA,1,1" + commas, opts: sixth, want: want},
		{name: "a keyword line that fits", content: "LOCATION,Town\nGROUND,1,0.5,7.2,7.9,8\nDATA,1,1" + commas, opts: sixth, want: want},
		{name: "numbers alone", content: " Town\n 10.0 20.0 100\n" + spaced, opts: sixth, refusal: "add --skip 2"},
		{name: "the hint", content: " Town\n 10.0 20.0 100\n" + spaced, opts: withLayout(sixth, 2, 0), want: want},
		{name: "a name with spaces is no title", content: "Salt Lake City 80\nOslo 90\nRome 100\nBern 110\n", opts: Options{Angle: "2"}, refusal: "line 1"},
	})
}

func TestHeaderWithAnotherDelimiter(t *testing.T) {
	var samples []sample
	for _, content := range []string{
		"# dir, speed, w\n0 5.0 1\n90 6.0 3\n", "# dir,speed,w\n0 5.0 1\n90 6.0 3\n", "dir; speed; w\n0 5.0 1\n90 6.0 3\n", "# dir speed w\n0,5.0,1\n90,6.0,3\n",
		"# dir (deg), mean speed, w\n0.0e+00 5.0e+00 1.0e+00\n9.0e+01 6.0e+00 3.0e+00\n", "# made up\n# dir, speed, w\n0\t5.0\t1\n90\t6.0\t3\n",
	} {
		samples = append(samples, sample{name: content, content: content, opts: weighted, want: "f 0:1 90:3"})
	}
	checkSamples(t, append(samples, []sample{
		{name: "bins after commas", content: "# N, E, S, W\n5 2 3 9\n", want: "f:0 [5 2 3 9]@315"},
		{name: "bins after spaces", content: "# 0 90 180 270\n5,2,3,9\n", want: "f:0 [5 2 3 9]@315"},
		{name: "a comment stays one", content: "# made up by hand\n5,2,3,9\n", want: "f:0 [5 2 3 9]"},
	}...))
}

func TestLegends(t *testing.T) {
	const table, want = "date,ws,dir\n2020-01-01,2.0,80\n2020-01-02,3.0,100\n", "f 80:1 100:1"
	checkSamples(t, []sample{
		{name: "legend", content: table + "\ndir: direction (0 = N, 90 = E)\nflag: 0, 1, 2\n\nMade up (c) nobody, 2001-2025\n", opts: byDir, want: want, warning: "line 5"},
		{name: "between spaces", content: strings.ReplaceAll(table, ",", " ") + "\ndir: where the wind comes from\nAll of it is made up\n", opts: byDir, want: want, warning: "as a note"},
		{name: "data goes on below a gap", content: table + "\n2020-01-03,3.0,90\n", opts: byDir, want: "f 80:1 90:1 100:1"},
		{name: "a short row below a gap", content: table + "\n2020-01-03,3.0\n", opts: byDir, refusal: "line 5"},
		{name: "a bad date below a gap", content: table + "\nthe third of May,3.0,90\n", opts: byDir, want: "f 80:1 90:1 100:1"},
		{name: "rows with another delimiter", content: table + "2020-01-03 3.0 90\n", opts: byDir, refusal: "line 4"},
	})
}

func TestForeignFormatsAreNamed(t *testing.T) {
	for _, c := range []struct{ name, content, advice string }{
		{"a", "CDF\x01\x00\x00", "NetCDF file; convert"}, {"a.nc", "\x89HDF\r\n\x1a\n", "NetCDF file; convert"}, {"a", "\x89HDF\r\n\x1a\n", "HDF5"},
		{"a", "GRIB\x00\x00\x00\x02", "GRIB"}, {"a", "GRIB\x01\x2c\x10\x01", "GRIB"}, {"a.grb2", "a bulletin's heading", "GRIB"},
		{"a.xml", "\ufeff<?xml version=\"1.0\"?>\n<gpx>", "GPX"}, {"a.gz", gzipped("<gpx>"), "GPX"}, {"a.xls", "\xd0\xcf\x11\xe0\xa1\xb1", ".xls"},
	} {
		if _, _, err := readFiles(t, byDir, writeFile(t, c.name, c.content)); err == nil || !strings.Contains(err.Error(), c.advice) {
			t.Errorf("%s, %q: got %v", c.name, c.content, err)
		}
	}
	checkSamples(t, []sample{{name: "a table that starts alike", content: "GRIB,PAR1,dir\n1,2,10\n", opts: byDir, want: "f 10:1"}})
}
