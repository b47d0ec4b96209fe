// Package keypoint says how the descriptors of an image are kept as records: under
// the IDs IMAGE:ROW, with the image's name and their place in it as metadata.
package keypoint

import (
	"math"
	"strconv"
	"strings"

	"github.com/lcotdb/lcotdb/record"
)

const (
	// ImageKey is the key of the metadata that names a descriptor's image.
	ImageKey = "image"
	// PathKey is the key that holds the [Name] of the file from which a descriptor
	// was read, unless that was the picture itself.
	PathKey = "path"
)

// A Point is the place of a descriptor in its image, in the conventions of Lowe's files.
type Point struct {
	X, Y  float64 // the column and the row, in pixels
	Scale float64 // in pixels; NaN if it is unknown
	Angle float64 // in radians, anticlockwise from rightwards; NaN if it is unknown
}

// FromClockwise converts an angle that turns the other way, as OpenCV's and COLMAP's do.
func FromClockwise(radians float64) float64 {
	return 0 - math.Remainder(radians, 2*math.Pi) // a plain minus sign would make -0
}

// Meta returns the metadata of a descriptor at p.
func (p Point) Meta(image string) record.Meta {
	meta := record.Meta{ImageKey: record.String(image), "x": record.Float(p.X), "y": record.Float(p.Y)}
	if !math.IsNaN(p.Scale) {
		meta["scale"] = record.Float(p.Scale)
	}
	if !math.IsNaN(p.Angle) {
		meta["angle"] = record.Float(p.Angle)
	}
	return meta
}

// ID returns the ID of an image's descriptor. Rows count from 0.
func ID(image string, row int) string { return image + ":" + strconv.Itoa(row) }

// Split undoes [ID]. It reports false for an ID of another form.
func Split(id string) (image string, row int, ok bool) {
	colon := strings.LastIndexByte(id, ':')
	number, err := strconv.ParseUint(id[colon+1:], 10, 30)
	if colon < 1 || err != nil || id[colon+1] == '0' && colon+2 < len(id) {
		return "", 0, false
	}
	return id[:colon], int(number), true
}

// Describes reports whether a record is a descriptor of the image. Its ID alone does not
// say so, since the rows of tables and of arrays have IDs of the same form. A record
// that names no image counts if it has a place, as those of older databases do.
func Describes(image, id string, meta record.Meta) bool {
	if name, _, ok := Split(id); !ok || name != image {
		return false
	}
	if name, ok := meta[ImageKey]; ok {
		return name.String() == image
	}
	return HasPlace(meta)
}

// HasPlace reports whether a record's metadata says where in an image it lies.
func HasPlace(meta record.Meta) bool {
	_, hasX := meta["x"]
	_, hasY := meta["y"]
	return hasX && hasY
}

// SamePlace reports whether two descriptors lie at one place in their images.
func SamePlace(a, b record.Meta) bool {
	return a["x"].String() == b["x"].String() && a["y"].String() == b["y"].String()
}
