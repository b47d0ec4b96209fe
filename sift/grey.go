package sift

import (
	"context"
	"image"
	"image/color"
	"math"

	"github.com/lcotdb/lcotdb/sift/internal/kernel"
)

// Grey runs from -white to white. With mid-grey at zero, it shows through
// whatever is transparent.
const (
	white     = kernel.MaxValue
	greyLevel = 2 * white / 255 // one step of an 8-bit image
)

// fit scales a size down, in proportion, until neither side is over the limit.
func fit(size image.Point, limit int) image.Point {
	scale := float64(limit) / float64(max(size.X, size.Y, limit))
	return image.Pt(int(math.Round(float64(size.X)*scale)), int(math.Round(float64(size.Y)*scale)))
}

// grey returns the luma of a color whose 16-bit channels are multiplied by its
// opacity. The weights are those of JPEG.
func grey(r, g, b, a uint32) int16 {
	const scale = (2*white<<32 + 0x7fff) / 0xffff
	luma := 19595*int64(r) + 38470*int64(g) + 7471*int64(b) - int64(a)<<15
	// A color that is brighter than its opacity allows would be out of range.
	return int16(min((luma>>4*scale+1<<43)>>44, white))
}

// greyRows returns a function that reads a whole row of an image, counted from its top.
func greyRows(img image.Image) func(dst []int16, y int) {
	corner := img.Bounds().Min
	switch img := img.(type) {
	case *image.Gray:
		return byteRows(img.Pix, img.Stride, &greys)
	case *image.YCbCr:
		return byteRows(img.Y, img.YStride, &greys)
	case *image.Paletted:
		var palette [256]int16
		for i, c := range img.Palette[:min(len(img.Palette), len(palette))] {
			palette[i] = grey(c.RGBA())
		}
		return byteRows(img.Pix, img.Stride, &palette)
	case *image.RGBA:
		return func(dst []int16, y int) {
			for x := range dst {
				p := img.Pix[y*img.Stride+4*x:][:4]
				dst[x] = grey(color.RGBA{R: p[0], G: p[1], B: p[2], A: p[3]}.RGBA())
			}
		}
	case *image.NRGBA:
		return func(dst []int16, y int) {
			for x := range dst {
				p := img.Pix[y*img.Stride+4*x:][:4]
				dst[x] = grey(color.NRGBA{R: p[0], G: p[1], B: p[2], A: p[3]}.RGBA())
			}
		}
	case image.RGBA64Image: // unlike At, this does not allocate
		return func(dst []int16, y int) {
			for x := range dst {
				dst[x] = grey(img.RGBA64At(corner.X+x, corner.Y+y).RGBA())
			}
		}
	}
	return func(dst []int16, y int) {
		for x := range dst {
			dst[x] = grey(img.At(corner.X+x, corner.Y+y).RGBA())
		}
	}
}

// greys is the palette of an 8-bit grey image.
var greys = func() (palette [256]int16) {
	for i := range palette {
		palette[i] = int16(i*greyLevel - white)
	}
	return palette
}()

func byteRows(pixels []uint8, stride int, palette *[256]int16) func(dst []int16, y int) {
	return func(dst []int16, y int) {
		for x, index := range pixels[y*stride:][:len(dst)] {
			dst[x] = palette[index]
		}
	}
}

// shrink fills dst with the grey of an image that is no smaller, averaged by area.
// It holds one row of the image at a time.
func shrink(ctx context.Context, dst plane, img image.Image) error {
	size, read := img.Bounds().Size(), greyRows(img)
	if size == dst.size() {
		return eachRow(ctx, size.Y, func(y int) { read(dst.row(y), y) })
	}
	// Heights are in units of which a row of the image has dst.height, and a row of dst has size.Y.
	row, sums := make([]int16, size.X), make([]int64, size.X)
	target, room := 0, size.Y
	return eachRow(ctx, size.Y, func(y int) {
		read(row, y)
		share := min(dst.height, room)
		for x, value := range row {
			sums[x] += int64(value) * int64(share)
		}
		if room -= share; room > 0 {
			return
		}
		shrinkRow(dst.row(target), sums, size.Y)
		spill := dst.height - share
		for x, value := range row {
			sums[x] = int64(value) * int64(spill)
		}
		target, room = target+1, size.Y-spill
	})
}

// shrinkRow does across what shrink does down, to sums whose weights add up to height.
func shrinkRow(dst []int16, sums []int64, height int) {
	scale := 1 / (float64(len(sums)) * float64(height))
	target, room, total := 0, len(sums), int64(0)
	for _, sum := range sums {
		share := min(len(dst), room)
		total += sum * int64(share)
		if room -= share; room == 0 {
			dst[target] = int16(math.RoundToEven(float64(total) * scale))
			spill := len(dst) - share
			target, room, total = target+1, len(sums)-spill, sum*int64(spill)
		}
	}
}
