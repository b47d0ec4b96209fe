package rotation

import (
	"math"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
	"github.com/lcotdb/lcotdb/lcot"
)

// A core is a quick first test for COT. The few spans in which the query's map is
// steep make its balls large, and are where a near record can hold a wrapped mean.
// The core leaves those out, and so can test a vector as it is stored.
//
// The γ² of the cost is the square of a constant, -γ, added to the query's means.
// With it added, each mean falls as γ grows. So over the range of γ, it is never
// further from its value at zero than at one of the ends.
type core struct {
	radius  lcot.Angle // for which it was fitted; it holds for any smaller one
	omitted []int      // the spans that it leaves out
	limit   float64    // on the squared distance from the query's means in the others
}

func (b *Balls) fitCore(radius lcot.Angle) {
	c, widest, scaled := &b.core, float64(radius/b.space.Period()), float64(radius)*b.scale
	c.radius, c.omitted = radius, c.omitted[:0]
	centre, atLow, atHigh := b.scratch()
	b.orbit.Means(centre, 0)
	b.orbit.Means(atLow, -radius)
	b.orbit.Means(atHigh, radius)
	var ups, downs float64
	for j, mean := range centre {
		up, down := atLow[j]+widest-mean, mean-(atHigh[j]-widest)
		if max(up, down) > 1.5*widest || steepCost(atLow, atHigh, 2*widest, j) <= scaled*scaled {
			c.omitted = append(c.omitted, j)
		} else {
			ups, downs = ups+up*up, downs+down*down
		}
	}
	reach := scaled + levels*math.Sqrt(max(ups, downs)) + b.rounding
	c.limit = reach * reach
}

// coreRulesOut reports whether the record with this stored vector is beyond radius.
func (b *Balls) coreRulesOut(vector []uint16, radius lcot.Angle) bool {
	if radius < 0.95*b.core.radius {
		b.fitCore(radius)
	}
	means := b.centre(0) // at γ = 0
	rest := int64(kernel.Distance(vector, means))
	for _, j := range b.core.omitted {
		d := int64(int16(vector[j] - means[j]))
		rest -= d * d
	}
	return float64(rest) > b.core.limit
}
