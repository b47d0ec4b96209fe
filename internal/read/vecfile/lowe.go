package vecfile

import (
	"errors"
	"math"
	"strconv"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
)

// A Keypoint is the place of a descriptor in its image, as the file gives it.
type Keypoint struct {
	X, Y  float64 // column and row, in pixels
	Scale float64 // in pixels
	Angle float64 // in radians, from -π to π
}

// Lowe's format is numbers between white space, in which lines mean nothing:
//
//	keypoints length
//	row column scale angle value...      once for each keypoint
//
// Its usual opening is a line "N 128" and a line of four numbers.
var loweOpening = scalar.Pattern(`^\s*\d+[ \t]+128[ \t\r]*\n\s*(?:[-+.\deE]+[ \t]+){3}[-+.\deE]+[ \t\r]*\n`)

const (
	maxToken      = 64
	byteOrderMark = "\xef\xbb\xbf"
)

func (r *Reader) openLowe() error {
	if head, err := r.in.peek(len(byteOrderMark)); err == nil && string(head[:len(byteOrderMark)]) == byteOrderMark {
		r.in.skip(len(byteOrderMark))
	}
	var header [2]int64
	var at int64
	for i := range header {
		token, err := r.in.token()
		if errors.Is(err, errShort) {
			return errorAt(r.in.end(), "the file is truncated: it ends inside its header; copy it again")
		} else if err != nil {
			return err
		}
		at = r.in.offset - int64(len(token))
		if header[i], err = strconv.ParseInt(string(token), 10, 64); err != nil || header[i] < 0 {
			return errorAt(at, "found %q, but a key file starts with its number of keypoints and their length", token)
		}
	}
	r.rows, r.keypoint, r.readRow = header[0], new(Keypoint), r.readKeypoint
	if err := r.setWidth(header[1], at); err != nil {
		return err
	}
	return r.in.skipSpace()
}

func (r *Reader) readKeypoint() (err error) {
	k := r.keypoint
	for _, field := range [...]*float64{&k.Y, &k.X, &k.Scale, &k.Angle} {
		if *field, err = r.readNumber(); err != nil {
			return err
		}
	}
	r.row = r.row[:0]
	for range r.width {
		value, err := r.readNumber()
		if err != nil {
			return err
		}
		r.row = append(r.row, value)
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

func (r *Reader) readNumber() (float64, error) {
	token, err := r.in.token()
	if err != nil {
		return 0, r.cutShort(err)
	}
	if value, ok := smallInteger(token); ok {
		return value, nil
	}
	value, err := strconv.ParseFloat(string(token), 64)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
		return 0, errorAt(r.in.offset-int64(len(token)), "found %q in row %d, where a number belongs", token, r.done)
	}
	return value, nil
}

// smallInteger is the quick way to read a descriptor's values, 0 to 255.
func smallInteger(token []byte) (float64, bool) {
	n := 0
	for _, c := range token {
		if c < '0' || c > '9' || n > 1000 {
			return 0, false
		}
		n = 10*n + int(c-'0')
	}
	return float64(n), true
}

func isSpace(c byte) bool { return c == ' ' || '\t' <= c && c <= '\r' }

// token consumes the next run of bytes between white space.
func (s *source) token() ([]byte, error) {
	if err := s.skipSpace(); err != nil {
		return nil, err
	}
	for n := 0; n <= maxToken; {
		data, err := s.peek(n + 1)
		if errors.Is(err, errShort) && n > 0 {
			return s.take(n)
		} else if err != nil {
			return nil, err
		}
		for ; n < len(data) && n <= maxToken; n++ {
			if isSpace(data[n]) {
				s.skip(n)
				return data[:n], nil
			}
		}
	}
	return nil, errorAt(s.offset, "found over %d bytes without a space, where a number belongs; "+
		"check that this is a key file", maxToken)
}

func (s *source) skipSpace() error {
	_, err := s.skipWhile(isSpace)
	return err
}

// restOfLine reports whether anything but white space remains on the line.
func (s *source) restOfLine() (bool, error) {
	next, err := s.skipWhile(func(c byte) bool { return c == ' ' || c == '\t' })
	return !isSpace(next), err
}

// skipWhile consumes the bytes that match, and returns the one that follows
// them. The end of the input counts as a newline.
func (s *source) skipWhile(match func(byte) bool) (byte, error) {
	for {
		data, err := s.peek(1)
		if errors.Is(err, errShort) {
			return '\n', nil
		} else if err != nil {
			return 0, err
		}
		if !match(data[0]) {
			return data[0], nil
		}
		s.skip(1)
	}
}
