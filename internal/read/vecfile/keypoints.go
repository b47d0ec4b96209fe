package vecfile

import (
	"bytes"
	"errors"
	"math"
	"strconv"

	"github.com/lcotdb/lcotdb/internal/values/keypoint"
	"github.com/lcotdb/lcotdb/internal/values/scalar"
)

// Three text formats give descriptors with their places. Each is a header of two
// numbers and then the keypoints, every one starting on a new line:
//
//	Lowe     count length     row column scale angle, then the values on further lines
//	COLMAP   count length     x y scale angle value...
//	Oxford   length ⏎ count   x y a b c value...
//
// Lowe's angle runs anticlockwise, and COLMAP's clockwise. Oxford's has none, and
// gives the ellipse a·dx² + 2b·dx·dy + c·dy² = 1.

// A Keypoint is the place of a descriptor in its image.
type Keypoint = keypoint.Point

const (
	siftLength    = 128
	byteOrderMark = "\xef\xbb\xbf"

	// KeypointHead is how much of a file Sniff needs if MayHoldKeypoints.
	KeypointHead = 16 << 10
)

// keypointOpening captures the header's numbers, the space between them, and the next line.
var keypointOpening = scalar.Pattern(`^\s*(\d{1,12}|1\.0+)(\s+)(\d{1,12})[ \t]*(?:[\r\n]\s*([-+.\deE \t]*)(?:[\r\n]|$)|$)`)

func openingOf(head []byte) [][]byte {
	return keypointOpening().FindSubmatch(bytes.TrimPrefix(head, []byte(byteOrderMark)))
}

// MayHoldKeypoints reports whether a file starts with the header of one that does.
func MayHoldKeypoints(head []byte) bool { return openingOf(head) != nil }

// sniffKeypoints tells the formats apart by the shape of the header, and by how many
// numbers the next line has. A length of 128 is itself a sign, so then a line that is
// damaged still counts, and gets its error from the right reader.
func sniffKeypoints(head []byte) (Format, bool) {
	opening := openingOf(head)
	if opening == nil {
		return "", false
	}
	first, _ := strconv.Atoi(string(opening[1])) // 0 for Oxford's "1.0", which means no descriptors
	second, _ := strconv.Atoi(string(opening[3]))
	numbers := len(bytes.Fields(opening[4]))
	fits := func(length, place int) bool {
		isMatrix := numbers == length || numbers == length+1 // under its shape, perhaps with names
		return numbers == place+length || length == siftLength && numbers > place && !isMatrix
	}
	switch {
	case bytes.ContainsAny(opening[2], "\r\n"):
		return Oxford, fits(first, 5) || first == siftLength && numbers == 5
	case second == siftLength && numbers == 4:
		return Lowe, true
	}
	return COLMAP, second > 0 && fits(second, 4)
}

// SniffEmpty recognises a file of no SIFT keypoints, which could also be a tiny table.
func SniffEmpty(head []byte) (Format, bool) {
	switch string(bytes.Join(bytes.Fields(bytes.TrimPrefix(head, []byte(byteOrderMark))), []byte(" "))) {
	case "0 128":
		return Lowe, true
	case "128 0":
		return Oxford, true
	}
	return "", false
}

func (r *Reader) openKeypoints(format Format) error {
	if head, err := r.in.peek(len(byteOrderMark)); err == nil && string(head[:len(byteOrderMark)]) == byteOrderMark {
		r.in.skip(len(byteOrderMark))
	}
	var header, at [2]int64
	count, length, expected := 0, 1, "number of keypoints and their length"
	if format == Oxford {
		count, length, expected = 1, 0, "descriptors' length and their number; one of regions alone holds nothing to store"
	}
	for i := range header {
		token, err := r.in.token()
		if errors.Is(err, errShort) {
			return errorAt(r.in.end(), "the file is truncated: it ends inside its header; copy it again")
		} else if err != nil {
			return err
		}
		at[i] = r.in.offset - int64(len(token))
		if header[i], err = strconv.ParseInt(string(token), 10, 64); err != nil || header[i] < 0 {
			return errorAt(at[i], "found %q, but a file in the %s format starts with its %s", token, format, expected)
		}
	}
	r.rows, r.keypoint = header[count], new(Keypoint)
	r.readRow = func() error { return r.readKeypoint(format) }
	if err := r.setWidth(header[length], at[length]); err != nil {
		return err
	}
	return r.in.skipSpace()
}

// HasKeypoints reports whether the rows have places in an image.
func (r *Reader) HasKeypoints() bool { return r.keypoint != nil }

func (r *Reader) readKeypoint(format Format) error {
	place := 4
	if format == Oxford {
		place = 5
	}
	r.row = r.row[:0]
	for range place + r.width {
		value, err := r.readNumber()
		if err != nil {
			return err
		}
		r.row = append(r.row, value)
	}
	*r.keypoint, r.row = placeOf(format, r.row), r.row[:copy(r.row, r.row[place:])]
	if r.reversed {
		ReverseBins(r.row, siftBins)
	}
	// Writers start each keypoint on a new line, so a number lost or added shows
	// here, before it shifts every row that follows.
	if rest, err := r.in.restOfLine(); err != nil {
		return err
	} else if rest {
		return errorAt(r.in.offset, "the length changes: row %d does not end its line after the %d values "+
			"that the header promises; look for a lost or added number from byte %d", r.done, r.width, r.offset)
	}
	return r.in.skipSpace()
}

// placeOf converts the numbers with which a keypoint starts.
func placeOf(format Format, n []float64) Keypoint {
	switch format {
	case Lowe:
		return Keypoint{X: n[1], Y: n[0], Scale: n[2], Angle: n[3]}
	case COLMAP:
		return Keypoint{X: n[0], Y: n[1], Scale: n[2], Angle: keypoint.FromClockwise(n[3])}
	}
	radius := math.Pow(n[2]*n[4]-n[3]*n[3], -0.25) // of the circle with the ellipse's area
	if math.IsInf(radius, 0) {
		radius = math.NaN()
	}
	return Keypoint{X: n[0], Y: n[1], Scale: radius, Angle: math.NaN()}
}
