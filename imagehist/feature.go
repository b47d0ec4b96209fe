// Package imagehist turns images into circular histograms of hue or of
// gradient orientation, for the whole image or for each cell of a grid.
//
//	feature := imagehist.Feature{Kind: imagehist.Hue}
//	measure, err := feature.Read(file)
//
// An image is first averaged down to a thumbnail, so that copies of different
// sizes and qualities give nearly the same histogram.
package imagehist

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"io"
	"strconv"
	"strings"

	"github.com/lcotdb/lcotdb/lcot"
)

// The reasons for which an image may give no histogram. Test with errors.Is.
var (
	// ErrNotImage means that the data does not begin like a supported image.
	// An image that begins well and is damaged gives another error.
	ErrNotImage = errors.New("not a PNG, JPEG, GIF, WebP or TIFF image")
	// ErrNoColor means that every visible pixel is grey, and so has no hue.
	ErrNoColor = errors.New("the image has no color, so it has no hue")
	// ErrNoGradient means that the image is equally bright everywhere.
	ErrNoGradient = errors.New("the image has no gradient, so it has no orientation")
)

// A Kind is the angle that is measured at each pixel.
type Kind string

const (
	// Hue is the angle on the color wheel, with red at 0°, green at 120° and
	// blue at 240°. A pixel's weight is its chroma times its opacity. Its grey
	// part has no hue, and is shared evenly among the bins at 5% of the weight,
	// which tells a grey scene with one red mark from a red scene.
	Hue Kind = "hue"
	// Orientation is the direction in which the image grows brighter, clockwise
	// from rightwards. A pixel's weight is the size of its gradient. Mid-grey shows
	// through transparent parts, so that both black and white shapes keep their
	// outlines.
	Orientation Kind = "orientation"
)

// A Feature says which histogram to take of an image. It is a plain value, safe
// for concurrent use.
type Feature struct {
	Kind Kind
	Grid int // the cells along each side of the image; 0 means 1
	Bins int // the bins in a cell; 0 means 36, or 8 in a grid
}

const (
	maxGrid = 16
	maxBins = 3600
)

// ParseFeature reads the text that [Feature.String] writes, in which grid and
// bins may be left out. The result has its defaults filled in.
func ParseFeature(text string) (Feature, error) {
	parts := strings.Split(text, ",")
	f := Feature{Kind: Kind(parts[0])}
	fields := map[string]*int{"grid": &f.Grid, "bins": &f.Bins}
	for _, part := range parts[1:] {
		name, value, _ := strings.Cut(part, "=")
		n, err := strconv.Atoi(value)
		if err != nil || fields[name] == nil {
			return Feature{}, fmt.Errorf("image feature %q: found %q, where grid=N or bins=N belongs", text, part)
		}
		*fields[name] = n
	}
	if err := f.Validate(); err != nil {
		return Feature{}, err
	}
	return f.withDefaults(), nil
}

// String returns a text such as "orientation,grid=4,bins=8", for a database's
// Settings.Feature. Features that give the same histograms have the same text.
func (f Feature) String() string {
	f = f.withDefaults()
	return fmt.Sprintf("%s,grid=%d,bins=%d", f.Kind, f.Grid, f.Bins)
}

// Validate reports an unknown kind, a grid outside 1 to 16, or bins outside 2
// to 3,600.
func (f Feature) Validate() error {
	switch f = f.withDefaults(); {
	case f.Kind != Hue && f.Kind != Orientation:
		return fmt.Errorf("unknown image feature %q: use %s or %s", f.Kind, Hue, Orientation)
	case f.Grid < 1 || f.Grid > maxGrid:
		return fmt.Errorf("an image's grid is %d cells a side: use 1 to %d", f.Grid, maxGrid)
	case f.Bins < 2 || f.Bins > maxBins:
		return fmt.Errorf("an image's histogram has %d bins: use 2 to %d", f.Bins, maxBins)
	}
	return nil
}

// Cells returns the value of [lcot.Config.Cells] that suits the feature.
func (f Feature) Cells() int {
	f = f.withDefaults()
	return f.Grid * f.Grid
}

func (f Feature) withDefaults() Feature {
	f.Grid = cmp.Or(f.Grid, 1)
	if f.Grid > 1 {
		f.Bins = cmp.Or(f.Bins, 8)
	}
	f.Bins = cmp.Or(f.Bins, 36)
	return f
}

// Read decodes a PNG, JPEG, GIF, WebP or TIFF image, sets it upright as its
// EXIF orientation says, and returns its histogram as [Feature.Measure] does.
// It takes the first frame or page, and refuses more than 100 megapixels
// before decoding any.
func (f Feature) Read(r io.Reader) (lcot.Measure, error) {
	if err := f.Validate(); err != nil {
		return lcot.Measure{}, err
	}
	img, stored, err := decode(r)
	if err != nil {
		return lcot.Measure{}, err
	}
	return f.withDefaults().measure(img, stored)
}

// Measure returns the histogram of an image. Its first edge is at 0, and its
// cells follow each other in reading order.
func (f Feature) Measure(img image.Image) (lcot.Measure, error) {
	if err := f.Validate(); err != nil {
		return lcot.Measure{}, err
	}
	return f.withDefaults().measure(img, layout{})
}
