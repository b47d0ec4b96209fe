// Package vecfile streams rows of numbers from the files in which descriptors
// and other vectors are exchanged.
//
// No reader trusts a length: memory grows only with the bytes that arrive, so
// a pipe of unknown size is as safe to read as a file.
package vecfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lcotdb/lcotdb/internal/read/spool"
)

// MaxWidth is the most values that a row may hold.
const MaxWidth = 1 << 20

// A Format is a file layout, named after its usual extension.
type Format string

// The formats. All binary ones but Npy are little-endian.
const (
	Fvecs Format = "fvecs" // each row is an int32 length, then that many float32
	Bvecs Format = "bvecs" // the same, with uint8 values
	Ivecs Format = "ivecs" // the same, with int32 values
	Fbin  Format = "fbin"  // uint32 rows, uint32 width, then all the float32
	U8bin Format = "u8bin" // the same, with uint8 values
	Npy   Format = "npy"   // a NumPy array
	Lowe  Format = "key"   // the text that David Lowe's SIFT program writes

	COLMAP Format = "colmap" // the text from which COLMAP imports features
	Oxford Format = "oxford" // the text of the Oxford group's affine covariant features
)

// FormatOf returns the format that a file name's extension stands for, looking
// past a final ".gz".
func FormatOf(name string) (Format, bool) {
	extension := filepath.Ext(strings.TrimSuffix(strings.ToLower(name), ".gz"))
	switch format := Format(strings.TrimPrefix(extension, ".")); format {
	case Fvecs, Bvecs, Ivecs, Fbin, U8bin, Npy, Lowe:
		return format, true
	case "sift", "keys":
		return Lowe, true
	}
	return "", false
}

// Sniff recognises Npy and the formats of keypoints, from the first few hundred
// bytes of a file, or the first KeypointHead if it MayHoldKeypoints.
func Sniff(head []byte) (Format, bool) {
	if bytes.HasPrefix(head, []byte(npyMagic)) {
		return Npy, true
	}
	if format, ok := sniffKeypoints(head); ok {
		return format, true
	}
	return "", false
}

// An Error is a fault in a file, or a failure to read it, and its place.
type Error struct {
	Offset int64 // in bytes from the start of the uncompressed data
	Err    error
}

func (e *Error) Error() string { return fmt.Sprintf("byte %d: %v", e.Offset, e.Err) }

func (e *Error) Unwrap() error { return e.Err }

func errorAt(offset int64, format string, args ...any) error {
	return &Error{offset, fmt.Errorf(format, args...)}
}

// A Reader yields the rows of one file. It is not safe for concurrent use.
type Reader struct {
	in       *source
	width    int
	rows     int64 // as the header promises, or -1 for a format without one
	done     int64
	offset   int64
	row      []float64
	keypoint *Keypoint
	reversed bool // the bins of each cell are to be reversed
	readRow  func() error
	spooled  *spool.File
	err      error
}

// NewReader reads the header of r, which must stand at the start of its data.
//
// The size of the data, or -1 when it is unknown, lets a header that promises
// too much be refused before any row is read. An array in Fortran order is
// copied to a temporary file, unless r has a size and is an io.ReaderAt.
func NewReader(r io.Reader, format Format, size int64) (*Reader, error) {
	reader := &Reader{in: newSource(r, size), rows: -1}
	var err error
	switch format {
	case Fvecs:
		err = reader.openVecs(float32s)
	case Bvecs:
		err = reader.openVecs(uint8s)
	case Ivecs:
		err = reader.openVecs(int32s)
	case Fbin:
		err = reader.openBin(float32s)
	case U8bin:
		err = reader.openBin(uint8s)
	case Npy:
		err = reader.openNpy()
	case Lowe, COLMAP, Oxford:
		err = reader.openKeypoints(format)
	default:
		err = fmt.Errorf("unknown vector format %q", format)
	}
	if err != nil {
		reader.Close()
		return nil, err
	}
	return reader, nil
}

// Close removes any temporary file.
func (r *Reader) Close() {
	if r.spooled != nil {
		r.spooled.Close()
	}
}

// Next returns the next row, which the caller may change and the following
// call overwrites. After the last row it returns io.EOF. Any other error is an
// [*Error], and ends the reading. Values are not checked, and may be NaN.
func (r *Reader) Next() ([]float64, error) {
	if r.err != nil {
		return nil, r.err
	}
	if r.done == r.rows {
		r.err = r.expectEnd()
	} else {
		r.offset = r.in.offset
		r.err = r.readRow()
	}
	if r.err != nil {
		return nil, r.err
	}
	r.done++
	return r.row, nil
}

// Width returns the number of values in every row.
func (r *Reader) Width() int { return r.width }

// Offset returns the byte offset of the row that Next last returned.
func (r *Reader) Offset() int64 { return r.offset }

// Keypoint returns the place in its image of the row that Next last returned.
// Only the text formats have one.
func (r *Reader) Keypoint() (Keypoint, bool) {
	if r.keypoint == nil {
		return Keypoint{}, false
	}
	return *r.keypoint, true
}

// expectEnd returns io.EOF if nothing follows the promised rows. Reading to
// the very end also makes a decompressor verify its checksum.
func (r *Reader) expectEnd() error {
	if _, err := r.in.peek(1); errors.Is(err, errShort) {
		return io.EOF
	} else if err != nil {
		return err
	}
	return errorAt(r.in.offset, "more data follows the %d rows that the header promises; "+
		"files of this format cannot be joined, so give them one by one", r.rows)
}

// setWidth accepts the row length that the file gives at an offset.
func (r *Reader) setWidth(width, offset int64) error {
	if width < 1 || width > MaxWidth {
		return errorAt(offset, "a row of %d values is outside the limit of 1 to %d; "+
			"check that the file is in this format", width, MaxWidth)
	}
	r.width = int(width)
	return nil
}

// cutShort explains the end of the data inside the current row, and passes
// any other error on.
func (r *Reader) cutShort(err error) error {
	switch {
	case !errors.Is(err, errShort):
		return err
	case r.rows < 0:
		return errorAt(r.offset, "the file is truncated: it ends at byte %d, inside row %d; copy it again",
			r.in.end(), r.done)
	}
	return errorAt(r.offset, "the file is truncated: its header promises %d rows, but it ends at byte %d, "+
		"after %d of them; copy it again", r.rows, r.in.end(), r.done)
}

// ReverseBins reverses the direction of each cell of a row, in place: bin k
// becomes bin -k, modulo the number of bins in a cell. With 8 bins it converts
// between Lowe's SIFT descriptors and VLFeat's.
func ReverseBins(row []float64, bins int) {
	for cell := range slices.Chunk(row, bins) {
		slices.Reverse(cell[1:])
	}
}
