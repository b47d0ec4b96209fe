package main

import (
	"cmp"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// shellWords cuts a command line as a shell would, for words in single quotes or none.
func shellWords(line string) (words []string) {
	for _, word := range regexp.MustCompile(`('[^']*'|[^\s'])+`).FindAllString(line, -1) {
		words = append(words, strings.ReplaceAll(word, "'", ""))
	}
	return words
}

// TestFollowingHints ingests a file wrongly, expects a message with some flags
// in it, and then expects those flags to give the right mean, with no warning.
func TestFollowingHints(t *testing.T) {
	const speeds = "N,1,1,0,0\nE,5,9,6,2\nS,1,0,0,1\nW,1,1,0,0\n" // as a whole, from 90°
	for _, c := range []struct {
		file     string // in testdata/cases, or else the contents
		flags    string
		hint     string
		replaces bool // the hint stands in for the flags
		id       string
		mean     float64
	}{
		{file: "rose_by_speed.csv", hint: "--angle sector --weight 0-2..6+", id: "rose_by_speed", mean: 96.149},
		{file: "rose_by_speed.csv", flags: "--angle sector", hint: "--weight 0-2..6+", id: "rose_by_speed", mean: 96.149},
		{file: "rose_by_speed.csv", flags: "--angle sector --bins 8 --centered", hint: "--weight 0-2..6+", id: "rose_by_speed", mean: 96.149},
		{file: "dir,0-6,6-12,12-18,18-24\n" + speeds, hint: "--angle dir --weight 0-6..18-24", mean: 90},
		{file: "wind dir,<2 m/s,2-4 m/s,4-6 m/s,>6 m/s\n" + speeds, hint: "--angle 'wind dir' --weight 2..5", mean: 90},
		{file: "dir,0-2,2-4,4+,Total\nN,1,0,0,1\nE,2,2,2,6\nS,0,0,1,1\nW,1,1,0,2\nCalm,3,0,0,3\n", hint: "--angle dir --weight 0-2..4+", mean: 90},
		{file: "site,dir,0-2,2-4\nA,N,1,0\nA,E,2,2\nA,S,0,1\nA,W,1,1\nB,N,1,0\nB,E,0,0\nB,S,0,1\nB,W,1,1\n", hint: "--angle dir --weight 0-2..2-4 --id site", id: "B", mean: 270},
		{file: "binned_w.csv", flags: "--angle angle", hint: "--weight w", id: "binned_w", mean: 146.310},
		{file: "row,dir,birds\n1,0,2\n2,90,7\n3,180,2\n4,270,0\n", flags: "--angle dir", hint: "--weight birds", mean: 90},
		{file: "rose_site_speed_rows.csv", flags: "--id site", hint: "--sum", id: "A", mean: 347.471},
		{file: "uv.csv", flags: "--angle u10", hint: "--wind-uv u10,v10", replaces: true, id: "uv", mean: 250.691},
		{file: "uv.csv", flags: "--angle v10", hint: "--wind-uv u10,v10", replaces: true, id: "uv", mean: 250.691},
		{file: "uv.csv", flags: "--wind-uv v10,u10", hint: "--wind-uv u10,v10", replaces: true, id: "uv", mean: 250.691},
		{file: "u,v\n0,2\n-9999,-9999\n", flags: "--flow-uv u,v", hint: "--missing=-9999", mean: 0},
		{file: "datetimes.csv", flags: "--id species --angle date --unit 365", hint: "--cycle year", id: "oak", mean: 110.404},
		{file: "dates.csv", flags: "--id species --angle date", hint: "--cycle year", id: "oak", mean: 110.529},
		{file: "date\n20230110\n20230112\n", flags: "--angle date", hint: "--cycle year", mean: 10.5},
		{file: "epoch.csv", flags: "--id user --angle timestamp", hint: "--cycle day", id: "a", mean: 9},
		{file: "t\n1704096000\n0\n1704182400\n", flags: "--angle t --cycle day", hint: "--missing t=0", mean: 8},
		{file: "t\n1850010106\n1850010208\n", flags: "--angle t --cycle day", hint: "--date-order ymd", mean: 7},
		{file: "day_fraction.csv", flags: "--id species --angle time", hint: "--unit turn", id: "fox", mean: 0.9657},
		{file: "calm_names.csv", flags: "--angle wd", hint: "--where 'WSPM>0'", id: "calm_names", mean: 90},
		{file: "D,F\n80,2\n100,3\n0,0\n0,0.0\n", flags: "--angle D", hint: "--where 'F>0'", mean: 90},
		{file: "COG,SOG\n80,2\n100,3\n270,0\n270,0\n270,0\n", flags: "--angle COG", hint: "--where 'SOG>0'", mean: 90},
		{file: "80,2\n100,3\n0,0\n0,0\n", flags: "--angle 1", hint: "--where '2>0'", mean: 90},
		{file: "Speed,Dir,Speed,Dir\n1,1,2,90\n1,1,0,0\n", flags: "--angle 4", hint: "--where '3>0'", mean: 90},
		{file: "directionality.csv", flags: "--angle Direction --weight img1 --encoding windows-1252", hint: "--axial", id: "directionality", mean: 30.064},
		{file: "dir\n90\n\"n,v\"\n", flags: "--angle dir", hint: `--missing '"dir=n,v"'`, mean: 90},
		{file: "dir\n2.5\n3\n3.5\n", flags: "--angle dir", hint: "--unit rad", mean: 3},
		{file: "dir\n80\n990\n100\n", flags: "--angle dir", hint: "--missing=990", mean: 90},
		{file: "dir\n80\n-99\n100\n", flags: "--angle dir", hint: "--missing=-99", mean: 90},
		{file: "dir\n0\n0\n360\n90\n", flags: "--angle dir", hint: "--missing 0", mean: 45},
		{file: "hour,site1,site2,site3\n0,1,5,2\n6,4,1,1\n12,1,2,7\n18,0,1,1\n", hint: "--angle hour --weight site1 --unit hour", mean: 6},
		{file: "t\n02/01/2023\n", flags: "--angle t --cycle year", hint: "--date-order dmy", mean: 1.5},
		{file: "dir,a,b\n90,1,\n270,,0.5\n", flags: "--angle dir --weight a,b", hint: "--missing-as-zero", mean: 90},
	} {
		t.Run(c.hint, func(t *testing.T) {
			dir, file := t.TempDir(), filepath.Join("testdata", "cases", c.file)
			if strings.Contains(c.file, "\n") {
				file = filepath.Join(dir, "f.csv")
				if err := os.WriteFile(file, []byte(c.file), 0o600); err != nil {
					t.Fatal(err)
				}
			}
			flags, db := shellWords(c.flags), filepath.Join(dir, "right.db")
			if _, _, stderr := runInProcess(t, "", slices.Concat([]string{"ingest", filepath.Join(dir, "wrong.db"), file}, flags)...); !strings.Contains(stderr, c.hint) {
				t.Fatalf("want the hint %s, got:\n%s", c.hint, stderr)
			}
			if c.replaces {
				flags = nil
			}
			if status, _, stderr := runInProcess(t, "", slices.Concat([]string{"ingest", db, file}, flags, shellWords(c.hint))...); status != 0 || strings.Contains(stderr, "warning") {
				t.Fatalf("status %d after following the hint:\n%s", status, stderr)
			}
			checkMean(t, db, cmp.Or(c.id, "f"), c.mean)
		})
	}
}

func checkMean(t *testing.T, db, id string, want float64) {
	t.Helper()
	var got struct{ Mean float64 }
	_, stdout, stderr := runInProcess(t, "", "get", db, id, "-o", "json")
	if err := json.Unmarshal([]byte(stdout), &got); err != nil || math.Abs(got.Mean-want) > 6e-4 {
		t.Errorf("the mean of %s is %v, want %v; %v %s", id, got.Mean, want, err, stderr)
	}
}

func TestIngestSaysWhatItDid(t *testing.T) {
	t.Chdir(filepath.Join("testdata", "cases"))
	for _, c := range []struct {
		line, message, id string
		mean              float64
	}{
		{"siteA.csv siteB.csv --angle wind_direction --id time:month", "give --id @file,time:month", "1", 135},
		{"siteA.csv siteB.csv --angle wind_direction --id @file,time:month", "added 4 records", "siteA/1", 90},
		{"siteA.csv siteB.csv --angle wind_direction --id @file,time:month", "added 4 records", "siteB/1", 180},
		{"date_among_times.csv --id sp --angle t --unit hour", "skipped 1: 1 with a date but no time of day", "fox", 4.5},
		{"case_split.csv --angle direction --id station,date:month", `"Cape" and "CAPE" are spelled nearly alike`, "CAPE/2", 90},
		{"isd_wnd.csv --angle WND", "skipped 1: 1 calm", "isd_wnd", 100},
	} {
		db := filepath.Join(t.TempDir(), "db")
		if status, _, stderr := runInProcess(t, "", append([]string{"ingest", db}, strings.Fields(c.line)...)...); status != 0 || !strings.Contains(stderr, c.message) {
			t.Errorf("%s: status %d; want %q in:\n%s", c.line, status, c.message, stderr)
		}
		checkMean(t, db, c.id, c.mean)
	}
}
