package input

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lcotdb/lcotdb/lcot"
)

func TestComponents(t *testing.T) {
	const compass = "u,v\n5,0\n0,2\n-3,-3\n0,0\n-0.0,0.0\nNA,1\n"
	wind := Options{WindUV: "u,v"}
	checkSamples(t, []sample{
		{name: "wind", content: compass, opts: wind, want: "f 45:1 180:1 270:1", skipped: `1 with no value in column "u", 2 calm or variable`},
		{name: "flow", content: compass, opts: Options{FlowUV: "1,2"}, want: "f 0:1 90:1 225:1"},
		{name: "in hours", content: compass, opts: Options{FlowUV: "u,v", Settings: inUnit(lcot.Hours)}, want: "f 0:1 6:1 15:1"},
		{name: "speed", content: "u,v\n0,5\n-3,4\n1,0\n", opts: Options{WindUV: "u,v", Weight: "@speed", Where: list("@speed>=5")}, want: "f 143.13:5 180:5"},
		{name: "speed with decimal commas", content: "u;v\n0;1,125\n0,5;0\n", opts: Options{WindUV: "u,v", Weight: "@speed"}, want: "f 180:1.125 270:0.5"},
		{name: "a real column wins", content: "u,v,@speed\n0,5,2\n", opts: Options{WindUV: "u,v", Weight: "@speed"}, want: "f 180:2"},
		{name: "commas in names", content: "\"u (m/s, 10 m)\",\"v (m/s, 10 m)\"\n5,0\n", opts: Options{WindUV: "u (m/s, 10 m),v"}, want: "f 270:1"},
		{name: "codes", content: "u,v\n5,0\n1,-999.0\n", opts: Options{WindUV: "u,v", Missing: list("-999")}, want: "f 270:1"},
		{name: "a fill value", content: "u,v\n5,0\n9.96921e36,9.96921e36\n", opts: wind, warning: "--missing=9.96921e36"},
		{name: "a fast current", content: "u,v\n99.5,0\n", opts: wind, want: "f 270:1"},
		{name: "no number", content: "u,v\n5,0\n1,inf\n", opts: wind, refusal: `line 3: column "v"`},
		{name: "no number, behind a filter", content: "u,v\n5,0\n1,x\n", opts: Options{WindUV: "u,v", Where: list("@speed>0")}, refusal: "line 3"},
		{name: "one column", content: compass, opts: Options{WindUV: "u"}, refusal: "takes two columns"},
		{name: "one column twice", content: compass, opts: Options{WindUV: "u,1"}, refusal: "twice"},
		{name: "with an angle", content: compass, opts: Options{WindUV: "u,v", Angle: "u"}, refusal: "only one of"},
		{name: "speed without components", content: compass, opts: Options{Angle: "u", Weight: "@speed"}, refusal: "--wind-uv and --flow-uv give @speed"},
	})
}

func TestCycles(t *testing.T) {
	in := func(cycle Cycle, zone string) Options {
		return Options{Angle: "t", Cycle: cycle, Timezone: zone, Adopt: true}
	}
	// New York's clocks went forward at 07:00 UTC on 10 March 2024, and back at 06:00 UTC on 3 November.
	const changes = "t\n1710052200\n1710055800\n1730611800\n1730615400\n"
	checkSamples(t, []sample{
		{name: "week", content: "t\n2024-01-01 00:00\n2024-01-03\n2024-01-07 18:00\n2024-01-07 24:00\n", opts: in(Week, ""), want: "f 0:2 2.5:1 6.75:1"},
		{name: "year", content: "t\n2023-01-01\n2023-12-31\n2024-07-02 00:00\n", opts: in(Year, ""), want: "f 0.5:1 182.5:1 364.5:1"},
		{name: "the end of a leap year", content: "t\n2024-12-31\n", opts: in(Year, ""), want: "f 364.501:1"},
		{name: "in another unit", content: "t\n2024-01-02 06:00\n", opts: Options{Angle: "t", Cycle: Week, Settings: inUnit(168)}, want: "f 30:1"},
		{name: "in another cycle's unit", content: "t\n2024-01-02\n", opts: Options{Angle: "t", Cycle: Week, Settings: inUnit(lcot.Hours)}, refusal: "circle is a day"},
		{name: "day or month", content: "t\n01/02/2024\n", opts: in(Week, ""), refusal: "--date-order"},
		{name: "a month", content: "t\n2024-02\n", opts: in(Year, ""), refusal: "without a day"},
		{name: "a time alone", content: "t\n08:00\n", opts: in(Week, ""), refusal: "without a date"},
		{name: "a bare date in a day", content: "t\n2024-01-01 06:00\n2024-01-02\n", opts: in(Day, ""), want: "f 6:1", skipped: "1 with a date but no time of day"},
		{name: "a bare date among clock times", content: "t\n4:00\n2024-01-02\n5:00\n", opts: in(Day, ""), want: "f 4:1 5:1", skipped: "1 with a date but no time of day"},
		{name: "the same without a cycle", content: "t\n2024-01-02\n4:00\n", opts: Options{Angle: "t", Settings: inUnit(lcot.Hours)}, want: "f 4:1", skipped: "1 with a date but no time of day"},
		{name: "days of the year", content: "t\n100\n120\n", opts: in(Year, ""), refusal: "--unit 365"},
		{name: "dates in a day", content: "t\n2024-01-02\n", opts: in(Day, ""), refusal: "--cycle year"},

		{name: "seconds", content: "t\n1704096000\n1704097800.0\n1.7040996e+09\n", opts: in(Day, ""), want: "f 8:1 8.5:1 9:1"},
		{name: "milliseconds", content: "t\n1704096000000\n946713600000\n", opts: in(Day, ""), want: "f 8:2"},
		{name: "nanoseconds", content: "t\n1704096000000000000\n", opts: in(Day, ""), want: "f 8:1"},
		{name: "across 1970", content: "t\n-864000000\n-86396400\n7200\n864000000\n", opts: in(Day, ""), want: "f 0:2 1:1 2:1"},
		{name: "seconds that read as a date", content: "t\n1701011200\n1704096000\n1704182400\n", opts: in(Day, ""), want: "f 8:2 15.1111:1"},
		{name: "YYYYMMDDhh", content: "t\n2024013108\n", opts: in(Day, ""), want: "f 8:1"},
		{name: "YYYYMMDDhhmm", content: "t\n202401310830\n", opts: in(Day, ""), want: "f 8.5:1"},
		{name: "seconds among milliseconds", content: "t\n1704096000000\n1704096000\n1704096000000\n", opts: in(Day, ""), refusal: "line 3"},
		{name: "milliseconds among seconds", content: "t\n1704096000\n1704096000000\n1704096000\n", opts: in(Day, ""), refusal: "line 3"},
		{name: "rounded by a spreadsheet", content: "t\n1.7041E+12\n", opts: in(Day, ""), refusal: "rounded"},
		{name: "serial dates", content: "t\n45322\n45323\n", opts: in(Year, ""), refusal: "serial dates"},

		{name: "daylight saving", content: changes, opts: in(Day, "America/New_York"), want: "f 1.5:3 3.5:1"},
		{name: "an offset", content: "t\n1704096000\n", opts: in(Day, "-03:30"), want: "f 4.5:1"},
		{name: "an offset from UTC", content: "t\n1704096000\n", opts: in(Day, "UTC+2"), want: "f 10:1"},
		{name: "timestamps", content: "t\n2024-07-01T10:00Z\n2024-07-01T06:00-04:00\n", opts: in(Day, "Europe/Paris"), want: "f 12:2"},
		{name: "into the next week", content: "t\n2024-01-07T21:00Z\n", opts: in(Week, "Asia/Tokyo"), want: "f 0.25:1"},
		{name: "without a cycle", content: "t\n2024-07-01T10:00Z\n", opts: Options{Angle: "t", Timezone: "Europe/Paris", Settings: inUnit(lcot.Hours)}, want: "f 12:1"},
		{name: "no offset", content: "t\n2024-07-01 10:00\n", opts: in(Day, "Europe/Paris"), want: "f 10:1", warning: "taken as written"},
		{name: "mixed offsets in a week", content: "t\n2024-01-01T06:00Z\n2024-01-01T18:00+12:00\n", opts: in(Week, ""), want: "f 0.25:1 0.75:1", warning: "different offsets"},
		{name: "no such zone", content: changes, opts: in(Day, "Mars/Base"), refusal: "there is no zone"},
	})
}

func TestDateParts(t *testing.T) {
	parts := list("t:season", "t:date", "t:weekday", "t:hour")
	checkSamples(t, []sample{
		{name: "seasons", content: "t,dir\n2023-12-01,1\n2024-02-29,1\n2024-03-01,2\n2024-08-31,30\n2024-11,40\n", opts: Options{Angle: "dir", ID: list("t:season")}, want: "DJF 1:2; MAM 2:1; JJA 30:1; SON 40:1"},
		{name: "Unix times", content: "t,dir\n1709249400,5\n", opts: Options{Angle: "dir", ID: parts}, want: `DJF/2024-02-29/Thu/23 5:1 {"date":"2024-02-29","hour":23,"season":"DJF","weekday":"Thu"}`},
		{name: "in a zone", content: "t,dir\n1709249400,5\n", opts: Options{Angle: "dir", ID: parts, Timezone: "Europe/Paris"}, want: `MAM/2024-03-01/Fri/0 5:1 {"date":"2024-03-01","hour":0,"season":"MAM","weekday":"Fri"}`},
		{name: "filters", content: "t,dir\n1709249400,5\n1709335800,6\n1709422200,7\n", opts: Options{Angle: "dir", Where: list("t:weekday!=Sat", "t:date>2024-02-29", "t>=2024-03-01")}, want: "f 6:1"},
		{name: "no such part", content: "t,dir\n2024-01-01,5\n", opts: Options{Angle: "dir", ID: list("t:week")}, refusal: "the parts of a date are :year, :season"},
		{name: "the hour of a bare date", content: "t,dir\n2024-01-01 06:00,5\n2024-01-02,6\n", opts: Options{Angle: "dir", ID: list("t:hour")}, want: "6 5:1", skipped: `1 with no ID in column "t"`},
		{name: "case in a part of an ID", content: "s,t,dir\nCape,2024-01-05,80\nCAPE,2024-02-05,90\n", opts: Options{Angle: "dir", ID: list("s", "t:month")}, warning: `"Cape" and "CAPE"`},
	})
}

func TestSums(t *testing.T) {
	const classes = "site,speed,N,E,S,W\nA,0-3,9,1,0,0\nB,0-3,1,1,1,1\nA,3-6,0,1,0,4\nA,6+,0,0,0,0\n"
	checkSamples(t, []sample{
		{name: "by ID", content: classes, opts: Options{Sum: true, ID: list("site")}, want: "A [9 2 0 4]@315; B [1 1 1 1]@315"},
		{name: "by a plain ID", content: classes, opts: Options{Sum: true}, want: "A [9 2 0 4]@315; B [1 1 1 1]@315"},
		{name: "the whole file", content: "speed,N,E,S,W\n0-3,9,1,0,0\n3-6,0,1,0,4\n", opts: Options{Sum: true}, want: "f [9 2 0 4]@315"},
		{name: "too few", content: classes, opts: Options{Sum: true, MinCount: 5}, want: "A [9 2 0 4]@315"},
		{name: "proportions", content: "id,b0,b1\na,0.25,0.75\n", opts: Options{MinCount: 5}, want: "a [0.25 0.75]", warning: "proportions"},
		{name: "no table", content: `{"bins":[1,2]}`, opts: Options{Sum: true}, refusal: "--sum"},
		{name: "weights", content: "dir,a,b,c\n10,1,2,4\n20,,,\n", opts: Options{Angle: "dir", Weight: "a,b..c"}, want: "f 10:7"},
		{name: "a total among the weights", content: "dir,a,b,Total\n10,1,2,3\n", opts: Options{Angle: "dir", Weight: "a..Total"}, warning: "their total"},
		{name: "the angle among the weights", content: "dir,a,b\n10,1,2\n", opts: Options{Angle: "dir", Weight: "1..3"}, refusal: "holds the angles"},
		{name: "observations are no transposed table", content: "site,dir,speed\nA,N,1\nA,N,2\nA,N,2\nA,E,1\nA,S,1\nA,W,1\n", refusal: "for one observation a row"},
		{name: "nor is an hourly log", content: "day,hour,dir\n1,0,10\n1,6,20\n1,12,30\n1,18,50\n", refusal: "for one observation a row"},
		{name: "speeds for radians", content: "site,0-2,2-4,4-6\nA,1,2,3\n", refusal: "not equal bins"},
		{name: "speeds in a database of radians", content: "site,0-2,2-4,4-6\nA,1,2,3\n", opts: Options{Settings: inUnit(lcot.Radians)}, refusal: "not equal bins"},
		{name: "speeds from knots", content: "site,0-1.5,1.5-3.1,3.1-4.6,4.6-6.2\nA,1,2,3,4\n", refusal: "not equal bins"},
		{name: "radians with one decimal", content: "site,0,1.6,3.1,4.7\nA,1,2,3,4\n", want: "A [1 2 3 4]@315"},
		{name: "speeds with their unit", content: "site,0-6 (m/s),6-12 (m/s),12-18 (m/s),18-24 (m/s)\nA,1,2,3,4\n", refusal: "are classes of speed"},
		{name: "speeds for hours", content: "site,0-6,6-12,12-18,18-24\nA,1,2,3,4\n", warning: "classes of speed"},
	})
}

func TestNothingToAppend(t *testing.T) {
	for content, isAccepted := range map[string]bool{
		"dir,speed\n0,0\n": true, "dir,speed\nVRB,1\n,2\n": true, "dir,speed\n": false, "dir,speed\n0,0\n990,1\n": false,
	} {
		opts := Options{Angle: "dir", Where: list("speed>0"), Append: true, SkipInvalid: true}
		if records, r, err := readFiles(t, opts, writeFile(t, "f.csv", content)); len(records) > 0 || (err == nil) != isAccepted || err == nil && len(r.Report.Warnings) != 1 {
			t.Errorf("%q: %d records, the warnings %q and the error %v", content, len(records), r.Report.Warnings, err)
		}
	}
}

func TestCounts(t *testing.T) {
	const table = "dir,speed,count,freq\n10,2,3,0.25\n10,5,4,0.5\n20,0,0,0.25\n"
	for _, c := range []struct {
		content string
		opts    Options
		want    int
	}{
		{table, byDir, 3},
		{table, Options{Angle: "dir", Bins: 4, Weight: "speed"}, 2},
		{table, Options{Angle: "dir", Weight: "count"}, 7},
		{table, Options{Angle: "dir", Weight: "speed,count"}, 14},
		{table, Options{Angle: "dir", Weight: "freq"}, 0},
		{`{"angles":[1,1,2,99]}`, Options{Missing: list("99")}, 3},
		{`{"angles":[1,2],"weights":[3,1]}`, Options{}, 0},
		{`{"angles":[1,2],"weights":[3,1],"observations":9}`, Options{Bins: 4}, 9},
		{`{"bins":[3,1],"observations":9}`, Options{}, 9},
	} {
		records, _, err := readFiles(t, c.opts, writeFile(t, "f.txt", c.content))
		if err != nil {
			t.Fatal(err)
		} else if got := records[0].Measure.Observations(); got != c.want {
			t.Errorf("%q with weights %q: %d observations, want %d", c.content, c.opts.Weight, got, c.want)
		}
	}
}

func TestSeveralFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, content := range map[string]string{
		"north/wind.csv": "dir\n10\n", "south/wind.csv": "dir\n20\n", "south/wind.txt": "dir\n30\n", "south/007.csv": "dir\n40\n", "south/260.csv": "dir\n50\n",
		"north/rose.csv": "N,E,S,W\n1,2,3,4\n", "south/rose.csv": "N,E,S,W\n1,0,0,0\n", "south/turned.csv": "NE,SE,SW,NW\n1,0,0,0\n",
	} {
		if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o700), os.WriteFile(name, []byte(content), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	const winds, roses = "north/wind.csv south/wind.csv", "north/rose.csv south/rose.csv"
	for _, c := range []struct {
		files         string
		opts          Options
		want, message string
	}{
		{winds, byDir, "north/wind 10:1; south/wind 20:1", "several files are called wind"},
		{"south/wind.csv south/wind.txt", byDir, "wind.csv 20:1; wind.txt 30:1", "several files are called wind"},
		{winds, Options{Angle: "dir", ID: list("@folder", "@file")}, `north/wind 10:1 {"file":"wind","folder":"north"}; south/wind 20:1 {"file":"wind","folder":"south"}`, ""},
		{winds, Options{Angle: "dir", ID: list("@file")}, "wind 10:1 20:1", "give --id @folder,@file"},
		{"south/007.csv south/260.csv", Options{Angle: "dir", ID: list("@folder")}, "south 40:1 50:1", "give --id @file,@folder"},
		{"south/007.csv south/260.csv", Options{Angle: "dir", Meta: list("@file")}, `007 40:1 {"file":"007"}; 260 50:1 {"file":260}`, ""},
		{"north/wind.csv ./north/wind.csv", Options{Angle: "dir", ID: list("@folder")}, "north 10:2", "given more than once"},
		{roses, Options{}, "north/rose:0 [1 2 3 4]@315; south/rose:0 [1 0 0 0]@315", "several files are called rose"},
		{roses, Options{ID: list("@file")}, "rose [1 2 3 4]@315", "add @folder to --id"},
		{roses, Options{ID: list("@file"), Sum: true}, "rose [2 2 3 4]@315", "were merged"},
		{"south/rose.csv south/turned.csv", Options{ID: list("@folder"), Sum: true}, "", "--sum cannot add them"},
	} {
		records, r, err := readFiles(t, c.opts, strings.Fields(c.files)...)
		messages := strings.Join(slices.Concat(r.Report.Notes, r.Report.Warnings), "\n")
		if err != nil {
			messages = err.Error()
		}
		if got := brief(records, lcot.Degrees); got != c.want || !strings.Contains(messages, c.message) || c.message == "" && messages != "" {
			t.Errorf("%s by %q:\ngot  %s, with %q\nwant %s, with %q", c.files, c.opts.ID, got, messages, c.want, c.message)
		}
	}
}

func TestDoubtsOfTheResult(t *testing.T) {
	rows := func(n int, row func(i int) string) (text string) {
		for i := range n {
			text += row(i) + "\n"
		}
		return text
	}
	const isd = "WND,t\n\"090,1,N,0046,1\",1\n\"999,9,C,0000,1\",1\n\"999,9,9,9999,9\",1\n\"250,3,N,0031,1\",1\n\"110,1,N,0031,1\",1\n"
	checkSamples(t, []sample{
		{name: "ISD", content: isd, opts: Options{Angle: "WND"}, want: "f 90:1 110:1", skipped: `2 with no value in column "WND", 1 calm or variable`},
		{name: "each angle in each class", content: "dir,class,share\n" + rows(36, func(i int) string { return fmt.Sprint(i%12*30, ",c", i/12, ",", i*i%7+1) }), opts: byDir, warning: "--weight share"},
		{name: "weights in a filter", content: "dir,x\nN,1\nE,5\nS,1\nW,2\n", opts: Options{Angle: "dir", Where: list("x>0")}, warning: "--weight x"},
		{name: "three sectors", content: "dir,x\n0,1\n120,5\n240,2\n", opts: byDir, warning: "--weight x"},
		{name: "calms in a column with a code", content: "dir,f\n80,2\n100,3\n0,0\n0,0\n", opts: Options{Angle: "dir", Missing: list("f=99")}, warning: "--where 'f>0'"},
		{name: "uneven angles", content: "dir,x\n0,1\n90,5\n100,2\n270,1\n", opts: byDir},
		{name: "calms far down", content: "dir,f\n" + rows(3000, func(i int) string { return fmt.Sprint(10+i*i%35*10, ",", 1+i%7) }) + strings.Repeat("0,0\n", 300), opts: byDir, warning: "--where 'f>0'"},
		{name: "rain is no speed", content: "dir,rain\n" + rows(90, func(i int) string { return fmt.Sprint(i*i%9*40, ",", i%4/3) }), opts: byDir},
		{name: "a sector's number is no speed", content: "dir,sector\n" + rows(90, func(i int) string { return fmt.Sprint(i*i%9*40, ",", i*i%9) }), opts: byDir},
		{name: "a speed for an angle", content: "dir,wind_speed\n200,7.5\n210,9.1\n", opts: Options{Angle: "wind_speed"}, warning: "looks like a speed"},
		{name: "a column of names", content: "dir,x\nab,1\ncd,2\nef,3\n", opts: byDir, refusal: "the right column"},
	})
}

func FuzzTimes(f *testing.F) {
	f.Add("1704096000", "1.7e12", "+05:30")
	f.Add("2024-03-10T07:00Z", "090,1,N,0046,1", "America/New_York")
	f.Fuzz(func(t *testing.T, first, second, zone string) {
		for _, cycle := range []Cycle{0, Day, Year} {
			opts := Options{Angle: "t", ID: list("t:season"), Cycle: cycle, Timezone: zone, Stdin: strings.NewReader("t\n" + first + "\n" + second + "\n")}
			records, _, _ := readFiles(t, opts, "-")
			for _, rec := range records {
				if !slices.Contains(list("DJF", "MAM", "JJA", "SON"), rec.ID) || float64(rec.Measure.Observations()) != totalWeight(rec.Measure) {
					t.Errorf("got %s, with %d observations", brief(records, lcot.Degrees), rec.Measure.Observations())
				}
			}
		}
	})
}
