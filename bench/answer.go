package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/lcotdb/lcotdb"
)

type neighbour struct {
	row      int
	distance float64 // in turns, once a search is over
}

// An answer is the at most k nearest records, in order.
type answer []neighbour

// byDistance leaves ties in the order in which they were found.
func byDistance(a, b neighbour) int { return cmp.Compare(a.distance, b.distance) }

// byDistanceThenID is the order of lcotdb's hits.
func byDistanceThenID(a, b neighbour) int {
	if a.distance != b.distance {
		return byDistance(a, b)
	}
	return cmp.Compare(strconv.Itoa(a.row), strconv.Itoa(b.row))
}

// with returns the answer with n in its place, if n is among the best k.
func (a answer) with(n neighbour, order func(a, b neighbour) int) answer {
	at := len(a)
	for at > 0 && order(n, a[at-1]) < 0 {
		at--
	}
	if at == k {
		return a
	}
	return slices.Insert(a[:min(len(a), k-1)], at, n)
}

// bound returns the distance beyond which nothing can join the answer.
func (a answer) bound() float64 {
	if len(a) < k {
		return math.Inf(1)
	}
	return a[k-1].distance
}

func answersOf(hits [][]lcotdb.Hit) []answer {
	answers := make([]answer, len(hits))
	for i := range hits {
		for _, hit := range hits[i] {
			row, err := strconv.Atoi(hit.ID)
			if err != nil {
				row = -1 // agrees with nothing
			}
			answers[i] = append(answers[i], neighbour{row, hit.Distance.Turns()})
		}
	}
	return answers
}

func sameNeighbour(a, b neighbour) bool { return a == b }

// sameDistance suits a peer that breaks ties in its own way.
func sameDistance(a, b neighbour) bool { return a.distance == b.distance }

// agree compares the answers to the queries that both lists cover.
func agree(name string, got, want []answer, same func(a, b neighbour) bool) error {
	for i := range min(len(got), len(want)) {
		if !slices.EqualFunc(got[i], want[i], same) {
			return fmt.Errorf("the answers to query %d disagree, as {row distance}:\n%s gave %v\nand not %v", i, name, got[i], want[i])
		}
	}
	return nil
}

// recall returns the share of the true neighbours that were found. Any record
// that is as near as the last true one counts, once, so ties cost nothing.
func recall(got, truth []answer, distance func(query, row int) float64) float64 {
	found, wanted := 0, 0
	for i := range got {
		near := map[int]bool{}
		for _, n := range got[i] {
			if distance(i, n.row) <= truth[i].bound() {
				near[n.row] = true
			}
		}
		found, wanted = found+len(near), wanted+len(truth[i])
	}
	return float64(found) / float64(wanted)
}
