package input

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lcotdb/lcotdb/internal/values/timestamp"
	"github.com/lcotdb/lcotdb/lcot"
)

var (
	byDir     = Options{Angle: "dir"}
	byStation = Options{Angle: "dir", ID: list("station")}
	byMonth   = Options{Angle: "dir", ID: list("date:month")}
	weighted  = Options{Angle: "dir", Weight: "w"}
	byClock   = Options{Angle: "t", Settings: inUnit(lcot.Hours)}
)

func TestLongLayouts(t *testing.T) {
	const want = "A 10.5:1 350:1; B 90:1"
	var samples []sample
	for name, content := range map[string]string{
		"plain":              "station,dir\nA,350\nA,10.5\nB,90\n",
		"decimal commas":     "station;dir\r\nA;350\r\nA;10,5\r\nB;90",
		"quoted commas":      "station,dir\nA,350\nA,\"10,5\"\nB,90\n",
		"spaces and commas":  "station dir\nA 350,0\nA 10,5\nB 90,0\n",
		"bars":               "station|dir\nA|350\nA|10.5\nB|90\n",
		"padded":             "  station ,   dir\n\n A , 350\n,\n  \nA,\t10.5\n\"B\" , \"90\"\n",
		"buoy":               "#station  dir  spd\n#id       degT m/s\nA   350   MM\nA  10.5  2.0\nB   090  3.0\n",
		"hash and space":     "# station dir\nA 350\nA 10.5\nB 90\n",
		"prose above":        "A survey, by the coast office\ndir = where the wind is from, in degrees, 1, 2\n\n# station,  dir,  t\n\n A, 350,   \n A, 10.5,  3\n B, 90, 4\n",
		"station line above": "723,\"A PLACE\",NC,-5.0,36.1\nstation,dir,t\nA,350,1\nA,10.5,1\nB,90,1\n",
		"details above":      "Height,10\nYear,2020\nstation,dir\nA,350\nA,10.5\nB,90\n",
		"three header rows":  "station;dir;t;p\n01;Grad;Grad C;hPa\nOrt;Richtung;Temperatur;Druck\nA;350;-3,1;1\nA;10,5;---;2\nB;90;2;3\n",
		"logger":             "\"TOA5\",\"mast\"\n\"station\",\"dir\",\"t\"\n\"\",\"Deg\",\"degC\"\n\"\",\"WVc\",\"Avg\"\nA,350,1\nA,10.5,2\nB,90,\"NAN\"\n",
		"units in brackets":  "station,dir\n,[°]\nA,350\nA,10.5\nB,90\n",
		"unit in the name":   "Station,Dir (°)\nA,350°\nA,10°30'\nB,E\n",
		"R write.csv":        "\"\",\"station\",\"dir\"\n\"1\",\"A\",350\n\"2\",\"A\",10.5\n\"3\",\"B\",90\n",
		"R write.table":      "\"station\" \"dir\"\n\"1\" \"A\" 350\n\"2\" \"A\" 10.5\n\"7\" \"B\" 90\n",
		"R without quotes":   "station\tdir\n1\tA\t350\n2\tA\t10.5\n3\tB\t90\n",
		"joined files":       "station,dir\nA,350\n\ufeffstation,dir\nA,10.5\nB,90\n",
		"comments between":   "station,dir\n# checked, \"twice\nA,350\n# A,20\nA,10.5\nB,90\n#end\n",
		"delimiter at ends":  "station,dir\nA,350,\nA,10.5,\nB,90,\n",
		"sep line":           "sep=;\nstation;dir\nA;350\nA;10.5\nB;90\n",
		"signs and zeros":    "station,dir\nA,−10\nA,+010.5\nB,9e1\n",
		"long preamble":      strings.Repeat("Some words, and more words.\n", 300) + "station,dir\nA,350\nA,10.5\nB,90\n",
	} {
		samples = append(samples, sample{name: name, content: content, opts: byStation, want: want})
	}
	checkSamples(t, append(samples, []sample{
		{name: "no header", content: "A,350\nA,10.5\nB,90\n", opts: Options{Angle: "2", ID: list("1")}, want: want},
		{name: "title and no header", content: "Winds\nA,350\nA,10.5\nB,90\n", opts: Options{Angle: "2", ID: list("1")}, want: want},
		{name: "header by numbers", content: "where,wind\nA,350\nA,10.5\nB,90\n", opts: Options{Angle: "2", ID: list("1")}, want: want},
		{name: "details and numbers", content: "Height,10\n\nwhere,wind\nA,350\nA,10.5\nB,90\n", opts: Options{Angle: "2", ID: list("1")}, want: want},
		{name: "one column", content: "dir\n10\n\n20\n", opts: byDir, want: "f 10:1 20:1"},
		{name: "one column by number", content: "wind direction\n10\n20\n", opts: Options{Angle: "1"}, want: "f 10:1 20:1"},
		{name: "one bare column", content: "10\n20\n", opts: Options{Angle: "1"}, want: "f 10:1 20:1"},
		{name: "one column of decimal commas", content: "dir\n1,5\n2,25\n3,5\n", opts: byDir, want: "f 1.5:1 2.25:1 3.5:1", warning: "radians"},
		{name: "one column of timestamps", content: "t\n2024-01-01 06:00\n2024-01-02 18:30\n", opts: byClock, want: "f 6:1 18.5:1"},
		{name: "one bare column of afternoons", content: "6:00 PM\n7:00 PM\n", opts: Options{Angle: "1", Settings: inUnit(lcot.Hours)}, want: "f 18:1 19:1"},
		{name: "names with spaces and numbers", content: "station,dir\nPlot 12 of 14,350\nPlot 13 of 14,10\n", opts: Options{Angle: "2", ID: list("1")}, want: "Plot 12 of 14 350:1; Plot 13 of 14 10:1"},
		{name: "tabs and such names", content: "Site 12\t350\nSite 13\t10\n", opts: Options{Angle: "2", ID: list("1")}, want: "Site 12 350:1; Site 13 10:1"},
		{name: "names like values", content: "site,dir,note\na,10,b\n7,20,e\n", opts: Options{Angle: "2", ID: list("1")}, want: "a 10:1; 7 20:1"},
		{name: "aligned names with spaces", content: "Site  Wind Dir   Air Temp\nA     350        4\n", opts: Options{Angle: "wind dir"}, want: "f 350:1"},
		{name: "IDs with a hash", content: "station,dir\n#1,350\n#2,10\n", opts: byStation, want: "#1 350:1; #2 10:1"},
		{name: "total", content: "station,dir\nA,100\nA,20\nTotal,120\nMean,60\n", opts: byStation, want: "A 20:1 100:1", warning: "line 4 was passed over"},
		{name: "total as a group", content: "station,dir\nA,100\nTotal,20\nTotal,120\n", opts: byStation, want: "A 100:1; Total 20:1 120:1"},
		{name: "footnote", content: "station,dir\nA,100\n\nSource: a survey\n", opts: byStation, want: "A 100:1", warning: "as a note"},
		{name: "exact names first", content: "MM mm dir\n01 30 10\n", opts: Options{Angle: "dir", ID: list("mm", "MM")}, want: `30/01 10:1 {"MM":1,"mm":30}`},
		{name: "two loose matches", content: "MM mm dir\n01 30 10\n", opts: Options{Angle: "dir", ID: list("Mm")}, refusal: `could be column 1 ("MM") or 2 ("mm")`},
		{name: "a miss lists the columns", content: "a,b\n1,2\n", opts: byDir, refusal: `columns 1 "a", 2 "b"`},
		{name: "short row", content: "station,dir,t\nA,1,2\nA,3\nB,4,5\n", opts: byStation, refusal: "line 3: the row has 2 "},
		{name: "short first row", content: "station,dir,t\nA,3\nA,1,2\nB,4,5\n", opts: byStation, refusal: "line 2: the row has 2 "},
		{name: "unquoted decimal commas", content: "station,dir\nA,10,5\nB,20,5\n", opts: byStation, refusal: "line 2: the row has 3 "},
		{name: "bad first row", content: "station,dir\nA,about 10\nB,20\nB,30\n", opts: byStation, refusal: "line 2: column \"dir\": \"about 10\""},
		{name: "bad first row by numbers", content: "station,dir\nA,broken\nB,20\nB,30\n", opts: Options{Angle: "2"}, refusal: "line 2"},
		{name: "bad first row in one column", content: "dir\nbroken\n20\n30\n", opts: Options{Angle: "1"}, refusal: "line 2"},
		{name: "bad first row below units", content: "station,dir,t\n,deg,degC\nC,broken,broken\nB,20,1\nB,30,1\n", opts: byStation, refusal: "line 3"},
		{name: "line break in the header", content: "\"the\nstation\",dir\nA b,1\n", opts: Options{Angle: "dir", ID: list("the station")}, want: "A b 1:1"},
		{name: "open quote", content: "station,dir\nA,1\n\"B,2\nC,3\n", opts: byStation, refusal: "line 3: a quote"},
		{name: "header only", content: "station,dir\n", opts: byStation, refusal: "no rows of data"},
	}...))
}

func TestLongAngles(t *testing.T) {
	checkSamples(t, []sample{
		{name: "0 and 360", content: "dir\n0\n360\n-360\n", opts: byDir, want: "f 0:3"},
		{name: "axial", content: "dir\n10\n190\n-170\n175\n", opts: Options{Angle: "dir", Settings: axial}, want: "f 10:3 175:1"},
		{name: "axial bins", content: "dir\n10\n190\n175\n100\n", opts: Options{Angle: "dir", Settings: axial, Bins: 2, Centered: true}, want: "f [3 1]@315"},
		{name: "compass", content: "dir\nN\nnne\nSouth-West\nN45W\n", opts: byDir, want: "f 0:1 22.5:1 225:1 315:1"},
		{name: "compass in hours", content: "t\nE\n180°\n", opts: byClock, want: "f 6:1 12:1"},
		{name: "clock", content: "t\n23:30\n00:30\n24:00\n12:15 am\n", opts: byClock, want: "f 0:1 0.25:1 0.5:1 23.5:1"},
		{name: "bare date among timestamps", content: "t\n2024-01-01 06:00\n2024-01-02\n", opts: byClock, want: "f 6:1", skipped: "1 with a date but no time of day"},
		{name: "dates alone", content: "t\n2024-01-01\n", opts: byClock, refusal: "without a time of day"},
		{name: "offsets", content: "t\n2024-01-01T06:00+01:00\n2024-07-01T06:00+02:00\n", opts: byClock, want: "f 6:2", warning: "different offsets"},
		{name: "clock beside numbers", content: "dir\n8:30\n9\n", opts: byDir, refusal: "--unit hour"},
		{name: "centered", content: "dir\n5\n355\n15\n", opts: Options{Angle: "dir", Bins: 12, Centered: true}, want: "f [2 1 0 0 0 0 0 0 0 0 0 0]@345"},
		{name: "edges", content: "dir\n0.3\n0.7\n1\n", opts: Options{Angle: "dir", Bins: 10, Settings: inUnit(lcot.Turns)}, want: "f [1 0 0 1 0 0 0 1 0 0]"},
		{name: "repeats", content: "dir\n72\n72\n216\n72\n", opts: byDir, want: "f 72:3 216:1"},
		{name: "weights", content: "dir,w\n72,3\n216,1\n5,NA\n", opts: weighted, want: "f 72:3 216:1", skipped: `1 with no value in column "w"`},
		{name: "NaN weight", content: "dir,w\n72,3\n216,NaN\n", opts: weighted, refusal: `line 3: column "w": "NaN" is not a number`},
		{name: "infinite weight", content: "dir,w\n72,3\n216,Inf\n", opts: weighted, refusal: "line 3: column \"w\": \"Inf\" is infinite"},
		{name: "negative weight", content: "dir,w\n72,-3\n", opts: weighted, refusal: "line 2: column \"w\": the weight -3 is negative"},
		{name: "zero mass", content: "dir,w\n72,0\n", opts: weighted, refusal: "line 2: the record \"f\" that begins here: bad measure: the total mass is zero"},
		{name: "thousands or fraction", content: "dir,w\n72,\"1,200\"\n", opts: Options{Angle: "dir", Weight: "w", SkipInvalid: true}, refusal: "--decimal"},
		{name: "thousands", content: "dir;w\n72,5;1.200\n", opts: weighted, want: "f 72.5:1200"},
		{name: "beyond a turn", content: "dir\n10\n990\n", opts: byDir, refusal: "line 3: column \"dir\": the angle 990 is beyond one full turn (360); if it marks a missing value, add --missing=990"},
		{name: "skip invalid", content: "dir,t\n10,1\n990,1\n5\n", opts: Options{Angle: "dir", SkipInvalid: true}, want: "f 10:1", warning: "line 4", skipped: "2 invalid"},
		{name: "missing", content: "dir,t\nNA,1\n,1\nM,1\nMM,1\n---,1\nVRB,1\n999.0,1\n99,1\n", opts: Options{Angle: "dir", Missing: list("999")}, want: "f 99:1", skipped: `6 with no value in column "dir", 1 calm or variable`},
		{name: "missing by column", content: "dir,w\n99,2\n10,99.0\n", opts: Options{Angle: "dir", Weight: "w", Missing: list("w=99")}, want: "f 99:2"},
	})
}

func TestLongIDs(t *testing.T) {
	lateProof := "date,dir\n" + strings.Repeat("01/02/2024,10\n", 20000) + "13/02/2024,10\n"
	checkSamples(t, []sample{
		{name: "parts", content: "date,dir\n2024-01-31T22:10:00Z,5\n", opts: Options{Angle: "dir", ID: list("date:year", "date:month", "date:day", "date:hour")}, want: `2024/1/31/22 5:1 {"day":31,"hour":22,"month":1,"year":2024}`},
		{name: "spellings", content: "date,dir\n20240131,5\n31 Jan 2024,5\n\"Jan 3, 2024\",5\n2024/1/2,5\n", opts: byMonth, want: "1 5:4"},
		{name: "day or month", content: "date,dir\n01/02/2024,5\n", opts: Options{Angle: "dir", ID: list("date:month"), SkipInvalid: true}, refusal: "line 2: column \"date\": the date \"01/02/2024\" could have the day or the month first; say which with --date-order"},
		{name: "the year needs no order", content: "date,dir\n01/02/2024,5\n", opts: Options{Angle: "dir", ID: list("date:year")}, want: "2024 5:1"},
		{name: "order given", content: "date,dir\n01/02/2024,5\n", opts: Options{Angle: "dir", ID: list("date:month"), DateOrder: timestamp.MonthFirst}, want: "1 5:1"},
		{name: "order in the name", content: "date (dd/mm/yyyy),dir\n01/02/2024,5\n", opts: byMonth, want: "2 5:1"},
		{name: "order proved later", content: "date,dir\n01/02/2024,5\n01/13/2024,5\n", opts: byMonth, want: "1 5:2"},
		{name: "order proved far on", content: lateProof, opts: byMonth, want: "2 10:20001"},
		{name: "both orders", content: "date,dir\n13/02/2024,5\n01/13/2024,5\n", opts: byMonth, refusal: "line 3"},
		{name: "no such day", content: "date,dir\n2024-01-01,5\n2023-02-29,5\n", opts: byMonth, refusal: "line 3"},
		{name: "text stays", content: "station,dir\n007,5\n7,5\nNA,5\nM,5\nx,5\ny,5\nz,5\n", opts: byStation, want: "007 5:1; 7 5:1; NA 5:1; M 5:1; x 5:1; y 5:1; z 5:1"},
		{name: "whole floats", content: "station,dir\n1.0,5\n2.0,5\n", opts: byStation, want: "1 5:1; 2 5:1"},
		{name: "other floats", content: "station,dir\n1.0,5\n1.10,5\n", opts: byStation, want: "1.0 5:1; 1.10 5:1"},
		{name: "accents", content: "station,dir\nSu\u0308d,5\nSüd,5\n", opts: byStation, want: "Süd 5:2"},
		{name: "case", content: "station,dir\nJFK,5\njfk,5\n", opts: byStation, warning: "nearly alike"},
		{name: "collision", content: "a,b,dir\nx/y,z,5\nx,y/z,5\n", opts: Options{Angle: "dir", ID: list("a", "b")}, refusal: `both make the ID "x/y/z"`},
		{name: "empty", content: "station,dir\nA,5\n,6\n", opts: byStation, want: "A 5:1", warning: "fill it down", skipped: `1 with no ID in column "station"`},
		{name: "too long", content: "station,dir\n" + strings.Repeat("x", 1025) + ",5\n", opts: byStation, refusal: "line 2: bad record"},
		{name: "metadata", content: "station,dir,z,code,ok,note\nA,5,NA,007,TRUE,M\nA,5,1.5,007,TRUE,\n", opts: Options{Angle: "dir", ID: list("station"), Meta: list("z", "code", "ok", "note")}, want: `A 5:2 {"code":"007","note":"M","ok":true,"z":1.5}`},
		{name: "metadata varies", content: "dir,z\n5,1\n5,2\n5,1\n", opts: Options{Angle: "dir", Meta: list("z")}, want: "f 5:3 {}", warning: `"z" varies`},
	})
}

func TestGroupsGoOnAcrossFiles(t *testing.T) {
	a, b := writeFile(t, "a.csv", "station,dir\nA,10\n"), writeFile(t, "b.csv", "DIR;STATION\n20;A\n")
	for want, opts := range map[string]Options{"A 10:1 20:1": byStation, "a 10:1; b 20:1": byDir} {
		if records, _, err := readFiles(t, opts, a, b); err != nil || brief(records, lcot.Degrees) != want {
			t.Errorf("got %s, %v; want %s", brief(records, lcot.Degrees), err, want)
		}
	}
}

func TestWhere(t *testing.T) {
	const content = "dir,v,sex,date\n10,0,M,2024-01-31 08:00\n20,2.5,F,2024-02-01 12:00\n30,NA,,2024-02-02 20:00\n40,10,M,\n"
	var samples []sample
	for expression, want := range map[string]string{
		"v>0": "20 40", "v >= 10": "40", "v!=0": "20 30 40", "v=2.50": "20", "v<3": "10 20", "v=NA": "30",
		"sex=M": "10 40", "sex!=": "10 20 40", "sex<G": "20", "2>0": "20 40", "date:month=2": "20 30",
		"date<=2024-02-01": "10 20", "date>2024-02-01 11:00": "20 30", "date>=12:00": "20 30", "date=2024-01": "10",
	} {
		want = "f " + strings.ReplaceAll(want, " ", ":1 ") + ":1"
		samples = append(samples, sample{name: expression, content: content, opts: Options{Angle: "dir", Where: list(expression)}, want: want})
	}
	for expression, refusal := range map[string]string{
		"v": "write one comparison", "=1": "write one comparison", "v=>1": "write one comparison", "v>0 && v<5": "of its own", "v>0,5": "decimal point",
		"sex>1": `line 3: column "sex"`, "v>zero": "holds numbers", "date<01/02/2024": "year first", "v>99": "every row was skipped", "nope=1": "no column",
	} {
		samples = append(samples, sample{name: expression, content: content, opts: Options{Angle: "dir", Where: list(expression)}, refusal: refusal})
	}
	checkSamples(t, append(samples,
		sample{name: "before the angle is judged", content: "dir\n990\n10\n", opts: Options{Angle: "dir", Where: list("dir<=360")}, want: "f 10:1"},
		sample{name: "coded as missing", content: "dir,v\n10,99.0\n99,1\n", opts: Options{Angle: "dir", Where: list("v>0"), Missing: list("v=99")}, want: "f 99:1"},
		sample{name: "case", content: "dir,k\n10,a\n20,A\n", opts: Options{Angle: "dir", Where: list("k=a")}, want: "f 10:1", warning: "minds case"},
	))
}

func TestLongWarnings(t *testing.T) {
	steps := func(from, step float64) string {
		text := "dir\n"
		for x := from; x < 360; x += step {
			text += fmt.Sprintln(x)
		}
		return text
	}
	checkSamples(t, []sample{
		{name: "0 and 360", content: "dir\n0\n0\n360\n360\n90\n", opts: byDir, warning: "--missing 0"},
		{name: "0 alone", content: "dir\n0\n0\n90\n", opts: byDir},
		{name: "zero speed", content: "dir,wind_speed\n0,0.0\n90,0.5\n", opts: byDir, warning: "--where 'wind_speed>0'"},
		{name: "zero speed left out", content: "dir,wind_speed\n0,0.0\n90,0.5\n", opts: Options{Angle: "dir", Where: list("wind_speed>0")}},
		{name: "zero speed as the weight", content: "dir,speed\n0,0\n90,1\n", opts: Options{Angle: "dir", Weight: "speed"}},
		{name: "uneven bins", content: steps(0, 10), opts: Options{Angle: "dir", Bins: 16}, warning: "steps of 10, which --bins 16"},
		{name: "uneven bins of compass points", content: steps(0, 22.5), opts: Options{Angle: "dir", Bins: 12}, warning: "steps of 22.5"},
		{name: "on the edges", content: steps(0, 10), opts: Options{Angle: "dir", Bins: 36}, warning: "add --centered"},
		{name: "even bins", content: steps(0, 10), opts: Options{Angle: "dir", Bins: 12, Centered: true}},
		{name: "centres", content: steps(10, 20), opts: Options{Angle: "dir", Bins: 18}},
		{name: "fine steps", content: steps(0, 0.125), opts: Options{Angle: "dir", Bins: 7}},
		{name: "radians", content: "dir\n0.5\n3.1\n6.2\n", opts: byDir, warning: "--unit rad"},
		{name: "radians, as said", content: "dir\n0.5\n3.1\n6.2832\n", opts: Options{Angle: "dir", Settings: inUnit(lcot.Radians)}},
		{name: "hours", content: "hour\n1\n13\n23\n", opts: Options{Angle: "hour"}, warning: "--unit hour"},
	})
}
