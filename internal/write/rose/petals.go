package rose

import (
	"cmp"
	"math"
	"slices"

	"github.com/lcotdb/lcotdb/internal/write/output"
	"github.com/lcotdb/lcotdb/lcot"
)

// maxPetals is as many as the eye can tell apart. Finer bins are merged.
const maxPetals = 360

// petals are equal bins that span one period. A measure's shares sum to 1.
type petals struct {
	firstEdge lcot.Angle
	shares    []float64
}

// Profile returns the share of a measure's mass in each of n equal arcs from
// zero to the period, with all its cells together, as a sparkline shows it.
func (s Style) Profile(m lcot.Measure, n int) []float64 {
	if !m.IsHistogram() && s.latticeOf(m) == 0 {
		return s.binAtoms(m, n, 0).shares
	}
	profile := make([]float64, n)
	for _, cell := range s.petalsOf(m) {
		for i, share := range cell.rebin(n, 0, s.Space.Period()) {
			profile[i] += share
		}
	}
	return profile
}

// petalsOf returns the petals of each of a measure's cells.
func (s Style) petalsOf(m lcot.Measure) []petals {
	period := s.Space.Period()
	if !m.IsHistogram() {
		return []petals{s.petalsOfAtoms(m)}
	}
	var cells []petals
	for shares := range slices.Chunk(sharesOf(m), m.Len()/s.Space.Config().Cells) {
		p := petals{m.FirstEdge(), shares}
		if len(shares) > maxPetals {
			p.shares = p.rebin(maxPetals, p.firstEdge, period)
		}
		cells = append(cells, p)
	}
	return cells
}

// petalsOfAtoms bins atoms. The petals of a clock or a calendar start at zero,
// and any others are centred on round directions.
func (s Style) petalsOfAtoms(m lcot.Measure) petals {
	period, n := s.Space.Period(), s.latticeOf(m)
	if s.isCalendar() || s.Unit == lcot.Hours && n == 0 {
		return s.binAtoms(m, cmp.Or(n, int(lcot.Angle(s.TimeBins())*period)), 0)
	}
	n = cmp.Or(n, int(36*period))
	return s.binAtoms(m, n, -period/lcot.Angle(2*n))
}

// TimeBins returns how many bins divide a turn into round spans of time: hours
// of a day, halves of months in a year, or quarters of days in a week.
func (s Style) TimeBins() int {
	if s.Unit == output.Week {
		return 28
	}
	return 24
}

func sharesOf(m lcot.Measure) []float64 {
	shares := m.Weights()
	peak, total := slices.Max(shares), 0.0
	for i := range shares {
		shares[i] /= peak // first, so that the total cannot overflow
		total += shares[i]
	}
	for i := range shares {
		shares[i] /= total
	}
	return shares
}

// latticeOf returns how many directions a period has, if the atoms were recorded
// in steps such as compass points, tens of degrees or weekdays, and otherwise 0.
// Petals of another width would hold unequal numbers of steps, and look like a comb.
func (s Style) latticeOf(m lcot.Measure) int {
	const minAtoms = 5 // fewer round angles are no evidence of steps
	period := s.Space.Period()
	if s.isCalendar() {
		// Whole days stand at midnight if given as numbers, and at noon if given as dates.
		if s.Unit == output.Week && period == lcot.Turn && (isOnLattice(m, 7, 0) || isOnLattice(m, 7, 0.5)) {
			return 7
		}
		return 0
	}
	for _, perTurn := range []int{8, 12, 16, 18, 24, 32, 36, 48, 72} {
		if m.Len() >= minAtoms && isOnLattice(m, perTurn, 0) {
			return int(lcot.Angle(perTurn) * period)
		}
	}
	return 0
}

// isOnLattice reports whether each atom lies at offset plus a whole number of
// steps, of which a turn has perTurn.
func isOnLattice(m lcot.Measure, perTurn int, offset float64) bool {
	return m.Len() <= perTurn && !slices.ContainsFunc(m.Angles(), func(a lcot.Angle) bool {
		return math.Abs(math.Remainder(float64(perTurn)*a.Turns()-offset, 1)) > 1e-3
	})
}

// binAtoms counts atoms into n bins.
func (s Style) binAtoms(m lcot.Measure, n int, firstEdge lcot.Angle) petals {
	const rounding = 1e-9 // an atom on an edge belongs to the bin that starts there
	p := petals{firstEdge, make([]float64, n)}
	for i, share := range sharesOf(m) {
		a := m.Angle(i)
		if s.Unit == output.Year {
			a = output.EqualMonths(a)
		}
		position := float64(n) * float64((a-firstEdge)/s.Space.Period())
		p.shares[wrapIndex(position+rounding, n)] += share
	}
	return p
}

// rebin divides the petals' mass among n other bins, by their overlap.
func (p petals) rebin(n int, firstEdge, period lcot.Angle) []float64 {
	shares := make([]float64, n)
	origin := float64(n) * float64((p.firstEdge-firstEdge)/period)
	width := float64(n) / float64(len(p.shares))
	for i, share := range p.shares {
		from := origin + float64(i)*width
		to := from + width
		for edge := math.Floor(from); edge < to; edge++ {
			shares[wrapIndex(edge, n)] += share * (min(to, edge+1) - max(from, edge)) / width
		}
	}
	return shares
}

func wrapIndex(position float64, n int) int {
	return (int(math.Floor(position))%n + n) % n
}
