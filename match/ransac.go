package match

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
)

// A fit is a transform, and the pairs that agree with it.
type fit struct {
	transform Homography
	inliers   []pair
}

// A fitter finds transforms between two images.
type fitter struct {
	inQuery, inStored float64 // the tolerances, each in its own image's pixels
	querySize         float64
}

// tolerance returns how far an inlier may be from its place in the stored image, where
// the transform has this zoom.
func (f fitter) tolerance(zoom float64) float64 { return max(f.inStored, f.inQuery*zoom) }

// inliers appends the pairs that h joins to within slack times the tolerance.
func (f fitter) inliers(dst, pairs []pair, h *Homography, slack float64) []pair {
	for _, p := range pairs {
		at, ok := h.apply(p.query.Point)
		if !ok {
			continue
		}
		j, miss := h.near(p.query.Point, at), at.minus(p.stored.Point).squared()/(slack*slack)
		if near := max(f.inStored, blobTolerance*p.stored.scale); (miss <= near*near || miss <= f.inQuery*f.inQuery*j.determinant()) && j.isPlausible() {
			dst = append(dst, p)
		}
	}
	return dst
}

// ransac returns the weightiest fit that it finds among pairs, which are one to one and
// in order of weight. It samples affine maps, since three right pairs are drawn far sooner
// than four, and refines each that is the best so far into a homography (LO-RANSAC). The
// early samples come from the weightiest pairs (PROSAC). The same pairs give the same fit.
func (f fitter) ransac(pairs []pair, trials int) (best fit) {
	if len(pairs) < 3 {
		return best
	}
	random := rand.New(rand.NewPCG(1, 2))
	var agreeing []pair
	var bestSample, bestWeight float64
	for trial, enough := 0, trials; trial < enough; trial++ {
		pool := min(len(pairs), 4+trial/2+2*trial*len(pairs)/trials)
		h, ok := affineThrough(pairs[random.IntN(pool)], pairs[random.IntN(pool)], pairs[random.IntN(pool)])
		if !ok {
			continue
		}
		if agreeing = f.inliers(agreeing[:0], pairs, &h, 2); totalWeight(agreeing) <= bestSample {
			continue
		}
		bestSample = totalWeight(agreeing)
		if refined := f.refine(agreeing, pairs); totalWeight(refined.inliers) > bestWeight {
			best, bestWeight = refined, totalWeight(refined.inliers)
			// After n/share³ trials, the chance of having drawn no three inliers is e⁻ⁿ.
			share := float64(len(best.inliers)) / float64(len(pairs))
			enough = int(min(float64(trials), 8/(share*share*share)))
		}
	}
	return best
}

// refine fits a homography to seeds, and again to the pairs that agree with it ever
// more closely.
func (f fitter) refine(seeds, pairs []pair) (refined fit) {
	for _, slack := range []float64{3, 2, 1, 1} {
		h, ok := f.leastSquares(seeds)
		if !ok {
			return fit{}
		}
		refined = fit{h, f.inliers(refined.inliers[:0], pairs, &h, slack)}
		seeds = refined.inliers
	}
	return refined
}

// affineThrough returns the affine map that joins three pairs, if it is plausible.
func affineThrough(p, q, r pair) (Homography, bool) {
	u, v := q.query.minus(p.query.Point), r.query.minus(p.query.Point)
	s, t := q.stored.minus(p.stored.Point), r.stored.minus(p.stored.Point)
	area := u.X*v.Y - u.Y*v.X // if it is zero, the map is not finite, and so not plausible
	j := jacobian{(s.X*v.Y - t.X*u.Y) / area, (t.X*u.X - s.X*v.X) / area, (s.Y*v.Y - t.Y*u.Y) / area, (t.Y*u.X - s.Y*v.X) / area}
	return j.taking(p.query.Point, p.stored.Point), j.isPlausible()
}

// leastSquares fits a homography to pairs by the direct linear transform, between points
// that are centred and scaled. A small penalty on perspective keeps the fit to a few
// close pairs nearly affine, where noise alone would bend it wildly.
func (f fitter) leastSquares(pairs []pair) (Homography, bool) {
	if len(pairs) < 3 {
		return Homography{}, false
	}
	from, to := spreadOf(pairs, querySide), spreadOf(pairs, storedSide)
	fromUnit, toUnit := 1/from.radius(), 1/to.radius()
	const n = 8
	var normal [n * n]float64
	var right [n]float64
	for _, p := range pairs {
		x, y := (p.query.X-from.centre.X)*fromUnit, (p.query.Y-from.centre.Y)*fromUnit
		u, v := (p.stored.X-to.centre.X)*toUnit, (p.stored.Y-to.centre.Y)*toUnit
		forU, forV := [n]float64{x, y, 1, 0, 0, 0, -u * x, -u * y}, [n]float64{0, 0, 0, x, y, 1, -v * x, -v * y}
		for i := range n {
			right[i] += forU[i]*u + forV[i]*v
			for j := i; j < n; j++ {
				normal[i*n+j] += forU[i]*forU[j] + forV[i]*forV[j]
			}
		}
	}
	// The penalty is the noise of a point, over the perspective of an ordinary view.
	penalty := f.inStored * toUnit * f.querySize * fromUnit
	normal[6*n+6] += penalty * penalty
	normal[7*n+7] += penalty * penalty

	var factors mat.Cholesky
	var h [n]float64
	if math.IsNaN(penalty) || math.IsInf(penalty, 0) || !factors.Factorize(mat.NewSymDense(n, normal[:])) ||
		factors.SolveVecTo(mat.NewVecDense(n, h[:]), mat.NewVecDense(n, right[:])) != nil {
		return Homography{}, false
	}
	enter := jacobian{a: fromUnit, d: fromUnit}.taking(from.centre, Point{})
	leave := jacobian{a: 1 / toUnit, d: 1 / toUnit}.taking(Point{}, to.centre)
	return leave.after(Homography{{h[0], h[1], h[2]}, {h[3], h[4], h[5]}, {h[6], h[7], 1}}).after(enter), true
}

// A spread is the mean and covariance of some points.
type spread struct {
	centre     Point
	xx, xy, yy float64
}

func querySide(p pair) Point  { return p.query.Point }
func storedSide(p pair) Point { return p.stored.Point }

func spreadOf(pairs []pair, side func(pair) Point) (s spread) {
	share := 1 / float64(len(pairs))
	for _, p := range pairs {
		s.centre.X += side(p).X * share
		s.centre.Y += side(p).Y * share
	}
	for _, p := range pairs {
		d := side(p).minus(s.centre)
		s.xx, s.xy, s.yy = s.xx+d.X*d.X*share, s.xy+d.X*d.Y*share, s.yy+d.Y*d.Y*share
	}
	return s
}

// radius returns the root mean square distance from the centre.
func (s spread) radius() float64 { return math.Sqrt(s.xx + s.yy) }

// area is in proportion to the area over which the points are scattered.
func (s spread) area() float64 { return math.Sqrt(max(0, s.xx*s.yy-s.xy*s.xy)) }

// thickness returns the root mean square distance from the line that fits best.
func (s spread) thickness() float64 {
	return math.Sqrt(max(0, (s.xx+s.yy)/2-math.Hypot((s.xx-s.yy)/2, s.xy)))
}
