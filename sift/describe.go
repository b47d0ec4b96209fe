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

// takeGradients samples the gradients in a square round a blob, turned by an angle. Its
// coordinates u and v count units of so many pixels, and run from -reach to reach.
// The gradients are weighted by a Gaussian of sigma units.
func (e *extractor) takeGradients(layer plane, b blob, angle, unit, reach, sigma float64) {
	sin, cos := math.Sincos(angle)
	half := reach * unit
	extent := half * (math.Abs(sin) + math.Abs(cos))
	stripU, stripV := newStrip(b, cos, sin, half), newStrip(b, -sin, cos, half)
	window := kernel.Window{
		StepU: float32(2 * cos / unit), StepV: float32(-2 * sin / unit),
		Falloff: float32(1 / (2 * sigma * sigma)), Turns: float32(angle / (2 * math.Pi)),
	}
	sin, cos = sin/unit, cos/unit

	e.spans = e.spans[:0]
	for y, bottom := max(int(math.Ceil(b.y-extent)), 1), min(int(b.y+extent), layer.height-2); y <= bottom; y++ {
		firstU, lastU := stripU.columns(y)
		firstV, lastV := stripV.columns(y)
		first, last := max(firstU, firstV, 1), min(lastU, lastV, layer.width-2)
		if first += (first + y) & 1; first <= last {
			dx, dy := float64(first)-b.x, float64(y)-b.y
			e.spans = append(e.spans, kernel.Span{
				Start: int32(y*layer.width + first), Count: int32((last-first)/2 + 1),
				U: float32(dx*cos + dy*sin), V: float32(dy*cos - dx*sin),
			})
		}
	}
	e.samples.Take(layer.values, layer.width, e.spans, window)
}

// A strip lies between two opposite sides of a square. Its fields are in fixed point.
type strip struct{ left, right, slope int64 } // where row 0 meets the sides, and the shift for each row

const stripBits = 24

// newStrip returns the strip that reaches half each way from a blob, along the unit vector (x, y).
func newStrip(b blob, x, y, half float64) strip {
	x = math.Copysign(max(math.Abs(x), 1e-4), x) // sides that lie along the rows would meet none
	slope, width := -y/x, half/math.Abs(x)
	middle := b.x - slope*b.y
	return strip{int64((middle - width) * (1 << stripBits)), int64((middle + width) * (1 << stripBits)), int64(slope * (1 << stripBits))}
}

func (s strip) columns(row int) (first, last int) {
	shift := s.slope * int64(row)
	return int((s.left+shift)>>stripBits) + 1, int((s.right + shift) >> stripBits)
}

// appendDirections appends the angles at which the gradients round a blob peak.
func (e *extractor) appendDirections(angles []float64, layer plane, b blob) []float64 {
	e.takeGradients(layer, b, 0, directionSigma*b.sigma, 3, 1)
	const n = directionBins
	// Neighbouring samples often share a bin, so they take turns among several
	// histograms, where none need wait for the sum before it.
	var parts [4][n + 2]float32
	turns := e.samples.Turns[:e.samples.Len]
	for i, weight := range e.samples.Weight[:len(turns)] {
		place := turns[i] * n
		bin := int(place)
		share := weight * (place - float32(bin))
		part := &parts[i&3]
		part[bin] += weight - share
		part[bin+1] += share
	}
	var bins [2 + n + 2]float64 // with two more at each end, from round the circle
	for i := range parts[0] {
		bins[2+i%n] += float64(parts[0][i] + parts[1][i] + parts[2][i] + parts[3][i])
	}
	bins[0], bins[1], bins[n+2], bins[n+3] = bins[n], bins[n+1], bins[2], bins[3]

	var smooth [n]float64
	for i := range smooth {
		smooth[i] = bins[i] + bins[i+4] + 4*(bins[i+1]+bins[i+3]) + 6*bins[i+2]
	}
	least := minPeak * slices.Max(smooth[:])
	for i, peak := range smooth {
		if peak < least {
			continue
		}
		if before, after := smooth[(i+n-1)%n], smooth[(i+1)%n]; peak > before && peak >= after {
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
	e.takeGradients(layer, b, angle, cellWidth*b.sigma, kernel.Reach, kernel.Side/2)
	var bins [len(descriptor)]float32
	e.samples.Histograms(&bins)
	limit := maxBin * length(&bins)
	if limit == 0 {
		return false
	}
	for i, bin := range &bins {
		// Floats that are not negative have the order of their bits, which are quicker to compare.
		bins[i] = math.Float32frombits(min(math.Float32bits(bin), math.Float32bits(limit)))
	}
	scale := descriptorLength / length(&bins)
	for i, bin := range &bins {
		descriptor[i] = uint8(min(int(bin*scale+0.5), math.MaxUint8))
	}
	return true
}

func length(bins *[128]float32) float32 {
	var squares float32
	for i := 0; i < len(bins); i += 4 { // so that few of the additions wait for each other
		a, b, c, d := bins[i], bins[i+1], bins[i+2], bins[i+3]
		squares += (a*a + b*b) + (c*c + d*d)
	}
	return float32(math.Sqrt(float64(squares)))
}
