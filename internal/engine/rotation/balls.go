package rotation

import (
	"math"
	"slices"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
	"github.com/lcotdb/lcotdb/lcot"
)

// Balls bound true transport from a query to records, by the records' vectors.
//
// In the terms of [lcot.Orbit], COT₂² is the least of g(γ) + γ², and the squared
// distance at the best rotation is the least of g(γ). By Jensen's inequality in each
// span, g(γ) is at least the squared distance between the record's plain means and
// those of the query rotated by γ. Wrapping the differences only lowers that.
//
// The query's plain means trace a curve as γ varies. Each ball holds an arc of the
// curve, and splits into two smaller balls when a record comes near it.
type Balls struct {
	space       *lcot.Space
	orbit       *lcot.Orbit
	anyRotation bool
	scale       float64 // converts an angle to a distance between vectors
	rounding    float64 // of the two vectors that a bound compares

	leastSlope, greatestRise float64

	balls   []ball
	centres []uint16
	means   []float64 // scratch
	core    core
}

type ball struct {
	low, high lcot.Angle // the range of γ
	penalty   float64    // the least γ² in the range, if γ counts
	extent    float64    // the greatest distance from the centre to the arc
	halves    int        // the index of the first of two smaller balls, or 0 until needed
}

// Reset prepares b for a query, and for radii up to the given one. It reuses b's memory.
func (b *Balls) Reset(space *lcot.Space, orbit *lcot.Orbit, anyRotation bool, radius lcot.Angle) {
	width := float64(space.Width())
	*b = Balls{
		space: space, orbit: orbit, anyRotation: anyRotation, scale: float64(1 / space.Step()), rounding: math.Sqrt(width) + width + 1,
		balls: b.balls[:0], centres: b.centres[:0], core: core{radius: lcot.Angle(math.Inf(1)), extent: math.Inf(1), moving: b.core.moving[:0]},
		means: slices.Grow(b.means[:0], 2*space.Width())[:2*space.Width()],
	}
	b.leastSlope, b.greatestRise = orbit.Steepness()
	widest := space.Period() / 2
	if !anyRotation { // γ² is at most the squared distance itself
		widest = min(widest, radius)
	}
	b.add(-widest, widest)
}

// Cover returns the numbers of some balls that together hold the whole curve. Smaller
// balls reach fewer records each, but may all reach the same ones. So it counts the
// visits in a sample of the records' vectors, laid end to end, and picks the size of
// ball that costs least. That choice affects only the speed.
func (b *Balls) Cover(radius lcot.Angle, sample []uint16, records int) (best []int) {
	const mostBalls = 256
	width, least := b.space.Width(), math.Inf(1)
	perProbe := 20 + math.Sqrt(float64(records))/8 // what a probe costs, counted in visits
	for cover := []int{0}; len(cover) <= mostBalls && perProbe*float64(len(cover)) < least; {
		var visits int
		for _, i := range cover {
			reach := b.Reach(i, radius)
			for vector := range slices.Chunk(sample, width) {
				if float64(kernel.Distance(vector, b.Centre(i))) <= reach*reach {
					visits++
				}
			}
		}
		// Half a visit stands for those that the sample is too small to show.
		unseen := 0.5 / float64(len(cover))
		if cost := perProbe*float64(len(cover)) + (float64(visits)+unseen)*float64(records)/float64(max(len(sample)/width, 1)); cost < least {
			best, least = cover, cost
		}
		var halves []int
		for _, i := range cover {
			if !b.isSmall(i, float64(radius)*b.scale) {
				halves = append(halves, b.split(i), b.split(i)+1)
			} else {
				halves = append(halves, i)
			}
		}
		if len(halves) == len(cover) {
			break
		}
		cover = halves
	}
	return best
}

// isSmall reports whether smaller balls than i would rule out little more.
func (b *Balls) isSmall(i int, radius float64) bool {
	return b.balls[i].extent <= max(radius/8, b.rounding)
}

// add appends the ball for a range of γ.
//
// If the map's slope is at least a, then each of its means less (1 - a)γ falls as γ
// grows. The distance between two such vectors is therefore greatest at an end of
// the range. Plain means add up to zero, so they are these vectors projected, and
// no further apart.
func (b *Balls) add(low, high lcot.Angle) {
	centre, end := b.means[:len(b.means)/2], b.means[len(b.means)/2:]
	b.orbit.Means(centre, (low+high)/2)
	for _, mean := range centre {
		b.centres = append(b.centres, uint16(int64(math.Round(mean*levels))))
	}
	var farthest float64
	for _, gamma := range [...]lcot.Angle{low, high} {
		b.orbit.Means(end, gamma)
		var squared float64
		for j, mean := range centre {
			squared += (end[j] - mean) * (end[j] - mean)
		}
		farthest = max(farthest, levels*math.Sqrt(squared))
	}
	added := ball{low: low, high: high, extent: math.Hypot(farthest, (1-b.leastSlope)*float64(high-low)/2*b.scale)}
	if least := float64(max(low, -high, 0)) * b.scale; !b.anyRotation {
		added.penalty = least * least
	}
	b.balls = append(b.balls, added)
}

func (b *Balls) split(i int) int {
	if whole := b.balls[i]; whole.halves == 0 {
		b.balls[i].halves = len(b.balls)
		b.add(whole.low, (whole.low+whole.high)/2)
		b.add((whole.low+whole.high)/2, whole.high)
	}
	return b.balls[i].halves
}

// Centre returns the vector at the centre of a ball. It stays valid until Reset.
func (b *Balls) Centre(i int) []uint16 { return b.centres[i*b.space.Width():][:b.space.Width()] }

// Reach returns how far from a ball's centre the stored vector of a record can be,
// if the record is within radius at a γ of that ball.
func (b *Balls) Reach(i int, radius lcot.Angle) float64 {
	scaled := float64(radius) * b.scale
	squared := scaled*scaled + b.wrapExcess(radius)*levels*levels - b.balls[i].penalty
	return math.Sqrt(max(squared, 0)) + b.balls[i].extent + b.rounding
}

// wrapExcess returns the most that the wrapped mean of a record within radius can add
// to its squared distance from the query's plain means, in squared periods.
//
// Take the steep span as the unit of mass, and let μ be the difference of the plain
// means there. The wrapped mean is off by s ≤ ½, the share of the span in which the
// record's map is over half a period from its value at the centre. The query's map
// rises by at most ρ, so the difference of the maps over that share is at least
// G = ½ - ρ from any value that it has in the other half of the span. Its variance is
// then at least G²s/(1 + 2s). The span costs μ² plus that variance, which the radius
// limits, and the vectors show at most (|μ| + s)², and never more than ¼.
func (b *Balls) wrapExcess(radius lcot.Angle) float64 {
	budget, gap := math.Pow(float64(radius)*b.scale/levels, 2), max(0.5-b.greatestRise, 0)
	if math.IsInf(budget, 1) {
		return 0.25
	}
	most := 0.5
	if gap*gap > 4*budget {
		most = budget / (gap*gap - 2*budget)
	}
	// The excess is s(2|μ| + s) less the variance. Bound it on each of some ranges of s.
	const ranges = 16
	var excess float64
	for i := range ranges {
		low, high := most*float64(i)/ranges, most*float64(i+1)/ranges
		perShare := gap * gap / (1 + 2*high)
		mean := math.Sqrt(max(budget-low*perShare, 0))
		excess = max(excess, high*(2*mean+high-perShare))
	}
	return min(excess, 0.25)
}

// A core is a quick first test for COT. The few spans in which the query's map is
// steep make its balls large, so the core leaves those out.
//
// The γ² of the cost is the square of a constant, -γ, added to the query's means.
// With it added, each mean falls as γ grows. So over the range of γ, it is never
// further from its value at zero than at one of the ends.
type core struct {
	radius lcot.Angle // for which it was fitted; it holds for any smaller one
	moving []int      // the spans that it leaves out
	extent float64    // how far the other means move
}

func (b *Balls) fitCore(radius lcot.Angle) {
	centre, end := b.means[:len(b.means)/2], b.means[len(b.means)/2:]
	b.orbit.Means(centre, 0)
	b.core = core{radius: radius, moving: b.core.moving[:0]}
	widest := float64(radius / b.space.Period())
	for _, sign := range [...]float64{-1, 1} {
		b.orbit.Means(end, lcot.Angle(sign)*radius)
		var squared float64
		for j := range centre {
			if move := math.Abs(end[j] - sign*widest - centre[j]); move <= 1.5*widest {
				squared += move * move
			} else if !slices.Contains(b.core.moving, j) {
				b.core.moving = append(b.core.moving, j)
			}
		}
		b.core.extent = max(b.core.extent, levels*math.Sqrt(squared))
	}
}

// rulesOut takes the squared distance between plain and centre, the query's means.
func (c *core) rulesOut(plain, centre []uint16, squared uint64, radius float64) bool {
	rest := int64(squared)
	for _, j := range c.moving {
		d := int64(int16(plain[j] - centre[j]))
		rest -= d * d
	}
	return float64(rest) > (radius+c.extent)*(radius+c.extent)
}

// A Lead says that a record may be within the radius.
type Lead struct {
	Gamma   lcot.Angle // where it may be: a warm start for the solver
	Squared float64    // an estimate of its squared distance
}

// Test reports whether the record with this vector may be within radius at a γ of
// ball i. It takes the squared distance from the vector to the ball's centre. It
// edits vector, and restores it.
func (b *Balls) Test(i int, vector []uint16, squared uint64, radius lcot.Angle) (lead Lead, ok bool) {
	if !b.anyRotation && radius < 0.9*b.core.radius {
		b.fitCore(radius)
	}
	centre, scaled := b.Centre(i), float64(radius)*b.scale
	for span, change := range corrections(vector) {
		before, after := int64(int16(vector[span]-centre[span])), int64(int16(vector[span]+change-centre[span]))
		corrected := uint64(int64(squared) - before*before + after*after)
		vector[span] += change
		if i > 0 || !b.core.rulesOut(vector, centre, corrected, scaled+b.rounding) {
			lead, ok = b.descend(i, vector, corrected, scaled)
		}
		if vector[span] -= change; ok {
			break
		}
	}
	return lead, ok
}

func (b *Balls) descend(i int, plain []uint16, squared uint64, radius float64) (lead Lead, ok bool) {
	here := &b.balls[i]
	gap := max(math.Sqrt(float64(int64(squared)))-here.extent-b.rounding, 0)
	if gap*gap+here.penalty > radius*radius {
		return lead, false
	}
	if b.isSmall(i, radius) {
		return Lead{(here.low + here.high) / 2, float64(squared) + here.penalty}, true
	}
	near := b.split(i)
	far := near + 1
	toNear, toFar := kernel.Distance(plain, b.Centre(near)), kernel.Distance(plain, b.Centre(far))
	if toFar < toNear {
		near, far, toNear, toFar = far, near, toFar, toNear
	}
	if lead, ok = b.descend(near, plain, toNear, radius); ok {
		return lead, true
	}
	return b.descend(far, plain, toFar, radius)
}
