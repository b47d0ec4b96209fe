package vecfile

import (
	"errors"
	"math"
	"strconv"
)

const maxToken = 64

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
		"check that this is a file of keypoints", maxToken)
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
