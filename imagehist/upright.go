package imagehist

import (
	"image"
	"image/draw"
	"io"
)

// Decode reads an image as [Feature.Read] does, within the same limits, and returns
// it upright, as its EXIF orientation says.
func Decode(r io.Reader) (image.Image, error) {
	img, stored, err := decode(r)
	if err != nil || stored == (layout{}) {
		return img, err
	}
	from := img.Bounds()
	to := image.Rectangle{Max: stored.size(from.Size())}
	if photo, ok := img.(*image.YCbCr); ok { // a conversion would round its luma
		out := image.NewYCbCr(to, image.YCbCrSubsampleRatio444)
		for y := from.Min.Y; y < from.Max.Y; y++ {
			for x := from.Min.X; x < from.Max.X; x++ {
				at, chroma := out.YOffset(stored.place(x-from.Min.X, y-from.Min.Y, to.Max)), photo.COffset(x, y)
				out.Y[at], out.Cb[at], out.Cr[at] = photo.Y[photo.YOffset(x, y)], photo.Cb[chroma], photo.Cr[chroma]
			}
		}
		return out, nil
	}
	out, row := image.NewRGBA(to), image.NewRGBA(image.Rect(0, 0, from.Dx(), 1))
	for y := range from.Dy() {
		draw.Draw(row, row.Rect, img, from.Min.Add(image.Pt(0, y)), draw.Src)
		for x := range from.Dx() {
			copy(out.Pix[out.PixOffset(stored.place(x, y, to.Max)):], row.Pix[4*x:4*x+4])
		}
	}
	return out, nil
}

// size returns the size of the upright picture.
func (l layout) size(stored image.Point) image.Point {
	if l.transposed {
		return image.Pt(stored.Y, stored.X)
	}
	return stored
}

// place returns where a stored pixel lies in the upright picture, which has this size.
func (l layout) place(x, y int, size image.Point) (int, int) {
	if l.transposed {
		x, y = y, x
	}
	if l.fromRight {
		x = size.X - 1 - x
	}
	if l.fromBottom {
		y = size.Y - 1 - y
	}
	return x, y
}
