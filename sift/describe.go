package sift

import (
	"math"
	"slices"

	"github.com/lcotdb/lcotdb/sift/internal/kernel"
)

const (
	directionBins  = 36
	directionSigma = 1.5 // of the weights round a blob, in multiples of its scale
	minPeak        = 0.8 // the share of the highest peak that another direction needs

	cellWidth        = 3   // in multiples of a blob's scale
	maxBin           = 0.2 // of a descriptor of length 1, so that no one edge rules it
	descriptorLength = 512
)

// sample takes the gradients in a square round a blob, turned by an angle. Its
// coordinates u and v count units of so many pixels, and run from -reach to reach.
// The gradients are weighted by a Gaussian of sigma units.
func (e *extractor) sample(layer plane, b blob, angle, unit, reach, sigma float64) {
	sin, cos := math.Sincos(angle)
	half := reach * unit
	extent := half * (math.Abs(sin) + math.Abs(cos))
	// Each pair of the square's sides cuts a row at a middle ± a half width. The
	// floor keeps those finite where the sides lie along the rows.
	away := func(x float64) float64 { return math.Copysign(max(math.Abs(x), 1e-9), x) }
	slopeU, halfU := -sin/away(cos), half/math.Abs(away(cos))
	slopeV, halfV := cos/away(sin), half/math.Abs(away(sin))
	window := kernel.Window{
		StepU: float32(2 * cos / unit), StepV: float32(-2 * sin / unit),
		Falloff: float32(1 / (2 * sigma * sigma)), Turns: float32(angle / (2 * math.Pi)),
	}
	sin, cos = sin/unit, cos/unit

	e.spans = e.spans[:0]
	for y := max(int(math.Ceil(b.y-extent)), 1); y <= min(int(b.y+extent), layer.height-2); y++ {
		dy := float64(y) - b.y
		first := max(int(math.Ceil(b.x+max(slopeU*dy-halfU, slopeV*dy-halfV, -extent))), 1)
		last := min(int(b.x+min(slopeU*dy+halfU, slopeV*dy+halfV, extent)), layer.width-2)
		if first += (first + y) & 1; first <= last {
			dx := float64(first) - b.x
			e.spans = append(e.spans, kernel.Span{
				Start: int32(y*layer.width + first), Count: int32((last-first)/2 + 1),
				U: float32(dx*cos + dy*sin), V: float32(dy*cos - dx*sin),
			})
		}
	}
	e.samples.Take(layer.values, layer.width, e.spans, window)
}

// appendDirections appends the angles at which the gradients round a blob peak.
func (e *extractor) appendDirections(angles []float64, layer plane, b blob) []float64 {
	e.sample(layer, b, 0, directionSigma*b.sigma, 3, 1)
	const n = directionBins
	var bins [n + 2]float32
	for i, weight := range e.samples.Weight[:e.samples.Len] {
		place := float32(e.samples.Turns[i] * n)
		bin := int(place)
		share := float32(weight * (place - float32(bin)))
		bins[bin] += weight - share
		bins[bin+1] += share
	}
	bins[0] += bins[n]
	bins[1] += bins[n+1]

	var smooth [n]float64
	for i := range smooth {
		at := func(step int) float64 { return float64(bins[(i+step+n)%n]) }
		smooth[i] = at(-2) + at(2) + 4*(at(-1)+at(1)) + 6*at(0)
	}
	least := minPeak * slices.Max(smooth[:])
	for i, peak := range smooth {
		if before, after := smooth[(i+n-1)%n], smooth[(i+1)%n]; peak >= least && peak > before && peak >= after {
			// The top of the parabola through the three bins. The bins run anticlockwise.
			place := float64(i) + (before-after)/(2*(before-2*peak+after))
			turns := 2 - place/n
			angles = append(angles, 2*math.Pi*(turns-math.Floor(turns)))
		}
	}
	return angles
}

// describe fills in the descriptor of a blob, and reports whether it has any gradient.
func (e *extractor) describe(descriptor *[128]uint8, layer plane, b blob, angle float64) bool {
	e.sample(layer, b, angle, cellWidth*b.sigma, kernel.Reach, kernel.Side/2)
	var bins [len(descriptor)]float32
	e.samples.Histograms(&bins)
	limit := maxBin * length(&bins)
	if limit == 0 {
		return false
	}
	for i, bin := range bins {
		bins[i] = min(bin, limit)
	}
	scale := descriptorLength / length(&bins)
	for i, bin := range bins {
		descriptor[i] = uint8(min(int(bin*scale+0.5), math.MaxUint8))
	}
	return true
}

func length(bins *[128]float32) float32 {
	var squares float32
	for _, bin := range bins {
		squares += bin * bin
	}
	return float32(math.Sqrt(float64(squares)))
}
