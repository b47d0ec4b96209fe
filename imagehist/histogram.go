package imagehist

import (
	"math"

	"github.com/lcotdb/lcotdb/lcot"
)

// Below these, on a scale of 0 to 1, a whole image holds only rounding errors.
const (
	leastChroma   = 2.5 / 255 // what JPEG's color conversion leaves in grey
	leastGradient = 1e-6      // far below one step of a 16-bit image
)

// An angleField gives the angle, in turns, and the weight of each pixel.
type angleField func(x, y int) (turns, weight float64)

func (f Feature) histogram(r raster) (lcot.Measure, error) {
	f = f.withDefaults()
	field, least, errBlank := angleField(r.hue), leastChroma, ErrNoColor
	if f.Kind == Orientation {
		field, least, errBlank = r.gradients(), leastGradient, ErrNoGradient
	}
	weights := make([]float64, f.Cells()*f.Bins)
	heaviest := 0.0
	for y := range r.height {
		for x := range r.width {
			turns, weight := field(x, y)
			if weight < leastGradient {
				continue
			}
			heaviest = max(heaviest, weight)
			cell := f.cellOf(y, r.height)*f.Grid + f.cellOf(x, r.width)
			deposit(weights[cell*f.Bins:][:f.Bins], turns, weight)
		}
	}
	if heaviest < least {
		return lcot.Measure{}, errBlank
	}
	return lcot.Histogram(weights)
}

// cellOf returns the grid's row or column that holds the centre of a pixel.
func (f Feature) cellOf(pixel, pixels int) int { return (2*pixel + 1) * f.Grid / (2 * pixels) }

// deposit shares a weight between the two bins whose centres enclose an angle
// from -½ to 1, so that a small change of angle is a small change of histogram.
func deposit(bins []float64, turns, weight float64) {
	below, past := math.Modf((turns+1)*float64(len(bins)) - 0.5)
	bins[int(below)%len(bins)] += weight * (1 - past)
	bins[(int(below)+1)%len(bins)] += weight * past
}

// hue is the angleField of the HSV color model.
func (r raster) hue(x, y int) (turns, chroma float64) {
	p := r.pixels[y*r.width+x]
	top := max(p.r, p.g, p.b)
	chroma = top - min(p.r, p.g, p.b)
	switch {
	case chroma == 0:
		return 0, 0
	case top == p.r:
		return (p.g - p.b) / chroma / 6, chroma
	case top == p.g:
		return (2 + (p.b-p.r)/chroma) / 6, chroma
	}
	return (4 + (p.r-p.g)/chroma) / 6, chroma
}

// gradients returns the angleField of the brightness. It is smoothed first, or
// the pixel grid would pull every edge towards a multiple of 45°.
func (r raster) gradients() angleField {
	luma := plane{make([]float64, len(r.pixels)), r.width, r.height}
	for i, p := range r.pixels {
		luma.values[i] = 0.299*p.r + 0.587*p.g + 0.114*p.b + 0.5*(1-p.a)
	}
	binomial, scharr, slope := [3]float64{0.25, 0.5, 0.25}, [3]float64{0.1875, 0.625, 0.1875}, [3]float64{-0.5, 0, 0.5}
	smooth := luma.filter(binomial, binomial)
	right, down := smooth.filter(slope, scharr), smooth.filter(scharr, slope)
	return func(x, y int) (turns, size float64) {
		dx, dy := right.values[y*r.width+x], down.values[y*r.width+x]
		return math.Atan2(dy, dx) / (2 * math.Pi), math.Sqrt(dx*dx + dy*dy)
	}
}

// A plane is one number for each pixel, row after row.
type plane struct {
	values        []float64
	width, height int
}

// filter applies one kernel along the rows and another down the columns. The
// border's pixels repeat outwards, so the frame of an image is not an edge.
func (p plane) filter(across, down [3]float64) plane {
	out := plane{make([]float64, len(p.values)), p.width, p.height}
	for y := range p.height {
		for i, weight := range down {
			row := p.values[min(max(y+i-1, 0), p.height-1)*p.width:][:p.width]
			for x := range row {
				left, right := row[max(x-1, 0)], row[min(x+1, p.width-1)]
				out.values[y*p.width+x] += weight * (across[0]*left + across[1]*row[x] + across[2]*right)
			}
		}
	}
	return out
}
