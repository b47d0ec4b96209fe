package rose

import (
	"image"
	"image/color"

	"golang.org/x/image/draw"
	"gonum.org/v1/plot/vg"
)

const (
	photoWidth    vg.Length = 340
	photoHeight   vg.Length = 280
	photoHeading  vg.Length = 34
	photoGap      vg.Length = 16
	pixelsToPoint           = 2.5 // as in a PNG
	maxJoins                = 80  // more lines would hide the pictures
)

var inlierGreen = color.NRGBA{0x19, 0xd3, 0x6b, 0xff}

// A Pixel is a place in a Photo, right and down from the centre of its top left pixel.
type Pixel struct{ X, Y float64 }

// A Photo is one side of a Comparison. Make it with NewPhoto, or give only its Size, and
// it is drawn as an empty frame.
type Photo struct {
	Title, Caption string
	Size           Pixel
	Inliers        []Pixel
	Outline        []Pixel // a polygon, which may run outside the photo

	picture image.Image
}

// NewPhoto keeps only as much of a picture as will be drawn.
func NewPhoto(picture image.Image) Photo {
	p := Photo{Size: Pixel{float64(picture.Bounds().Dx()), float64(picture.Bounds().Dy())}}
	if zoom := p.zoom().Points() * pixelsToPoint; zoom < 1 {
		small := image.NewRGBA(image.Rect(0, 0, max(1, int(zoom*p.Size.X)), max(1, int(zoom*p.Size.Y))))
		draw.BiLinear.Scale(small, small.Rect, picture, picture.Bounds(), draw.Src, nil)
		picture = small
	}
	p.picture = picture
	return p
}

// zoom returns the length at which a pixel is drawn.
func (p Photo) zoom() vg.Length {
	return min(photoWidth/vg.Length(p.Size.X), photoHeight/vg.Length(p.Size.Y))
}

// A Comparison is a query beside its match. Their inliers correspond, in order. Without a
// match, Stored has only its text.
type Comparison struct{ Query, Stored Photo }

func (m Comparison) height() (height vg.Length) {
	for _, p := range []Photo{m.Query, m.Stored} {
		if p.Size != (Pixel{}) {
			height = max(height, p.zoom()*vg.Length(p.Size.Y))
		}
	}
	return height
}

// Comparisons draws each pair of photos side by side, with their inliers joined.
func Comparisons(rows []Comparison) Figure {
	size := vg.Point{X: 2*photoWidth + photoGap + 2*sheetMargin, Y: sheetMargin}
	for _, row := range rows {
		size.Y += photoHeading + row.height() + sheetMargin
	}
	return Figure{size: size, draw: func(c *canvas) {
		top := size.Y - sheetMargin
		for _, row := range rows {
			left := c.drawPhoto(row.Query, vg.Point{X: sheetMargin + photoWidth/2, Y: top}, row.height())
			right := c.drawPhoto(row.Stored, vg.Point{X: size.X - sheetMargin - photoWidth/2, Y: top}, row.height())
			for i, step := 0, len(left)/maxJoins+1; i < len(left); i += step {
				c.stroke(inlierGreen, 0.45, line(left[i], right[i]))
			}
			top -= photoHeading + row.height() + sheetMargin
		}
	}}
}

// drawPhoto draws a photo below the middle of its heading's top edge, and returns where
// its inliers are.
func (c *canvas) drawPhoto(p Photo, top vg.Point, rowHeight vg.Length) (inliers []vg.Point) {
	c.place(c.typeset(p.Title, pen{size: 11, bold: true, paint: ink}, photoWidth), vg.Point{X: top.X, Y: top.Y - 9})
	c.place(c.typeset(p.Caption, pen{size: 8, paint: softInk}, photoWidth), vg.Point{X: top.X, Y: top.Y - 23})
	if p.Size == (Pixel{}) {
		return nil
	}
	zoom, centre := p.zoom(), vg.Point{X: top.X, Y: top.Y - photoHeading - rowHeight/2}
	half := vg.Point{X: vg.Length(p.Size.X), Y: vg.Length(p.Size.Y)}.Scale(zoom / 2)
	frame := vg.Rectangle{Min: centre.Sub(half), Max: centre.Add(half)}
	place := func(pixel Pixel) vg.Point {
		return vg.Point{X: frame.Min.X + zoom*vg.Length(pixel.X+0.5), Y: frame.Max.Y - zoom*vg.Length(pixel.Y+0.5)}
	}
	c.fill(gridLine, frame.Path())
	if p.picture != nil {
		c.DrawImage(frame, p.picture)
	}
	for i, corner := range p.Outline {
		if from, to, ok := clip(place(corner), place(p.Outline[(i+1)%len(p.Outline)]), frame); ok {
			c.stroke(orange, 2, line(from, to))
		}
	}
	for _, pixel := range p.Inliers {
		at, half := place(pixel), vg.Point{X: 0.9, Y: 0.9}
		c.fill(inlierGreen, vg.Rectangle{Min: at.Sub(half), Max: at.Add(half)}.Path())
		inliers = append(inliers, at)
	}
	return inliers
}

// clip returns the part of a line that lies in a frame, or only just outside it.
func clip(from, to vg.Point, frame vg.Rectangle) (_, _ vg.Point, ok bool) {
	const margin = 4
	enter, leave, step := vg.Length(0), vg.Length(1), to.Sub(from)
	for _, side := range []struct{ outwards, room vg.Length }{
		{-step.X, from.X - frame.Min.X}, {step.X, frame.Max.X - from.X},
		{-step.Y, from.Y - frame.Min.Y}, {step.Y, frame.Max.Y - from.Y},
	} {
		switch room := side.room + margin; {
		case side.outwards > 0:
			leave = min(leave, room/side.outwards)
		case side.outwards < 0:
			enter = max(enter, room/side.outwards)
		case room < 0:
			return from, to, false
		}
	}
	return from.Add(step.Scale(enter)), from.Add(step.Scale(leave)), enter < leave
}
