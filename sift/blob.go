package sift

import (
	"cmp"
	"context"
	"image"
	"math"

	"github.com/lcotdb/lcotdb/sift/internal/kernel"
)

const (
	minResponse  = 0.04 / intervals
	maxEdgeRatio = 10 // of a blob's two principal curvatures
	maxFits      = 5
	// A sample with under half of the least response is not worth a fit.
	minSample = 2 * white * 4 / (100 * intervals) / 2
)

// A blob is an extremum of the difference of Gaussians, in the pixels of its octave.
type blob struct {
	response      float64
	x, y, sigma   float64
	octave, layer int
}

func strongestFirst(a, b blob) int {
	if a.response != b.response {
		return cmp.Compare(b.response, a.response)
	}
	return cmp.Or(cmp.Compare(a.octave, b.octave), cmp.Compare(a.sigma, b.sigma), cmp.Compare(a.y, b.y), cmp.Compare(a.x, b.x))
}

// A sample is a place in the differences of Gaussians of an octave.
type sample struct{ x, y, layer int }

// searchOctave fills the current octave and adds its blobs.
func (e *extractor) searchOctave(ctx context.Context) error {
	width, height := e.current[0].width, e.current[0].height
	e.columns, e.extrema = resized(e.columns, width-2*border), e.extrema[:0]
	err := e.fillOctave(ctx, func(below int) {
		y := below - 1
		if y < border || y >= height-border {
			return
		}
		corner := (y-1)*width + border - 1
		for layer := 1; layer <= intervals; layer++ {
			n := kernel.Peaks(e.columns, e.current[layer].values[corner:], e.current[layer+1].values[corner:], width, minSample)
			for _, column := range e.columns[:n] {
				if x := border + int(column); e.isExtremum(x, y, layer) {
					e.extrema = append(e.extrema, sample{x, y, layer})
				}
			}
		}
	})
	if err != nil {
		return err
	}
	for _, s := range e.extrema { // only now, as one may move to any row
		if b, ok := e.settle(s.x, s.y, s.layer); ok {
			e.blobs = append(e.blobs, b)
		}
	}
	return nil
}

// difference returns the difference of Gaussians at an offset into a layer.
func (p *pyramid) difference(layer, at int) int {
	return int(p.current[layer+1].values[at]) - int(p.current[layer].values[at])
}

// isExtremum reports whether a peak of its own layer also stands out from the 18
// samples in the layers beside it. Of equal samples, only the first does.
func (p *pyramid) isExtremum(x, y, layer int) bool {
	width := p.current[0].width
	at := y*width + x
	value, sign := p.difference(layer, at), 1
	if value < 0 {
		value, sign = -value, -1
	}
	for _, step := range [...]int{0, -1, 1, -width, width, -width - 1, -width + 1, width - 1, width + 1} {
		if sign*p.difference(layer-1, at+step) >= value || sign*p.difference(layer+1, at+step) > value ||
			step < 0 && sign*p.difference(layer, at+step) == value {
			return false
		}
	}
	return true
}

// settle finds an extremum's place between the samples, moving to another sample
// if that is nearer. It rejects one that is faint or lies along an edge.
func (p *pyramid) settle(x, y, layer int) (blob, bool) {
	inside := p.current[0].size().Sub(image.Pt(border, border))
	for fit := 1; fit <= maxFits; fit++ {
		q := p.quadraticAt(x, y, layer)
		dx, dy, ds := q.extremum()
		// An extremum midway between two samples may seem to each to be nearer the other.
		near := 0.5
		if fit == maxFits {
			near = 0.6
		}
		switch far := max(math.Abs(dx), math.Abs(dy), math.Abs(ds)); {
		case far <= near:
			response := math.Abs(q.value+(q.x*dx+q.y*dy+q.s*ds)/2) / (2 * white)
			if response < minResponse || q.isEdge() {
				return blob{}, false
			}
			return blob{response, float64(x) + dx, float64(y) + dy, sigmaOf(float64(layer) + ds), p.octave, layer}, true
		case !(far < 2*topMaxSize): // also if the quadratic has no extremum
			return blob{}, false
		}
		x, y, layer = x+int(math.Round(dx)), y+int(math.Round(dy)), layer+int(math.Round(ds))
		if layer < 1 || layer > intervals || x < border || x >= inside.X || y < border || y >= inside.Y {
			break
		}
	}
	return blob{}, false
}

// A quadratic is the difference of Gaussians at a sample, with its first and
// second derivatives by x, y and the layer s.
type quadratic struct {
	value, x, y, s         float64
	xx, yy, ss, xy, xs, ys float64
}

func (p *pyramid) quadraticAt(x, y, layer int) quadratic {
	width := p.current[0].width
	d := func(dx, dy, ds int) float64 { return float64(p.difference(layer+ds, (y+dy)*width+x+dx)) }
	value := d(0, 0, 0)
	return quadratic{
		value: value,
		x:     (d(1, 0, 0) - d(-1, 0, 0)) / 2,
		y:     (d(0, 1, 0) - d(0, -1, 0)) / 2,
		s:     (d(0, 0, 1) - d(0, 0, -1)) / 2,
		xx:    d(1, 0, 0) + d(-1, 0, 0) - 2*value,
		yy:    d(0, 1, 0) + d(0, -1, 0) - 2*value,
		ss:    d(0, 0, 1) + d(0, 0, -1) - 2*value,
		xy:    (d(1, 1, 0) - d(1, -1, 0) - d(-1, 1, 0) + d(-1, -1, 0)) / 4,
		xs:    (d(1, 0, 1) - d(1, 0, -1) - d(-1, 0, 1) + d(-1, 0, -1)) / 4,
		ys:    (d(0, 1, 1) - d(0, 1, -1) - d(0, -1, 1) + d(0, -1, -1)) / 4,
	}
}

// extremum returns the step to where the gradient is zero, by the cofactors of the Hessian.
func (q *quadratic) extremum() (dx, dy, ds float64) {
	xx, yy, ss := q.yy*q.ss-q.ys*q.ys, q.xx*q.ss-q.xs*q.xs, q.xx*q.yy-q.xy*q.xy
	xy, xs, ys := q.xs*q.ys-q.xy*q.ss, q.xy*q.ys-q.xs*q.yy, q.xy*q.xs-q.xx*q.ys
	scale := -1 / (q.xx*xx + q.xy*xy + q.xs*xs)
	return (xx*q.x + xy*q.y + xs*q.s) * scale, (xy*q.x + yy*q.y + ys*q.s) * scale, (xs*q.x + ys*q.y + ss*q.s) * scale
}

// isEdge reports whether the principal curvatures differ in sign, or too much in size.
func (q *quadratic) isEdge() bool {
	trace, determinant := q.xx+q.yy, q.xx*q.yy-q.xy*q.xy
	return maxEdgeRatio*trace*trace >= (maxEdgeRatio+1)*(maxEdgeRatio+1)*determinant
}
