package input

import (
	"maps"
	"math"
	"slices"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
)

// A survey is too slow to run on every row, so it covers the first rows of a
// command, and then a few at the start of each further file.
const (
	surveyRows        = 1 << 16
	surveyRowsPerFile = 1 << 9
	surveyZeroAngles  = 32 // a column that is zero at more angles than this marks no calms
)

// A survey counts the angles in a long table's first rows, to find faults by
// their effect on the rose, whatever the columns are called.
type survey struct {
	left   int             // rows
	counts map[float64]int // by angle

	first       *group
	firstCounts map[float64]int // of the first group alone

	zeros []zeroCounts
}

// zeroCounts are the rows in which one column is zero, by angle.
type zeroCounts struct {
	column int
	counts map[float64]int
}

// newSurvey looks for calms in these columns.
func newSurvey(rowsBefore int, columns []int) survey {
	s := survey{left: max(surveyRows-rowsBefore, surveyRowsPerFile), counts: map[float64]int{}, firstCounts: map[float64]int{}}
	for _, column := range columns {
		s.zeros = append(s.zeros, zeroCounts{column, map[float64]int{}})
	}
	return s
}

func (s *survey) see(g *group, x float64, row [][]byte, notation scalar.Notation) {
	s.left--
	s.counts[x]++
	if s.first == nil || g == s.first {
		s.first = g
		s.firstCounts[x]++
	}
	for i := len(s.zeros) - 1; i >= 0; i-- {
		if zeros := s.zeros[i]; isZero(row[zeros.column], notation) {
			if zeros.counts[x]++; len(zeros.counts) > surveyZeroAngles {
				s.zeros = slices.Delete(s.zeros, i, i+1)
			}
		}
	}
}

func isZero(text []byte, notation scalar.Notation) bool {
	if len(text) == 0 || text[0] > '0' {
		return false
	}
	x, err := notation.Number(text)
	return err == nil && x == 0
}

// isUniform reports whether the first record's angles come in even steps over
// half the circle or more, each as often as the next. Observations hardly ever
// do; the rows of a table of frequencies always do.
func (s *survey) isUniform(c circle) bool {
	angles, counts := slices.Sorted(maps.Keys(s.firstCounts)), slices.Collect(maps.Values(s.firstCounts))
	if len(angles) < 3 {
		return false
	}
	slack := 0
	if s.left == 0 { // the survey may have ended partway round
		slack = 1
	}
	step := smallestGap(angles)
	span := angles[len(angles)-1] - angles[0] + step
	// A long list may leave out its few empty bins.
	isEven := isEvenlySpaced(angles) || len(angles) >= 8 && span/step <= 1.34*float64(len(angles))
	isWide := span >= 0.99*c.period() || len(angles) > 3 && span >= 0.49*c.period()
	return isEven && isWide && slices.Max(counts)-slices.Min(counts) <= slack
}

// calms finds the column that is zero where the angles pile up, and hardly
// anywhere else. It returns that angle and the rows, which are 0 if there is none.
func (s *survey) calms(t *longTable) (column int, angle float64, rows int) {
	total := sumOf(s.counts)
	for _, zeros := range s.zeros {
		for x, n := range zeros.counts {
			pile, strays := s.counts[x], sumOf(zeros.counts)-n
			isNorth := math.Mod(x, float64(t.circle.unit)) == 0
			isPile := pile < total && pile*len(s.counts) >= total && 5*n >= pile && (n >= 3 || n == 2 && isNorth)
			if isPile && 10*strays <= min(n, total-pile) && n > rows && t.mayBeSpeed(zeros.column) {
				column, angle, rows = zeros.column, x, n
			}
		}
	}
	return column, angle, rows
}

func sumOf(counts map[float64]int) (sum int) {
	for _, n := range counts {
		sum += n
	}
	return sum
}

// mayBeSpeed rules out a column with many negative numbers, and one that only
// restates the angle, as the number of its sector does.
func (t *longTable) mayBeSpeed(column int) bool {
	angles, values := t.angle.sample(), t.numbers(column)
	byAngle, repeats, negatives := map[string]float64{}, 0, 0
	restates := true
	for row, x := range values[:min(len(values), len(angles))] {
		if earlier, ok := byAngle[string(angles[row])]; ok && (x != 0 || earlier != 0) {
			restates, repeats = restates && x == earlier, repeats+1
		}
		if byAngle[string(angles[row])] = x; x < 0 {
			negatives++
		}
	}
	return 10*negatives <= len(values) && (!restates || repeats < 3)
}
