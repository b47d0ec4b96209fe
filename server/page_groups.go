package server

import (
	"cmp"
	"maps"
	"slices"
	"strconv"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/write/output"
)

// The numbers of colours in assets/palette.css.
const (
	maxKinds = 10
	maxSteps = 7
)

// A group is the places of a map that share a colour.
type group struct {
	Name   string `json:"name"`
	Colour string `json:"colour"` // a class in assets/palette.css
	Size   int    `json:"size"`
}

func kindColour(i int) string { return "kind-" + strconv.Itoa(i) }

// A grouping sorts the values of one key into groups.
type grouping struct {
	groups []group
	labels map[lcotdb.Value]int
}

func (g *grouping) add(name, colour string, values ...lcotdb.Value) {
	for _, value := range values {
		g.labels[value] = len(g.groups)
	}
	g.groups = append(g.groups, group{Name: output.Escape(name), Colour: colour})
}

// groupByKey returns groups by the records' values under key, and the group of each record.
func groupByKey(records []lcotdb.Record, key string) (groups []group, labels []int) {
	counts, present := map[lcotdb.Value]int{}, 0
	for _, record := range records {
		if value, ok := record.Meta[key]; ok {
			counts[value]++
			present++
		}
	}
	numbers, others := splitNumbers(counts)
	g := grouping{labels: map[lcotdb.Value]int{}}
	if len(numbers) > maxKinds && len(numbers) > len(others) {
		g.addRanges(numbers, counts)
		if len(others) > 0 {
			g.add("not a number", "rest", others...)
		}
	} else {
		g.addKinds(append(numbers, others...), counts)
	}
	if present < len(records) {
		g.add("no "+key, "missing")
	}
	labels = make([]int, len(records))
	for i, record := range records {
		labels[i] = len(g.groups) - 1
		if value, ok := record.Meta[key]; ok {
			labels[i] = g.labels[value]
		}
	}
	return g.groups, labels
}

// splitNumbers returns the values that are numbers and those that are not, each in order.
func splitNumbers(counts map[lcotdb.Value]int) (numbers, others []lcotdb.Value) {
	byValue := func(a, b lcotdb.Value) int {
		x, _ := a.Float()
		y, _ := b.Float()
		return cmp.Or(cmp.Compare(x, y), cmp.Compare(a.String(), b.String()), cmp.Compare(a.Kind(), b.Kind()))
	}
	for _, value := range slices.SortedFunc(maps.Keys(counts), byValue) {
		if _, isNumber := value.Float(); isNumber {
			numbers = append(numbers, value)
		} else {
			others = append(others, value)
		}
	}
	return numbers, others
}

// addKinds gives each value a colour, or only the commonest if there are too many.
func (g *grouping) addKinds(values []lcotdb.Value, counts map[lcotdb.Value]int) {
	if len(values) > maxKinds {
		slices.SortStableFunc(values, func(a, b lcotdb.Value) int { return counts[b] - counts[a] })
	}
	for i, value := range values[:min(len(values), maxKinds)] {
		g.add(cmp.Or(value.String(), `""`), kindColour(i), value)
	}
	if len(values) > maxKinds {
		g.add("other values", "rest", values[maxKinds:]...)
	}
}

// addRanges cuts sorted numbers into ranges that hold about equally many records.
func (g *grouping) addRanges(numbers []lcotdb.Value, counts map[lcotdb.Value]int) {
	left := 0
	for _, number := range numbers {
		left += counts[number]
	}
	for step := 0; len(numbers) > 0; step++ {
		n, size := 0, 0
		for ; size*(maxSteps-step) < left; n++ {
			size += counts[numbers[n]]
		}
		name := rounded(numbers[0])
		if n > 1 {
			name += " to " + rounded(numbers[n-1])
		}
		g.add(name, "step-"+strconv.Itoa(step), numbers[:n]...)
		numbers, left = numbers[n:], left-size
	}
}
