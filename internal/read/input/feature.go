package input

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"math"
	"runtime"

	"github.com/lcotdb/lcotdb/imagehist"
	"github.com/lcotdb/lcotdb/sift"
)

const (
	pixelsAtOnce  = 100_000_000 // decoded at one time, so that more cores do not take more memory
	siftPixels    = 30_000_000  // for each core: a photograph of 12 megapixels, and its pyramid
	pyramidPixels = 14          // decoded pixels that take the memory of one in SIFT's working image
)

// A feature is what is taken of each image: its keypoints, or else one histogram.
type feature struct {
	isSIFT    bool
	limits    sift.Options
	histogram imagehist.Feature
}

func (r *Reader) feature() (f feature, err error) {
	o := r.opts
	switch f.limits, f.isSIFT = o.siftLimits(), o.TakesSIFT(); {
	case f.isSIFT && (o.Centered || o.ReverseBins || o.Bins != 0 && o.Bins != 8):
		return f, errors.New("the database takes SIFT descriptors of each image, which --bins, --centered and --reverse-bins cannot change; leave them out")
	case f.isSIFT && o.Append:
		return f, errors.New("--append adds to a record's counts, which an image's descriptors do not have; without it, new images are added and the others stay")
	case f.isSIFT:
		return f, nil
	case o.Settings.Feature == "":
		return f, errors.New("images, and folders of them, need a database created with --feature hue, orientation or sift; for a folder of tables, name the files, as in data/*.csv")
	}
	f.histogram, err = imagehist.ParseFeature(o.Settings.Feature)
	if err == nil && (o.Centered || o.Bins != 0 && o.Bins != f.histogram.Bins) {
		err = fmt.Errorf("the database takes %s of each image, which --bins and --centered cannot change; leave them out", f.histogram)
	}
	return f, err
}

func (f feature) read(ctx context.Context, in io.Reader, into *imageFile) (err error) {
	if !f.isSIFT {
		into.measure, err = f.histogram.Read(in)
		return err
	}
	img, err := imagehist.Decode(in)
	if err == nil {
		into.keypoints, err = sift.Extract(ctx, img, f.limits)
	}
	return err
}

// budget returns how many pixels may be in memory at once. SIFT holds a decoded image
// for longer, and would leave cores idle within the histograms' limit.
func (f feature) budget() int64 {
	if f.isSIFT {
		return min(max(pixelsAtOnce, siftPixels*int64(runtime.GOMAXPROCS(0))), math.MaxInt/8)
	}
	return pixelsAtOnce
}

// share returns how much of the budget an image takes while it is read. The least is
// what leaves room for one on each core.
func (f feature) share(size image.Config) int64 {
	pixels := float64(size.Width) * float64(size.Height)
	if side := float64(cmp.Or(f.limits.MaxSize, sift.DefaultMaxSize)); f.isSIFT {
		pixels += pyramidPixels * min(pixels, side*side)
	}
	return int64(min(max(pixels, float64(f.budget()/int64(runtime.GOMAXPROCS(0)))), float64(f.budget())))
}
