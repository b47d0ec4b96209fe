package input

import (
	"strings"
	"testing"

	"github.com/lcotdb/lcotdb/internal/read/table"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/record"
)

func TestWideLabels(t *testing.T) {
	const centred, fromZero = "a [5 2 3 9]@315", "a [5 2 3 9]"
	var samples []sample
	for header, want := range map[string]string{
		"N,E,S,W": centred, "north,east,south,west": centred, "freq_N,freq_E,freq_S,freq_W": centred, "N (%),E (%),S (%),W (%)": centred,
		"0,90,180,270": centred, "0°,90°,180°,270°": centred, "360,090,180,-90": centred, "X0,X90,X180,X270": centred,
		"dir_0,dir_90,dir_180,dir_270": centred, "0,1.57,3.14,4.71": centred, "00:00,06:00,12:00,18:00": centred, "0h,6h,12h,18h": centred,
		"315-45,45-135,135-225,225-315": centred, "316-45,46-135,136-225,226-315": centred, "-45 to 45,45 to 135,135 to 225,225 to 315": centred,
		"45,135,225,315": fromZero, "0-90,90-180,180-270,270-360": fromZero, "0–89,90–179,180–269,270–359": fromZero,
		"1-90,91-180,181-270,271-360": fromZero, `"[0,90)","[90,180)","[180,270)","[270,360)"`: fromZero,
		"00:00-06:00,06:00-12:00,12:00-18:00,18:00-24:00": fromZero,
		"b0,b1,b2,b3": fromZero, "bin_0,bin_1,bin_2,bin_3": fromZero, "V1,V2,V3,V4": fromZero, "0,1,2,3": fromZero, "1,2,3,4": fromZero, "a,b,c,d": fromZero,
		"S,W,N,E": "a [3 9 5 2]@315", "b3,b2,b1,b0": "a [9 3 2 5]", "10,100,190,280": "a [5 2 3 9]@325",
	} {
		samples = append(samples, sample{name: header, content: "id," + header + "\na,5,2,3,9\n", want: want})
	}
	for header, refusal := range map[string]string{
		"0,45,90,135": "--axial", "N,E,S,S": "one bin twice", "N,NE,S,W": "--missing-as-zero", "0,50,170,300": "--bin-columns",
		"2019,2020,2021,2022": "--bin-columns", "speed,gust,dir,temp": "--angle", "b0,b1,b3,b4": "not equal bins", "Jan,Feb,Mar,Apr": "skip some bins",
		"0-10,90-100,180-190,270-280": "not equal bins", "N,S,0,180": "both", "t1,t2,dir,speed": "do not name bins",
	} {
		samples = append(samples, sample{name: header, content: "id," + header + "\na,5,2,3,9\n", refusal: refusal})
	}
	checkSamples(t, append(samples, []sample{
		{name: "0 and 360", content: "id,0,90,180,270,360\na,1,2,3,9,4\n", want: centred},
		{name: "north in halves", content: "id,0-45,45-135,135-225,225-315,315-360\na,1,2,3,9,4\n", want: centred},
		{name: "decimal commas", content: "id;22,5;67,5;112,5;157,5\na;5;2;3;9\n", opts: Options{Settings: axial}, want: fromZero},
		{name: "rounded", content: "0,22,45,68,90,112,135,158\n1,2,3,4,5,6,7,9\n", opts: Options{Settings: axial}, want: "f:0 [1 2 3 4 5 6 7 9]@348.75"},
		{name: "axial, both ends", content: "id,N,E,S,W\na,5,2,3,9\n", opts: Options{Settings: axial}, want: "a [8 11]@315"},
		{name: "hours", content: "id,0,6,12,18\na,5,2,3,9\n", opts: Options{Settings: inUnit(lcot.Hours)}, want: "a [5 2 3 9]@21"},
		{name: "ranges of hours", content: "id,0-5,6-11,12-17,18-23\na,5,2,3,9\n", want: fromZero, warning: "add --unit hour"},
		{name: "weekdays", content: "id,Sun,Mon,Tue,Wed,Thu,Fri,Sat\na,7,1,2,3,4,5,6\n", want: "a [1 2 3 4 5 6 7]"},
		{name: "absent bins", content: "id,N,E,W\na,5,,9\n", opts: Options{MissingAsZero: true}, want: "a [5 0 0 9]@315"},
		{name: "labels outrank centered", content: "id,45,135,225,315\na,5,2,3,9\n", opts: Options{Centered: true}, want: fromZero},
		{name: "centered", content: "a,5,2,3,9\n", opts: Options{Centered: true}, want: centred},
	}...))
}

func TestWideColumns(t *testing.T) {
	numbered := func(row func(i int) string) (text string) {
		for i := range 9 {
			text += row(i) + "\n"
		}
		return text
	}
	digit := func(i int) string { return string(rune('0' + i)) }
	checkSamples(t, []sample{
		{name: "not bins", content: "station,year,n,N,E,S,W,calm,total\nA,2020,9,1,2,3,4,7,17\n", opts: Options{Meta: list("year")}, want: `A [1 2 3 4]@315 {"year":2020}`},
		{name: "numbers throughout", content: "year,0,90,180,270,total\n2020,1,2,3,4,10\n", opts: Options{ID: list("year")}, want: "2020 [1 2 3 4]@315"},
		{name: "angles alone", content: "0,90,180,270\n1,2,3,4\n", want: "f:0 [1 2 3 4]@315"},
		{name: "unknown corner", content: "mast,0,90,180,270\nA,1,2,3,4\n", want: "A [1 2 3 4]@315"},
		{name: "title over angles", content: "Wind roses, 2020\nmast,0,90,180,270\nA,1,2,3,4\n", want: "A [1 2 3 4]@315"},
		{name: "groups over angles", content: "Place,Direction,,,\nmast,0,90,180,270\nA,1,2,3,4\n", want: "A [1 2 3 4]@315"},
		{name: "details over compass points", content: "Height,10,,,\nmast,N,E,S,W\nA,1,2,3,4\nB,1,2,3,5\n", want: "A [1 2 3 4]@315; B [1 2 3 5]@315"},
		{name: "units below", content: "mast,N,E,S,W\n,%,%,%,%\nA,1%,2%,3%,4%\n", want: "A [1 2 3 4]@315"},
		{name: "pandas", content: ",0,1,2\n0,5,0,1\n1,2,2,7\n", want: "f:0 [5 0 1]; f:1 [2 2 7]"},
		{name: "R row names", content: "\"N\" \"E\" \"S\" \"W\"\n\"x\" 1 2 3 4\n", want: "x [1 2 3 4]@315"},
		{name: "R row names without quotes", content: "N\tE\tS\tW\nx\t1\t2\t3\t4\n", want: "x [1 2 3 4]@315"},
		{name: "no header", content: "1 2 3 4\n4 0 0 1\n", want: "f:0 [1 2 3 4]; f:1 [4 0 0 1]"},
		{name: "one row", content: "3,0,1,8", want: "f:0 [3 0 1 8]"},
		{name: "savetxt", content: "# made up, with numpy\n1.5e+00 2.0e+00 0.0e+00\n", want: "f:0 [1.5 2 0]"},
		{name: "decimal commas between spaces", content: "1,5 2,5 3,5\n4,5 0,5 1,5\n", want: "f:0 [1.5 2.5 3.5]; f:1 [4.5 0.5 1.5]"},
		{name: "a name and no header", content: "a,1,2,3\nb,3,2,1\n", want: "a [1 2 3]; b [3 2 1]"},
		{name: "an ID at the end", content: "1\t2\t1001\n3\t0\t1002\n", opts: Options{ID: list("3")}, want: "1001 [1 2]; 1002 [3 0]"},
		{name: "a numbered header, perhaps", content: "0,1,2,3\n4,0,0,1\n", warning: "--header 1"},
		{name: "a numbered header, as said", content: "0,1,2,3\n4,0,0,1\n", opts: Options{Table: table.Options{HeaderLine: 1}}, want: "f:0 [4 0 0 1]"},
		{name: "no header, as said", content: "0,90,180,270\n", opts: Options{Table: table.Options{HeaderLine: table.NoHeader}}, want: "f:0 [0 90 180 270]"},
		{name: "row numbers", content: numbered(func(i int) string { return digit(i) + ",7,3,9" }), refusal: "column 1 looks like a row number"},
		{name: "years", content: numbered(func(int) string { return "2020,7,3,9" }), refusal: "column 1 looks like a year"},
		{name: "totals", content: numbered(func(i int) string { return "10," + digit(i*i%7) + ",0,1" + digit(i*i%7) }), refusal: "column 4 looks like a total"},
		{name: "few years", content: "2019,7,3,9\n2020,1,1,1\n", warning: "looks like a year"},
		{name: "given columns", content: "k,p,q,r\nx,1,2,3\n", opts: Options{BinColumns: list("r..q", "2")}, want: "x [3 2 1]"},
		{name: "given foreign points", content: "k,N,Est,S,W\nx,1,2,3,4\n", opts: Options{BinColumns: list("N..W"), Centered: true}, want: "x [1 2 3 4]@315", warning: "in the order given"},
		{name: "other names", content: "id,dawn,noon,dusk\na,1,2,3\n", want: "a [1 2 3]", warning: "in the order given"},
		{name: "other names and a year", content: "id,year,dawn,noon,dusk\na,20,1,2,3\n", refusal: "--bin-columns"},
		{name: "commented out", content: "id,b0,b1\n# a,1,2\nb,3,4\n# the end\n", want: "b [3 4]", skipped: "1 commented out"},
		{name: "where", content: "id,year,b0,b1\na,1,1,2\nb,2,3,4\n", opts: Options{Where: list("year>1")}, want: "b [3 4]"},
		{name: "total row", content: "id,bin_0,bin_1\na,1,2\nTotal,1,2\n", want: "a [1 2]", warning: "summary"},
		{name: "reversed cells", content: "1,2,3,4,5,6,7,9\n", opts: Options{ReverseBins: true, Settings: record.Settings{Config: lcot.Config{Cells: 2}}}, want: "f:0 [1 4 3 2 5 9 7 6]"},
		{name: "cells", content: "5,1,2\n", opts: Options{Settings: record.Settings{Config: lcot.Config{Cells: 2}}}, refusal: "3 bins do not divide into 2 cells"},
		{name: "one column", content: "10\n20\n", refusal: "--angle 1"},
	})
}

func TestWideBadRows(t *testing.T) {
	var samples []sample
	for row, cause := range map[string]string{
		"b,1,NaN": `"NaN"`, "b,1,inf": "infinite", "b,1,-2": "negative", "b,0,0": "total mass is zero", "b,1": "has 2 ", "b,1,2,3": "has 4 ",
		",1,2": "ID is empty", "b,1,": "", "b,1,x": "not a number", "b,1,1e999": "too large", "b,1,0x10": "not a number", strings.Repeat("b", 1025) + ",1,2": "1,024",
	} {
		for _, header := range []string{"id,b0,b1", "id,bin_0,bin_1", "id,0,180"} {
			name := header + " " + row[:min(len(row), 10)]
			samples = append(samples,
				sample{name: name, content: header + "\na,1,2\n" + row + "\nc,3,4\n", refusal: "f.txt: line 3: "},
				sample{name: name + " alone", content: header + "\n" + row + "\n", refusal: "f.txt: line 2: "},
				sample{name: name + " skipped", content: header + "\n" + row + "\nc,3,4\n", opts: Options{SkipInvalid: true}, warning: cause, skipped: "1 invalid"})
			if last := &samples[len(samples)-1]; cause == "" {
				last.warning = "line 2"
			}
		}
	}
	checkSamples(t, append(samples,
		sample{name: "short first row", content: "5,2,3\n1,2,3,4\n1,2,3,4\n", refusal: "line 2"},
		sample{name: "bad first row", content: "inf,1,2,3\n1,2,3,4\n", refusal: "line 1"},
		sample{name: "NaN at an end", content: "NaN,1,2,3\n", refusal: "line 1: column 1"},
		sample{name: "NA at an end", content: "NA,1,2,3\n", refusal: "line 1: column 1"},
		sample{name: "infinity at an end", content: "1,2,3,-Inf\n", refusal: "line 1: column 4"},
		sample{name: "text between bins", content: "1,x,3\n", refusal: "line 1: column 2"},
		sample{name: "a code", content: "id,b0,b1\na,1,999\n", opts: Options{Missing: list("999")}, refusal: "--missing-as-zero"},
	))
}

func TestWAsP(t *testing.T) {
	const top = "A mast, 10 m\r\n\t55.5\t14.0\t10.0\r\n\t4\t1.00\t15.0\r\n"
	const speeds = "1\t500\t500\t500\t500\r\n2\t500\t500\t500\t500\r\n"
	const want = `f [10 20 30 40]@330 {"height":10,"latitude":55.5,"longitude":14}`
	checkSamples(t, []sample{
		{name: "whole", content: top + "\t\t10\t20\t30\t40\r\n" + speeds, want: want},
		{name: "no title, and decimal commas", content: "\n55,5 14 10\n4 1 15\n10 20 30 40\n" + speeds, want: want},
		{name: "short rose", content: top + "10 20 30\n" + speeds, refusal: "line 4: there are 3 frequencies"},
		{name: "negative", content: top + "10 -20 30 40\n" + speeds, refusal: "line 4: bad measure"},
		{name: "cut", content: top, opts: Options{Format: formatWAsP}, refusal: "ends before line 4"},
	})
}
