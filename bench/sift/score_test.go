package main

import "testing"

func TestScoreCountsOnlyQueriesThatHaveARightMatch(t *testing.T) {
	at := func(x, y float64, l2, lcot uint16) feature {
		return feature{x, y, [distances][]uint16{byL2: {l2}, byLCOT: {lcot}}}
	}
	shift := [3][3]float64{{2, 0, 20}, {0, 2, 0}, {0, 0, 2}} // 10 pixels rightwards
	records := []feature{at(10, 2, 100, 100), at(60, 50, 200, 200)}
	queries := []feature{
		at(0, 0, 110, 110),   // right by both
		at(50, 50, 190, 120), // right by L2 alone
		at(50, 54, 200, 200), // too far from any record
	}
	want := score{queries: 2, right: [distances]int{byL2: 2, byLCOT: 1}}
	if got := scoreOf(queries, records, shift); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
