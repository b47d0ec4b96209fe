package lcot

import "math"

// An Orbit is a measure prepared for comparison at every rotation. It serves the
// searches of package query; for one pair, [Space.COT] is simpler. Fill one with
// [Space.OrbitInto]. It may then be read concurrently, and must not be copied and
// then refilled.
//
// Its maps start from the uniform measure, whatever the space's reference. Write
// D(u) = T(u) - u for a map's displacement, whose mean is zero. Rotating a measure
// by γ moves D to D(u - γ), so two measures at that rotation differ by
//
//	g(γ) = ∫(D₁(u - γ) - D₂(u))² du,
//
// and COT₂² is the least of g(γ) + γ², which is convex in γ.
type Orbit struct {
	space    *Space
	quantile curve
	twice    curve     // the quantile function over two turns
	areas    []float64 // its integral up to the start of each piece
	mean     float64
}

// OrbitInto overwrites dst with the orbit of m. It does not allocate once dst has grown.
func (s *Space) OrbitInto(dst *Orbit, m Measure) error {
	if err := s.checkSingle("rotation", m); err != nil {
		return err
	}
	c := quantile(dst.quantile, m, s.folds)
	dst.space, dst.quantile, dst.mean = s, c, c.mean()
	dst.twice = appendMoved(append(resize(dst.twice, 2*len(c))[:0], c[:len(c)-1]...), c, 1, 1)
	dst.areas = append(dst.areas[:0], 0)
	for i, next := range dst.twice[1:] {
		dst.areas = append(dst.areas, dst.areas[i]+dst.twice[i].area(next.start))
	}
	return nil
}

// area returns the integral of p from its start to u.
func (p piece) area(u float64) float64 { return float64((u - p.start) * (p.value + p.at(u)) / 2) }

// Vector fills dst with the vector of the measure's embedding after a rotation.
func (o *Orbit) Vector(dst []uint16, rotation Angle) {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	by := float64(float64(rotation) * o.space.folds)
	w.pieces = o.quantile.shifted(w.pieces, o.mean-0.5+by)
	for i := range w.pieces {
		w.pieces[i].value += by
	}
	w.quantize(dst)
}

// Means fills dst with the mean displacement over each of len(dst) equal spans of
// mass, after a rotation, in periods. Unlike the coordinates of a vector they are
// never wrapped or rounded, so they add up to zero.
func (o *Orbit) Means(dst []float64, rotation Angle) {
	by, spans := float64(rotation)*o.space.folds, float64(len(dst))
	first := 0.5 - o.mean - by
	turns := math.Floor(first)
	first -= turns
	i := o.quantile.find(first)
	below := o.areas[i] + o.twice[i].area(first)
	for j := range dst {
		end := first + float64(j+1)/spans
		for i+2 < len(o.twice) && o.twice[i+1].start <= end {
			i++
		}
		area := o.areas[i] + o.twice[i].area(end)
		dst[j], below = (area-below)*spans+turns+by-(float64(j)+0.5)/spans, area
	}
}

// AppendJumps appends to dst, for each jump of the map by over a share of a period, a
// rotation that puts the jump at the start of the mass.
func (o *Orbit) AppendJumps(dst []Angle, share float64) []Angle {
	for i, next := range o.quantile[1:] {
		if next.value-o.quantile[i].at(next.start) > share {
			dst = append(dst, Angle((0.5-o.mean-next.start)/o.space.folds))
		}
	}
	return dst
}

// LeastSlope returns the least slope of the measure's map.
func (o *Orbit) LeastSlope() float64 { return o.quantile.leastSlope() }

func (c curve) leastSlope() float64 {
	least := 1.0
	for _, p := range c[:len(c)-1] {
		least = min(least, p.slope)
	}
	return least
}

// A sample is the value and a one-sided derivative of g at one rotation, in periods.
type sample struct{ rotation, cost, slope float64 }

// sample compares the orbit with the quantile function of another measure, whose
// mean is given, in one merging pass.
func (o *Orbit) sample(other curve, mean, rotation float64) sample {
	// The other's mass at u meets the orbit's at u + shift.
	shift := mean - o.mean - rotation
	turns := math.Floor(shift)
	shift = snap(shift - turns)
	own, lift := o.twice[o.quantile.find(shift):], turns+rotation

	// With h the difference of the two curves, g is ∫h² du, and g′ is -2∫h dQ along
	// the rises and jumps of the other's quantile function Q.
	var start, cost, slope float64
	for i, j := 1, 1; i < len(own) && j < len(other); {
		p, q, next := &own[i-1], &other[j-1], &other[j]
		endP, endQ := own[i].start-shift, next.start
		end := earlier(endP, endQ)
		length, low := end-start, q.at(start)
		first, riseQ := p.at(start+shift)+lift-low, float64(q.slope*length)
		rise := float64(p.slope*length) - riseQ
		last := first + rise
		passesQ := oneIf(endQ <= endP)
		jump := float64(passesQ) * (next.value - low - riseQ)

		cost += float64(length * (float64(3*first*last) + float64(rise*rise)))
		slope -= float64(riseQ*(first+last)) + float64(jump*(2*last-jump))
		start, i, j = end, i+oneIf(endP <= endQ), j+passesQ
	}
	return sample{rotation, cost / 3, slope}
}

// costRounding covers the error of float64 arithmetic in a squared distance.
const costRounding = 1e-14

// FartherThan reports whether COT₂ from the orbit's measure to m is sure to exceed
// bound. It starts from a guess at the best γ, and stops as soon as it knows, so it
// is many times faster than [Space.COT]. A poor guess costs only time.
func (o *Orbit) FartherThan(m Measure, bound, guess Angle) bool {
	if m.IsZero() || !(bound < o.space.Period()/2) {
		return false
	}
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	w.quantile = quantile(w.quantile, m, o.space.folds)
	mean, scaled := w.quantile.mean(), float64(bound)*o.space.folds
	limit := scaled*scaled*(1+1e-9) + costRounding

	// The cost is at least γ², and being convex it lies above each tangent. So it can
	// be within the limit only from low to high, and each sample cuts that range down.
	high := math.Sqrt(limit)
	low, gamma := -high, 0.0
	if g := float64(guess) * o.space.folds; math.Abs(g) < high {
		gamma = g
	}
	for range 20 {
		s := o.sample(w.quantile, mean, gamma)
		excess, slope := s.cost+gamma*gamma-limit, s.slope+2*gamma
		switch {
		case excess <= 0:
			return false
		case slope >= 0:
			high = gamma - excess/math.Abs(slope)
		default:
			low = gamma - excess/slope
		}
		if low > high {
			return true
		}
		gamma = (low + high) / 2
	}
	return false
}
