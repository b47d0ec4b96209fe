package sketch

import (
	"cmp"
	"slices"
)

// Regions is a k-d tree that divides the space of sketches. It is nil for a single region.
type Regions struct {
	axis      int
	threshold int16 // sketches up to this go to low
	lowCount  int   // of the regions under low
	low, high *Regions
}

// Divide returns count regions that hold equal shares of a sample, which it reorders.
// A region may be empty, if the sample is small or has equal points.
func Divide(sample []*Point, count int) *Regions {
	if count <= 1 || len(sample) < 2 {
		return nil
	}
	r := &Regions{axis: widestAxis(sample), lowCount: count / 2}
	slices.SortFunc(sample, func(a, b *Point) int { return cmp.Compare(a[r.axis], b[r.axis]) })
	cut := max(1, int(int64(len(sample))*int64(r.lowCount)/int64(count)))
	r.threshold = sample[cut-1][r.axis]
	r.low, r.high = Divide(sample[:cut], r.lowCount), Divide(sample[cut:], count-r.lowCount)
	return r
}

// Find returns the number of the region that holds a point.
func (r *Regions) Find(p *Point) (number int) {
	for r != nil {
		if p[r.axis] <= r.threshold {
			r = r.low
		} else {
			r, number = r.high, number+r.lowCount
		}
	}
	return number
}

// widestAxis returns the axis along which the points vary most.
func widestAxis(points []*Point) int {
	var sums, variances [Axes]float64
	for _, p := range points {
		for i, x := range p {
			sums[i] += float64(x)
			variances[i] += float64(x) * float64(x)
		}
	}
	for i, sum := range sums {
		variances[i] -= sum * sum / float64(len(points))
	}
	return slices.Index(variances[:], slices.Max(variances[:]))
}
