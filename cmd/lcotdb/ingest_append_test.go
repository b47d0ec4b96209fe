package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestAppendingDayByDayEqualsOneIngest(t *testing.T) {
	dir, random := t.TempDir(), rand.New(rand.NewPCG(1, 2))
	var days []string
	for day := range 4 {
		// The height is steady, the observer changes and changes back, the mast varies on the
		// last day alone, and the sensor goes unnoted on the third.
		text := "station,time,dir,speed,count,height,observer,mast,sensor\n"
		for range 30 {
			text += fmt.Sprintf("s%d,2024-01-%02d,%d,%v,%d,10,%s,%d,%s\n", random.IntN(3+day/3), 28+day, 5+10*random.IntN(36), float64(random.IntN(20))/4,
				random.IntN(5), []string{"a", "b"}[day%2], day/3*random.IntN(2), []string{"x", "x", "", "x"}[day])
		}
		days = append(days, filepath.Join(dir, fmt.Sprint(day, ".csv")))
		if err := os.WriteFile(days[day], []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for _, flags := range []string{
		"--id station,time:month --angle dir", "--id station --angle dir --weight speed", "--id station --angle dir --weight count --bins 12 --centered",
		"--id station --angle dir --axial --meta height,observer,mast,sensor", "--id station --angle time --cycle week", "--id station --wind-uv speed,count --bins 8",
	} {
		t.Run(flags, func(t *testing.T) {
			ingest := func(db string, args ...string) []string {
				if status, _, stderr := runInProcess(t, "", slices.Concat([]string{"ingest", db}, args, strings.Fields(flags))...); status != 0 {
					t.Fatal(stderr)
				}
				_, stdout, _ := runInProcess(t, "", "export", db, "-o", "json")
				return slices.Sorted(strings.Lines(stdout))
			}
			var grown []string
			db := filepath.Join(t.TempDir(), "grown.db")
			for _, day := range days {
				grown = ingest(db, day, "--append")
			}
			if whole := ingest(filepath.Join(t.TempDir(), "whole.db"), days...); !slices.Equal(grown, whole) || !strings.Contains(whole[0], `"observations"`) {
				t.Errorf("day by day:\n%s\nat once:\n%s", grown, whole)
			}
		})
	}
}
