package rotation

import (
	"cmp"
	"math"
	"slices"

	"github.com/lcotdb/lcotdb/lcot"
)

// An index holds vectors as they are stored. The bounds of [Balls] hold for all their
// coordinates but a wrapped mean, which can lie anywhere on the circle. So for each
// span in which a near record can be steep, a ball's centre is repeated with that
// coordinate moved to even places round the circle.

// A BallProbe is the centre of a ball, or a copy of it with one coordinate moved.
type BallProbe struct {
	Vector []uint16

	ball      int
	span      int
	move      uint16  // what was added to the coordinate of that span
	slack     float64 // how far a wrapped mean can be from the nearest place
	steepCost float64 // the least cost of a record that is steep in that span; for the centre, in any span
}

// Cover returns probes that together reach every record within radius. They stay
// valid until the next call. The spacing affects only the speed: fewer probes must
// each reach further.
func (b *Balls) Cover(radius lcot.Angle, spacing float64) []BallProbe {
	const mostSplits = 8
	b.probes, b.vectors = b.probes[:0], b.vectors[:0]
	b.cover(0, radius, max(spacing, 1.4*float64(radius)*b.scale, b.rounding), mostSplits)
	// The likeliest go first, to shrink the pruning radius soonest.
	slices.SortStableFunc(b.probes, func(p, q BallProbe) int {
		return cmp.Or(cmp.Compare(min(p.move, 1), min(q.move, 1)), cmp.Compare(b.balls[p.ball].penalty, b.balls[q.ball].penalty))
	})
	return b.probes
}

// cover adds the probes of ball i, or of its halves if it is too large for the spacing.
func (b *Balls) cover(i int, radius lcot.Angle, spacing float64, splits int) {
	whole := b.balls[i]
	if whole.extent > spacing/3 && splits > 0 {
		first := b.split(i)
		b.cover(first, radius, spacing, splits-1)
		b.cover(first+1, radius, spacing, splits-1)
		return
	}
	places, centre := int(levels/2/spacing)+1, len(b.probes)
	slack := float64(levels/2/places + 2)
	b.addProbe(BallProbe{ball: i, slack: slack, steepCost: math.Inf(1)})
	_, atLow, atHigh := b.scratch()
	b.orbit.Means(atLow, whole.low)
	b.orbit.Means(atHigh, whole.high)
	for span := range atLow {
		cost := steepCost(atLow, atHigh, float64((whole.high-whole.low)/b.space.Period()), span)
		b.probes[centre].steepCost = min(b.probes[centre].steepCost, cost)
		for place := 1; place < places && cost <= b.budget(i, radius); place++ {
			b.addProbe(BallProbe{ball: i, span: span, move: uint16(place * levels / places), slack: slack, steepCost: cost})
		}
	}
}

func (b *Balls) addProbe(p BallProbe) {
	start := len(b.vectors)
	b.vectors = append(b.vectors, b.centre(p.ball)...)
	p.Vector = b.vectors[start:]
	p.Vector[p.span] += p.move
	b.probes = append(b.probes, p)
}

// steepCost returns the least squared distance between the query's plain means and
// those of a record that is steep in a span. It takes the query's means at the two
// ends of a range of γ, and the length of that range in periods.
//
// From any span before the steep one to any span after it, the record's map rises by
// over ½. If the query's rises by only R, the two squared differences add up to at
// least (½ - R)²/2. Each of the query's means less γ falls as γ grows, which bounds R.
func steepCost(atLow, atHigh []float64, length float64, span int) (cost float64) {
	const mostPairs = 4 // further ones add little
	n := len(atLow)
	for apart := 1; apart <= mostPairs && 2*apart < n; apart++ {
		before, after := span-apart, span+apart
		if before < 0 {
			before += n
		} else if after >= n {
			after -= n
		}
		if gap := 0.5 - (atLow[after] - atHigh[before] + length + float64(2*apart)/float64(n)); gap > 0 {
			cost += gap * gap / 2
		}
	}
	return cost * levels * levels
}

// budget returns the greatest squared distance between the plain means of the query
// and of a record that is within radius at a γ of ball i.
func (b *Balls) budget(i int, radius lcot.Angle) float64 {
	scaled := float64(radius) * b.scale
	return scaled*scaled - b.balls[i].penalty
}

// Reach returns how far to search from a probe. A record that is within radius at a γ
// of some ball is within reach of one of that ball's probes.
func (b *Balls) Reach(p *BallProbe, radius lcot.Angle) float64 {
	budget := b.budget(p.ball, radius)
	switch reach := math.Sqrt(max(budget, 0)) + b.balls[p.ball].extent + b.rounding; {
	case p.steepCost <= budget:
		return math.Hypot(reach, p.slack)
	case p.move == 0 && budget >= 0:
		return reach
	}
	return 0
}
