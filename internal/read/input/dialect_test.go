package input

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lcotdb/lcotdb/lcot"
)

func TestHeaderDialects(t *testing.T) {
	const eight, centred, fromZero = "a [1 2 3 4 5 6 7 9]@337.5", "a [5 2 3 9]@315", "a [5 2 3 9]"
	var samples []sample
	for _, header := range list("N,NO,O,SO,S,SW,W,NW", "N,NO,O,ZO,Z,ZW,W,NW", "N,NE,E,SE,S,SO,O,NO", "N,NØ,Ø,SØ,S,SV,V,NV") {
		samples = append(samples, sample{name: header, content: "id," + header + "\na,1,2,3,4,5,6,7,9\n", want: eight})
	}
	for header, want := range map[string]string{
		"N,O,S,W": centred, "N,E,S,O": centred, "12 AM,6 AM,12 PM,6 PM": centred, "12:00 am,6:00 am,12:00 pm,6:00 pm": centred,
		"X0.90,X90.180,X180.270,X270.360": fromZero, "X.0.90.,X.90.180.,X.180.270.,X.270.360.": fromZero, "X0.0,X90.0,X180.0,X270.0": centred,
		`"(-0.001, 90.0]","(90.0, 180.0]","(180.0, 270.0]","(270.0, 360.0]"`: fromZero,
	} {
		samples = append(samples, sample{name: header, content: "id," + header + "\na,5,2,3,9\n", want: want})
	}
	const pivot = "dir,0,90,180,270\nsite,,,,\na,5,2,3,9\n"
	checkSamples(t, append(samples, []sample{
		{name: "pandas pivot", content: pivot, want: centred},
		{name: "pandas pivot by name", content: pivot, opts: Options{ID: list("site")}, want: centred},
		{name: "pandas pivot of counts", content: ",count,count,count,count\n" + pivot + "b,1,1,1,2\n", want: centred + "; b [1 1 1 2]@315"},
		{name: "pandas pivot by year", content: "dir,N,E,S,W\nyear,,,,\n2020,5,2,3,9\n", opts: Options{ID: list("year")}, want: "2020 [5 2 3 9]@315"},
		{name: "an empty first row is no name", content: "mast,N,E,S,W\nb,,,,\na,5,2,3,9\n", refusal: "line 2"},
		{name: "weather codes", content: "DD,FF,T,N,U,S,O\n200,3,4,8,90,0,0\n", refusal: "--angle"},
		{name: "a misspelt bin is not absent", content: "id,N,Est,S,W\na,5,2,3,9\n", opts: Options{MissingAsZero: true}, refusal: `"Est" lie among`},
	}...))
}

func TestTransposedTable(t *testing.T) {
	var samples []sample
	for name, rows := range map[string][]string{
		"sector": list("N", "E", "S", "W", "Calm"), "range": list("0-90", "90-180", "180-270", "270-360"),
		"degrees": list("0", "90", "180", "270"), "hour": list("0", "6", "12", "18"), "clock": list("00:00", "06:00", "12:00", "18:00"),
	} {
		content := name + ",site1,site2,site3\n" + strings.Join(rows, ",5,2,7\n") + ",5,2,7\n"
		samples = append(samples, sample{name: name, content: content, refusal: "--angle " + name + " --weight site1"})
	}
	const table = "side,b0,b1\nN,5,1\nE,2,1\nS,3,1\nW,9,1\n"
	checkSamples(t, append(samples,
		sample{name: "one column", content: table, opts: Options{Angle: "1", Weight: "b0"}, want: "f 0:5 90:2 180:3 270:9"},
		sample{name: "rows, as said", content: table, opts: Options{ID: list("1")}, want: "N [5 1]; E [2 1]; S [3 1]; W [9 1]"},
	))
}

func TestColumnDialects(t *testing.T) {
	checkSamples(t, []sample{
		{name: "German", content: "dir\nNO\nO\nSW\n", opts: byDir, want: "f 45:1 90:1 225:1"},
		{name: "French", content: "dir\nNO\nO\nSE\n", opts: byDir, want: "f 135:1 270:1 315:1"},
		{name: "German or French", content: "dir\nNO\nO\nS\n", opts: byDir, refusal: `"NO" is not an angle`},
		{name: "ranges", content: "dir,w\n345-15,1\n15-45,2\n\"(180, 270]\",3\n", opts: weighted, want: "f 0:1 30:2 225:3"},
		{name: "ranges as bins", content: "dir,w\n0-90,5\n90-180,2\n180-270,3\n270-360,9\n", opts: Options{Angle: "dir", Weight: "w", Bins: 4}, want: "f [5 2 3 9]"},
		{name: "ranges of times", content: "t\n23:00-01:00\n06:00-07:00\n", opts: byClock, want: "f 0:1 6.5:1"},
		{name: "a range backwards", content: "dir\n10\n40-20\n", opts: byDir, refusal: "line 3"},
		{name: "HHMM", content: "t\n0830\n1245\n0015\n2400\n", opts: byClock, want: "f 0:1 0.25:1 8.5:1 12.75:1"},
		{name: "hours and a code", content: "t\n8\n15\n100\n", opts: byClock, refusal: "--missing=100"},
		{name: "other clocks", content: "t\n8h30\n6 PM\n12am\n0 days 09:15:00\n", opts: byClock, want: "f 0:1 8.5:1 9.25:1 18:1"},
	})
}

func TestNumbersThatSuitAnotherReading(t *testing.T) {
	column := func(rows int, value func(i int) any) string {
		var text strings.Builder
		for i := range rows {
			fmt.Fprintln(&text, value(i))
		}
		return "dir\n" + text.String()
	}
	hours, halves := Options{Angle: "dir", Settings: inUnit(lcot.Hours)}, column(36, func(i int) any { return 5 * i })
	checkSamples(t, []sample{
		{name: "sectors", content: column(36, func(i int) any { return i }), opts: byDir, warning: "--unit 36"},
		{name: "sectors from 1", content: column(32, func(i int) any { return i%16 + 1 }), opts: byDir, warning: "--unit 16"},
		{name: "a narrow rose", content: column(26, func(i int) any { return i + 10 }), opts: byDir},
		{name: "axial", content: halves, opts: byDir, warning: "--axial"},
		{name: "axial, as said", content: halves, opts: Options{Angle: "dir", Settings: axial}},
		{name: "fractions of a day", content: column(16, func(i int) any { return float64(i) / 16 }), opts: hours, warning: "--unit turn"},
		{name: "hours and minutes", content: column(12, func(i int) any { return fmt.Sprintf("%d.%02d", i, 5*i) }), opts: hours, warning: "8:30"},
		{name: "half hours", content: column(48, func(i int) any { return float64(i) / 2 }), opts: hours},
		{name: "a negative code", content: "dir\n-99\n10\n350\n-99\n", opts: byDir, warning: "--missing=-99"},
		{name: "signed angles", content: "dir\n-99\n10\n-20\n", opts: byDir},
		{name: "counts", content: "dir,count\n0,5\n90,2\n", opts: byDir, warning: "--weight count"},
		{name: "counts as metadata", content: "dir,count\n0,5\n90,5\n", opts: Options{Angle: "dir", Meta: list("count")}},
	})
}
