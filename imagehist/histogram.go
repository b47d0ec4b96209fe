package imagehist

import (
	"image"
	"math"

	"github.com/lcotdb/lcotdb/lcot"
)

// The sizes of the thumbnails, in pixels. Hue needs the smaller one, since JPEG
// keeps color at a lower resolution than brightness.
const (
	hueSide         = 24   // of each cell
	orientationSide = 128  // the longer side of the image
	closeUpSide     = 1024 // for an image whose only detail is too fine for those
)

// An image whose pixels all fall below these, on a scale of 0 to 1, counts as blank.
const (
	leastChroma   = 2.5 / 255 // what JPEG's color conversion leaves in grey
	leastGradient = 1e-6      // far below one step of a 16-bit image
)

// greyWeight is the weight of grey, against 1 for a pure color.
const greyWeight = 0.05

// measure returns the histogram of an image; f has its defaults filled in.
func (f Feature) measure(img image.Image, stored layout) (lcot.Measure, error) {
	size := img.Bounds().Size()
	thumbnail, histogram, errBlank := fit(size, orientationSide), f.orientations, ErrNoGradient
	if f.Kind == Hue { // hue does not depend on the aspect ratio, so the thumbnail need not keep it
		side := hueSide * f.Grid
		thumbnail, histogram, errBlank = image.Pt(min(size.X, side), min(size.Y, side)), f.hues, ErrNoColor
	}
	if img.Bounds().Empty() {
		return lcot.Measure{}, errBlank
	}
	for _, size := range []image.Point{thumbnail, fit(size, closeUpSide)} {
		if weights, blank := histogram(shrink(img, size).upright(stored)); !blank {
			return lcot.Histogram(weights)
		}
	}
	return lcot.Measure{}, errBlank
}

func (f Feature) hues(r raster) (weights []float64, blank bool) {
	weights, blank = make([]float64, f.Cells()*f.Bins), true
	greys := make([]float64, f.Cells())
	for i, p := range r.pixels {
		cell := f.cellOf(r, i)
		turns, chroma := p.hue()
		deposit(weights[cell*f.Bins:][:f.Bins], turns, chroma)
		greys[cell] += max(0, p.a-chroma)
		blank = blank && chroma < leastChroma
	}
	for i := range weights {
		weights[i] += greys[i/f.Bins] * greyWeight / float64(f.Bins)
	}
	return weights, blank
}

func (f Feature) orientations(r raster) (weights []float64, blank bool) {
	weights, blank = make([]float64, f.Cells()*f.Bins), true
	right, down := r.gradients()
	for i, dx := range right.values {
		dy := down.values[i]
		if size := math.Sqrt(dx*dx + dy*dy); size >= leastGradient {
			deposit(weights[f.cellOf(r, i)*f.Bins:][:f.Bins], math.Atan2(dy, dx)/(2*math.Pi), size)
			blank = false
		}
	}
	return weights, blank
}

// cellOf returns the cell that holds the centre of pixel i.
func (f Feature) cellOf(r raster, i int) int {
	along := func(at, length int) int { return (2*at + 1) * f.Grid / (2 * length) }
	return along(i/r.width, r.height)*f.Grid + along(i%r.width, r.width)
}

// deposit shares a weight between the two bins whose centres enclose an angle,
// so that a small change of angle is a small change of histogram. The angle is
// from -½ to 1 turn.
func deposit(bins []float64, turns, weight float64) {
	below, past := math.Modf((turns+1)*float64(len(bins)) - 0.5)
	bins[int(below)%len(bins)] += weight * (1 - past)
	bins[(int(below)+1)%len(bins)] += weight * past
}

// hue follows the HSV color model.
func (p pixel) hue() (turns, chroma float64) {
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

// gradients returns the slopes of the brightness. It is smoothed first, or the
// pixel grid would pull every edge towards a multiple of 45°.
func (r raster) gradients() (right, down plane) {
	luma := plane{make([]float64, len(r.pixels)), r.width, r.height}
	for i, p := range r.pixels {
		luma.values[i] = 0.299*p.r + 0.587*p.g + 0.114*p.b + 0.5*(1-p.a)
	}
	binomial, scharr, slope := [3]float64{0.25, 0.5, 0.25}, [3]float64{0.1875, 0.625, 0.1875}, [3]float64{-0.5, 0, 0.5}
	smooth := luma.filter(binomial, binomial)
	return smooth.filter(slope, scharr), smooth.filter(scharr, slope)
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
