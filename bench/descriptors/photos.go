package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"image/jpeg"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/image/draw"
	"gonum.org/v1/gonum/floats"

	"github.com/lcotdb/lcotdb/imagehist"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
)

const (
	leastSide     = 128 // Smaller images are icons.
	copyQuality   = 70
	colorChroma   = 5 // A color photograph's mean chroma is above this, out of 255.
	thumbnailSide = 16
	duplicateGap  = 8 // Near-duplicates' thumbnails differ by less, as an RMS out of 255.
)

// A trial looks for each photograph's original, given a recompressed copy.
type trial struct {
	name    string
	feature imagehist.Feature
	change  func(image.Image) image.Image
	options []query.Option
	counts  func(photo) bool
}

var (
	byHue         = imagehist.Feature{Kind: imagehist.Hue}
	byOrientation = imagehist.Feature{Kind: imagehist.Orientation}
	anyRotation   = []query.Option{query.AnyRotation()}

	trials = []trial{
		{"half size, by hue: color photographs", byHue, halve, nil, func(p photo) bool { return p.chroma > colorChroma }},
		{"half size, by hue: any trace of color", byHue, halve, nil, func(photo) bool { return true }},
		{"rotated by 90°, by orientation", byOrientation, rotate, anyRotation, func(photo) bool { return true }},
		{"half size and rotated, by orientation", byOrientation, func(img image.Image) image.Image { return rotate(halve(img)) },
			anyRotation, func(photo) bool { return true }},
	}
)

// A photo is what the trials need of one photograph.
type photo struct {
	chroma            float64
	thumbnail         []float64
	originals, copies []lcot.Measure // for each trial; zero where the image is blank
}

func reportPhotos(ctx context.Context, folder string) error {
	photos, err := readPhotos(ctx, folder)
	if err != nil {
		return err
	}
	fmt.Println("| Copy | Photographs | Found first | The very file |\n|---|--:|--:|--:|")
	for t, trial := range trials {
		var originals, copies []lcot.Measure
		for _, p := range photos {
			originals, copies = append(originals, p.originals[t]), append(copies, p.copies[t])
		}
		nearest, err := nearestRows(ctx, lcot.Config{}, originals, copies, trial.options...)
		if err != nil {
			return err
		}
		var counted, found, same float64
		for i, row := range nearest {
			if originals[i].IsZero() || !trial.counts(photos[i]) {
				continue
			}
			counted++
			if row >= 0 && photos[i].resembles(photos[row]) {
				found++
			}
			if row == i {
				same++
			}
		}
		fmt.Printf("| %s | %.0f | %.1f%% | %.1f%% |\n", trial.name, counted, 100*found/counted, 100*same/counted)
	}
	return nil
}

func (p photo) resembles(other photo) bool {
	return floats.Distance(p.thumbnail, other.thumbnail, 2) < duplicateGap*math.Sqrt(float64(len(p.thumbnail)))
}

func readPhotos(ctx context.Context, folder string) (photos []photo, err error) {
	err = filepath.WalkDir(folder, func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.EqualFold(filepath.Ext(path), ".jpg") {
			return err
		}
		file, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		img, _, err := image.Decode(bytes.NewReader(file))
		if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		if min(img.Bounds().Dx(), img.Bounds().Dy()) < leastSide {
			return nil
		}
		p, err := newPhoto(img)
		photos = append(photos, p)
		return errors.Join(err, ctx.Err())
	})
	if err == nil && len(photos) == 0 {
		err = fmt.Errorf("%s holds no .jpg photographs", folder)
	}
	return photos, err
}

func newPhoto(img image.Image) (photo, error) {
	p := photo{chroma: meanChroma(img)}
	for i, channel := range resize(img, thumbnailSide, thumbnailSide).Pix {
		if i%4 != 3 { // not the opacity
			p.thumbnail = append(p.thumbnail, float64(channel))
		}
	}
	for _, trial := range trials {
		var file bytes.Buffer
		if err := jpeg.Encode(&file, trial.change(img), &jpeg.Options{Quality: copyQuality}); err != nil {
			return photo{}, err
		}
		original, errOriginal := trial.feature.Measure(img)
		copied, errCopy := trial.feature.Read(&file)
		if err := errors.Join(unlessBlank(errOriginal), unlessBlank(errCopy)); err != nil {
			return photo{}, err
		}
		p.originals, p.copies = append(p.originals, original), append(p.copies, copied)
	}
	return p, nil
}

func unlessBlank(err error) error {
	if errors.Is(err, imagehist.ErrNoColor) || errors.Is(err, imagehist.ErrNoGradient) {
		return nil
	}
	return err
}

func meanChroma(img image.Image) float64 {
	var sum float64
	size := img.Bounds().Size()
	for i := range size.X * size.Y {
		r, g, b, _ := img.At(i%size.X, i/size.X).RGBA()
		sum += float64(max(r, g, b)-min(r, g, b)) / 257
	}
	return sum / float64(size.X*size.Y)
}

func resize(img image.Image, width, height int) *image.RGBA {
	out := image.NewRGBA(image.Rect(0, 0, width, height))
	draw.BiLinear.Scale(out, out.Rect, img, img.Bounds(), draw.Src, nil)
	return out
}

func halve(img image.Image) image.Image { return resize(img, img.Bounds().Dx()/2, img.Bounds().Dy()/2) }

// rotate rotates an image clockwise by 90°.
func rotate(img image.Image) image.Image {
	size := img.Bounds().Size()
	out := image.NewRGBA(image.Rect(0, 0, size.Y, size.X))
	for i := range size.X * size.Y {
		x, y := i%size.X, i/size.X
		out.Set(size.Y-1-y, x, img.At(x, y))
	}
	return out
}
