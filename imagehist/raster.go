package imagehist

import (
	"image"
	"image/color"
	"math"
)

// A pixel's channels run from 0 to 1, and its colors are multiplied by its
// opacity, so whatever hides under a transparent pixel is gone.
type pixel struct{ r, g, b, a float64 }

func (p *pixel) add(q pixel, weight float64) {
	p.r += q.r * weight
	p.g += q.g * weight
	p.b += q.b * weight
	p.a += q.a * weight
}

// A raster is a small image, row after row.
type raster struct {
	pixels        []pixel
	width, height int
}

// fit scales a size down, in proportion, until neither side is over the limit.
func fit(size image.Point, limit int) image.Point {
	scale := float64(limit) / float64(max(size.X, size.Y, limit))
	scaled := func(side int) int { return max(1, int(math.Round(float64(side)*scale))) }
	return image.Pt(scaled(size.X), scaled(size.Y))
}

// shrink averages an image down to a size, by area. That treats both axes and
// both directions alike, so it commutes with flips and rotations by 90°.
func shrink(img image.Image, size image.Point) raster {
	bounds := img.Bounds()
	r := raster{make([]pixel, size.X*size.Y), size.X, size.Y}
	colorAt := colorsOf(img)
	scale := float64(r.width) / float64(bounds.Dx()) * float64(r.height) / float64(bounds.Dy()) / 0xffff
	row := make([]pixel, r.width)
	down := stepper{from: bounds.Dy(), to: r.height}
	for y := bounds.Min.Y; y < bounds.Max.Y; y++ {
		clear(row)
		across := stepper{from: bounds.Dx(), to: r.width}
		for x := bounds.Min.X; x < bounds.Max.X; x++ {
			c := colorAt(x, y)
			p := pixel{float64(c.R), float64(c.G), float64(c.B), float64(c.A)}
			i, spill := across.step()
			row[i].add(p, 1-spill)
			if spill > 0 {
				row[i+1].add(p, spill)
			}
		}
		i, spill := down.step()
		r.addRow(i, row, scale*(1-spill))
		if spill > 0 {
			r.addRow(i+1, row, scale*spill)
		}
	}
	return r
}

func (r raster) addRow(y int, row []pixel, weight float64) {
	for x, p := range row {
		r.pixels[y*r.width+x].add(p, weight)
	}
}

// colorsOf returns a function that reads an image's pixels, without allocating if
// the image allows that.
func colorsOf(img image.Image) func(x, y int) color.RGBA64 {
	if direct, ok := img.(image.RGBA64Image); ok {
		return direct.RGBA64At
	}
	return func(x, y int) color.RGBA64 {
		r, g, b, a := img.At(x, y).RGBA()
		return color.RGBA64{R: uint16(r), G: uint16(g), B: uint16(b), A: uint16(a)}
	}
}

// A stepper walks along a line of pixels and the shorter line it shrinks to.
type stepper struct {
	from, to int // the lengths of the two lines
	target   int // the current pixel of the shorter line
	filled   int // how much of the target pixel is covered, out of from
}

// step returns the target of the next pixel, and the share of it that spills
// into the target after that one.
func (s *stepper) step() (target int, spill float64) {
	target = s.target
	if s.filled += s.to; s.filled >= s.from {
		s.filled -= s.from
		s.target++
		spill = float64(s.filled) / float64(s.to)
	}
	return target, spill
}

// upright returns the raster as a viewer would show it.
func (r raster) upright(stored layout) raster {
	if stored == (layout{}) {
		return r
	}
	size := stored.size(image.Pt(r.width, r.height))
	out := raster{make([]pixel, len(r.pixels)), size.X, size.Y}
	for i, p := range r.pixels {
		x, y := stored.place(i%r.width, i/r.width, size)
		out.pixels[y*out.width+x] = p
	}
	return out
}
