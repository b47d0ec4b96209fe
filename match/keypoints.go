package match

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/values/keypoint"
	"github.com/lcotdb/lcotdb/lcot"
)

// A feature is a keypoint with its descriptor. Its scale and direction are its frame.
type feature struct {
	Point
	scale     float64
	direction Point // of the gradient, as a unit vector
	measure   lcot.Measure
	roots     []float64 // see rooted
}

// featureOf reads a record's keypoint, which needs only a place. Without a scale it fits
// no frame, and without an angle it is upright.
func featureOf(meta lcotdb.Meta, measure lcot.Measure) (_ feature, ok bool) {
	x, hasX := meta["x"].Float()
	y, hasY := meta["y"].Float()
	scale, _ := meta["scale"].Float()
	angle, _ := meta["angle"].Float()
	sin, cos := math.Sincos(angle) // anticlockwise, while y runs downwards
	return feature{Point: Point{x, y}, scale: scale, direction: Point{cos, -sin}, measure: measure},
		hasX && hasY && math.Abs(x) < math.MaxInt32 && math.Abs(y) < math.MaxInt32
}

// imageOf returns the image of a record: that of its metadata, or else that of its ID.
func imageOf(id string, meta lcotdb.Meta) (image lcotdb.Value, ok bool) {
	if image, ok = meta[keypoint.ImageKey]; ok {
		return image, true
	}
	name, _, ok := keypoint.Split(id)
	return lcotdb.String(name), ok
}

// rooted returns the square roots of the descriptor's shares, a unit vector (RootSIFT).
// Two images are compared by these, which cost far less to make than embeddings.
func (f *feature) rooted() []float64 {
	if f.roots == nil {
		f.roots = f.measure.Weights()
		share := 1 / floats.Sum(f.roots)
		for i, weight := range f.roots {
			f.roots[i] = math.Sqrt(weight * share)
		}
	}
	return f.roots
}

// gap returns half the squared distance from f's roots to others, from 0 to 1.
func (f *feature) gap(roots []float64) float64 {
	if len(roots) != f.measure.Len() {
		return 1
	}
	return max(0, 1-floats.Dot(f.rooted(), roots))
}

// A frame is the scale and direction that a keypoint should have in another view.
type frame struct {
	scale     float64
	direction Point
}

// under returns f's frame after a linear map. A gradient stays normal to its edge, so it
// is carried by the inverse transpose.
func (f *feature) under(j jacobian) frame {
	d := Point{j.d*f.direction.X - j.c*f.direction.Y, j.a*f.direction.Y - j.b*f.direction.X}
	length := math.Sqrt(d.squared())
	return frame{f.scale * j.zoom(), Point{d.X / length, d.Y / length}}
}

// fits reports whether f has about this frame.
func (f *feature) fits(expected frame) bool {
	return f.direction.X*expected.direction.X+f.direction.Y*expected.direction.Y > leastCosine &&
		f.scale < expected.scale*scaleTolerance && expected.scale < f.scale*scaleTolerance
}

// A view is the features of one image.
type view struct {
	features  []feature
	low, high Point // the corners of the box around them
}

func newView(features []feature) view {
	v := view{features: features, low: Point{math.Inf(1), math.Inf(1)}, high: Point{math.Inf(-1), math.Inf(-1)}}
	for i := range features {
		p := features[i].Point
		v.low, v.high = Point{min(v.low.X, p.X), min(v.low.Y, p.Y)}, Point{max(v.high.X, p.X), max(v.high.Y, p.Y)}
	}
	return v
}

func (v *view) diagonal() float64 { return math.Sqrt(v.high.minus(v.low).squared()) }

func (v *view) contains(p Point) bool {
	return v.low.X <= p.X && p.X <= v.high.X && v.low.Y <= p.Y && p.Y <= v.high.Y
}

// tolerance returns how many pixels a keypoint may lie from its true place. A large
// image is as a rule described at a smaller size, so its keypoints are less exact.
func (v *view) tolerance() float64 { return placeTolerance * max(1, v.diagonal()/1200) }

// A pair joins a keypoint of the query to a stored one.
type pair struct {
	query, stored *feature
	weight        float64 // how much it says for a match, from 0 to 1
}

// oneToOne sorts pairs, the weightiest first, and drops each that shares a pixel of
// either image with an earlier one. A keypoint with two orientations so counts once, and
// many keypoints that resemble a single one prove nothing.
func oneToOne(pairs []pair) []pair {
	slices.SortStableFunc(pairs, func(a, b pair) int { return cmp.Compare(b.weight, a.weight) })
	pixel := func(f *feature) uint64 { return uint64(uint32(int32(f.X)))<<32 | uint64(uint32(int32(f.Y))) }
	inQuery, inStored := make(map[uint64]bool, len(pairs)), make(map[uint64]bool, len(pairs))
	kept := pairs[:0]
	for _, p := range pairs {
		if q, s := pixel(p.query), pixel(p.stored); !inQuery[q] && !inStored[s] {
			inQuery[q], inStored[s] = true, true
			kept = append(kept, p)
		}
	}
	return kept
}

func totalWeight(pairs []pair) (total float64) {
	for _, p := range pairs {
		total += p.weight
	}
	return total
}
