// Package sift finds the keypoints of an image and describes each by 16
// histograms of gradients, which stay much the same when the image is rotated,
// scaled or lit differently.
//
// The method is that of David Lowe, "Distinctive Image Features from
// Scale-Invariant Keypoints" (2004). The constants and the order of the bins are
// OpenCV's, so descriptors made here can be matched with ones made there. It
// departs from OpenCV in these ways:
//
//   - The pyramid holds 16-bit integers, and gradients are sampled at every second
//     pixel, as on the black squares of a chessboard. Both save time.
//   - A blob that lies midway between two samples is kept.
//   - In finding a blob's direction, each gradient is shared between two bins.
//   - Positions lack OpenCV's offset of a quarter of a pixel right and down.
package sift

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"math"
	"slices"
	"sync"

	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/sift/internal/kernel"
)

// Cells is the number of histograms in a descriptor. A database of descriptors
// needs it as [lcot.Config.Cells].
const Cells = kernel.Side * kernel.Side

// The values that the fields of [Options] take when they are zero.
const (
	DefaultMaxSize      = 1024
	DefaultMaxKeypoints = 4000
)

const (
	topMaxSize = 8192
	maxPixels  = 1 << 30 // more than any photograph, but some images claim to be endless
)

// Options bound the time and the memory that an image takes.
type Options struct {
	// MaxSize is the longest side of the working image, up to 8,192 pixels. A larger
	// image is averaged down to it. Each working pixel takes about 56 bytes.
	MaxSize int
	// MaxKeypoints is the most keypoints to return. The strongest are kept.
	MaxKeypoints int
}

// A Keypoint is a blob in an image, with a description of its surroundings.
// Lengths are in pixels of the image itself, whatever the working size.
type Keypoint struct {
	// X and Y run right and down from the centre of the image's top left pixel.
	X, Y float64
	// Scale is the standard deviation of the blur at which the blob stands out
	// most. It is half of OpenCV's size.
	Scale float64
	// Angle is the direction in which the image mostly brightens, in radians from
	// 0 up to 2π, clockwise from rightwards. A blob with several such directions
	// gives a keypoint for each.
	Angle float64
	// Response is the size of the difference of Gaussians, where black is 0 and white 1.
	Response float64
	// Descriptor is 4×4 cells in reading order, as seen with Angle pointing right.
	// Each is 8 bins of gradients, anticlockwise from Angle. Its length is about 512.
	Descriptor [128]uint8
}

// Measure returns the descriptor as a database stores it, which is the same as if
// its values were read from a file. It fails only if they are all zero, as those
// from [Extract] never are.
func (k *Keypoint) Measure() (lcot.Measure, error) {
	weights := make([]float64, len(k.Descriptor))
	for i, value := range k.Descriptor {
		weights[i] = float64(value)
	}
	return lcot.Histogram(weights)
}

// Extract returns the keypoints of an image, strongest first. A blank or tiny
// image has none, which is not an error. Colors count by their luma, and mid-grey
// shows through transparent parts.
//
// The same pixels always give the same keypoints. Extract uses one goroutine, and
// may be called from many at once.
func Extract(ctx context.Context, img image.Image, opts Options) ([]Keypoint, error) {
	size := img.Bounds().Size()
	switch {
	case opts.MaxSize < 0 || opts.MaxSize > topMaxSize:
		return nil, fmt.Errorf("a working size of %d pixels is out of range; it must be from 1 to %d, or 0 for the default", opts.MaxSize, topMaxSize)
	case opts.MaxKeypoints < 0:
		return nil, fmt.Errorf("a limit of %d keypoints is out of range; it must be positive, or 0 for the default", opts.MaxKeypoints)
	case img.Bounds().Empty():
		return nil, ctx.Err()
	case size.X < 0 || size.Y < 0 || float64(size.X)*float64(size.Y) > maxPixels: // a negative side has overflowed
		return nil, fmt.Errorf("an image with the bounds %v is over the limit of %d pixels; crop it or scale it down", img.Bounds(), maxPixels)
	}
	working := fit(size, cmp.Or(opts.MaxSize, DefaultMaxSize))
	if !searchable(working.Mul(2)) {
		return nil, ctx.Err()
	}

	e := extractors.Get().(*extractor)
	defer extractors.Put(e)
	if err := e.findBlobs(ctx, img, working); err != nil {
		return nil, err
	}
	keypoints, err := e.describeBlobs(ctx, cmp.Or(opts.MaxKeypoints, DefaultMaxKeypoints))
	if err != nil {
		return nil, err
	}
	// Sizes relate the images' edges, which are half a pixel out from their first centres.
	across, down := float64(size.X)/float64(2*working.X), float64(size.Y)/float64(2*working.Y)
	for i := range keypoints {
		k := &keypoints[i]
		k.X, k.Y, k.Scale = (k.X+0.5)*across-0.5, (k.Y+0.5)*down-0.5, k.Scale*math.Sqrt(across*down)
	}
	return keypoints, nil
}

// An extractor holds the scratch of one call, and is reused for later images.
type extractor struct {
	pyramid
	blobs   []blob
	extrema []sample // of one octave
	columns []int32  // of the peaks in one row
	spans   []kernel.Span
	samples kernel.Samples
}

var extractors = sync.Pool{New: func() any { return new(extractor) }}

// findBlobs builds the pyramid an octave at a time, and lists its blobs, strongest first.
func (e *extractor) findBlobs(ctx context.Context, img image.Image, working image.Point) error {
	e.blobs = e.blobs[:0]
	if err := e.start(ctx, img, working); err != nil {
		return err
	}
	for more := true; more; more = e.descend() {
		if err := e.searchOctave(ctx); err != nil {
			return err
		}
	}
	slices.SortFunc(e.blobs, strongestFirst)
	e.blobs = slices.Compact(e.blobs) // two extrema may settle on one sample
	return nil
}

// describeBlobs returns the first keypoints of the blobs, in pixels of the first octave.
func (e *extractor) describeBlobs(ctx context.Context, limit int) ([]Keypoint, error) {
	keypoints := slices.Grow([]Keypoint(nil), min(limit, len(e.blobs)*5/4)) // about one blob in five has a second direction
	for _, b := range e.blobs {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		layer, pixel := e.kept[b.octave][b.layer-1], float64(int(1)<<b.octave)
		var directions [directionBins / 2]float64
		for _, angle := range e.appendDirections(directions[:0], layer, b) {
			k := Keypoint{X: b.x * pixel, Y: b.y * pixel, Scale: b.sigma * pixel, Angle: angle, Response: b.response}
			if !e.describe(&k.Descriptor, layer, b, angle) {
				continue
			}
			if keypoints = append(keypoints, k); len(keypoints) == limit {
				return keypoints, nil
			}
		}
	}
	return keypoints, nil
}
