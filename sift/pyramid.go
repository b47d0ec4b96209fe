package sift

import (
	"context"
	"image"
	"math"

	"github.com/lcotdb/lcotdb/sift/internal/kernel"
)

const (
	intervals  = 3             // the steps in which the blur doubles
	layers     = intervals + 3 // so that each interval's difference has one on either side
	baseSigma  = 1.6           // the blur of an octave's first layer, in its own pixels
	inputSigma = 0.5           // the blur that an image is taken to have already
	border     = 5             // the pixels along each edge of an octave that are not searched
)

// sigmaOf returns the blur of a layer, or of a place between two.
func sigmaOf(layer float64) float64 { return baseSigma * math.Exp2(layer/intervals) }

// A plane is a grey image, row after row, with kernel.Slack values to spare at its end.
type plane struct {
	values        []int16
	width, height int
}

func (p plane) size() image.Point { return image.Pt(p.width, p.height) }
func (p plane) row(y int) []int16 { return p.values[y*p.width:][:p.width] }

// resize leaves the values undefined.
func (p *plane) resize(size image.Point) {
	*p = plane{resized(p.values, size.X*size.Y+kernel.Slack), size.X, size.Y}
}

func resized[T any](s []T, n int) []T {
	if n > cap(s) {
		return make([]T, n)
	}
	return s[:n]
}

func searchable(size image.Point) bool { return min(size.X, size.Y) > 2*border }

// eachRow visits so many rows, unless the context ends.
func eachRow(ctx context.Context, rows int, visit func(y int)) error {
	for y := range rows {
		if err := ctx.Err(); err != nil {
			return err
		}
		visit(y)
	}
	return nil
}

// A pyramid is an image at ever greater blurs. Each octave has half the width of
// the last, and the first has twice that of the working image.
//
// Only the current octave is whole. Of the others it keeps the layers in which
// blobs lie, since the strongest blobs are not known until all have been found.
// Differences of Gaussians are taken when they are needed, and never stored.
type pyramid struct {
	octave  int
	current [layers]plane
	kept    [][intervals]plane // layers 1 to intervals, by octave
	padded  []int16            // one row, with room for its reflections
	taps    []kernel.Tap
}

// enter makes room for an octave.
func (p *pyramid) enter(octave int, size image.Point) {
	if p.octave = octave; octave == len(p.kept) {
		p.kept = append(p.kept, [intervals]plane{})
	}
	copy(p.current[1:], p.kept[octave][:])
	for i := range p.current {
		p.current[i].resize(size)
	}
	copy(p.kept[octave][:], p.current[1:])
}

// start makes the first layer of the first octave, with later layers as scratch.
func (p *pyramid) start(ctx context.Context, img image.Image, working image.Point) error {
	p.enter(0, working.Mul(2))
	small, wide, doubled := p.current[1], p.current[2], p.current[3]
	small.resize(working)
	if err := shrink(ctx, small, img); err != nil {
		return err
	}
	double(doubled, wide, small)
	return eachRow(ctx, doubled.height, func(y int) { p.blurRow(p.current[0], doubled, y, gaussians[0]) })
}

// fillOctave makes each later layer from the one before, and calls ready with each
// row once it is in every layer. A layer follows only as far behind the one before
// as its blur reaches, so the rows that it reads are still in the cache.
func (p *pyramid) fillOctave(ctx context.Context, ready func(y int)) error {
	height, lag := p.current[0].height, 0
	for _, weights := range gaussians[1:] {
		lag += len(weights) - 1
	}
	return eachRow(ctx, height+lag, func(y int) {
		for i := 1; i < layers; i++ {
			if y -= len(gaussians[i]) - 1; y >= 0 && y < height {
				p.blurRow(p.current[i], p.current[i-1], y, gaussians[i])
			}
		}
		if y >= 0 {
			ready(y)
		}
	})
}

// descend makes the first layer of the next octave, unless that would be too small.
func (p *pyramid) descend() bool {
	src := p.current[intervals]
	size := src.size().Div(2)
	if !searchable(size) {
		return false
	}
	p.enter(p.octave+1, size)
	for y := range size.Y {
		from, to := src.row(2*y), p.current[0].row(y)
		for x := range to {
			to[x] = from[2*x]
		}
	}
	return true
}

// double enlarges src by linear interpolation. Each new pixel is a quarter of an
// old one from the nearest old centre.
func double(dst, scratch, src plane) {
	for y := range src.height {
		from, to := src.row(y), scratch.row(y)
		to[0], to[len(to)-1] = from[0], from[len(from)-1]
		for x := 1; x < len(from); x++ {
			left, right := int32(from[x-1]), int32(from[x])
			to[2*x-1], to[2*x] = int16((3*left+right+2)>>2), int16((left+3*right+2)>>2)
		}
	}
	for y := range dst.height {
		near := int32(y / 2 * dst.width)
		far := int32(min(max(y/2-1+y%2*2, 0), src.height-1) * dst.width)
		kernel.Convolve(dst.row(y), scratch.values, []kernel.Tap{
			{A: near, B: near, Weight: kernel.One * 3 / 8}, {A: far, B: far, Weight: kernel.One / 8},
		})
	}
}

// gaussians holds the weights that make each layer from the one before it, or
// from the doubled image.
var gaussians = func() (weights [layers][]int16) {
	before := 2 * inputSigma
	for i := range weights {
		sigma := sigmaOf(float64(i))
		weights[i], before = gaussian(math.Sqrt(sigma*sigma-before*before)), sigma
	}
	return weights
}()

// gaussian returns an even number of weights, from the centre outwards. Each is
// for the pixels on both sides, so the centre's is halved.
func gaussian(sigma float64) []int16 {
	weights := make([]int16, int(math.Ceil(3.5*sigma))|1+1)
	density := func(i int) float64 { return math.Exp(-float64(i*i) / (2 * sigma * sigma)) }
	total := 0.5
	for i := 1; i < len(weights); i++ {
		total += density(i)
	}
	weights[0] = kernel.One / 2
	for i := 1; i < len(weights); i++ {
		weights[i] = int16(math.Round(density(i) / total * kernel.One / 2))
		weights[0] -= weights[i]
	}
	return weights
}

// blurRow makes a row of dst, by convolving src down and then across.
func (p *pyramid) blurRow(dst, src plane, y int, weights []int16) {
	radius := len(weights) - 1
	p.padded = resized(p.padded, src.width+2*radius)
	p.taps = resized(p.taps, len(weights))
	row := p.padded[radius:][:src.width]
	for i, weight := range weights {
		above, below := mirror(y-i, src.height), mirror(y+i, src.height)
		p.taps[i] = kernel.Tap{A: int32(above * src.width), B: int32(below * src.width), Weight: weight}
	}
	kernel.Convolve(row, src.values, p.taps)
	for i, weight := range weights {
		p.padded[radius-i] = row[mirror(-i, len(row))]
		p.padded[radius+len(row)-1+i] = row[mirror(len(row)-1+i, len(row))]
		p.taps[i] = kernel.Tap{A: int32(radius - i), B: int32(radius + i), Weight: weight}
	}
	kernel.Convolve(dst.row(y), p.padded, p.taps)
}

// mirror reflects an index about the first and last of n pixels until it is among them.
func mirror(i, n int) int {
	for i < 0 || i >= n {
		i = max(-i, min(i, 2*(n-1)-i))
	}
	return i
}
