package vecfile

import (
	"errors"
	"io"
	"slices"
)

const bufferSize = 64 << 10

// errShort reports a clean end of the input before the bytes asked for.
var errShort = errors.New("short input")

// A source is a buffered input that knows its offset. Unlike bufio.Reader it
// lends out spans of any length, and grows only as their bytes arrive.
type source struct {
	r      io.Reader
	size   int64 // or negative when unknown
	offset int64 // of buf[next]
	buf    []byte
	next   int
	err    error
}

func newSource(r io.Reader, size int64) *source {
	return &source{r: r, size: size, buf: make([]byte, 0, bufferSize)}
}

// peek returns at least n unread bytes, valid until the next peek or take.
func (s *source) peek(n int) ([]byte, error) {
	for len(s.buf)-s.next < n {
		if s.err == io.EOF { //nolint:errorlint // A Reader signals its end with io.EOF itself.
			return nil, errShort
		} else if s.err != nil {
			return nil, &Error{s.end(), s.err}
		}
		s.fill()
	}
	return s.buf[s.next:], nil
}

func (s *source) fill() {
	if s.next > 0 {
		s.buf, s.next = s.buf[:copy(s.buf, s.buf[s.next:])], 0
	}
	if len(s.buf) == cap(s.buf) {
		s.buf = slices.Grow(s.buf, len(s.buf)/2)
	}
	var n int
	n, s.err = s.r.Read(s.buf[len(s.buf):cap(s.buf)])
	s.buf = s.buf[:len(s.buf)+n]
}

// take consumes exactly n bytes, valid until the next peek or take.
func (s *source) take(n int) ([]byte, error) {
	data, err := s.peek(n)
	if err != nil {
		return nil, err
	}
	s.skip(n)
	return data[:n], nil
}

// Read consumes what has arrived, or else what arrives next.
func (s *source) Read(p []byte) (int, error) {
	data, err := s.peek(1)
	if errors.Is(err, errShort) {
		return 0, io.EOF
	}
	n := copy(p, data)
	s.skip(n)
	return n, err
}

// takeHeader is take for a part of the file's header.
func (s *source) takeHeader(n int) ([]byte, error) {
	data, err := s.take(n)
	if errors.Is(err, errShort) {
		return nil, errorAt(s.end(), "the file is truncated: it ends inside its header; copy it again")
	}
	return data, err
}

// skip consumes n bytes that peek has returned.
func (s *source) skip(n int) {
	s.next += n
	s.offset += int64(n)
}

// end returns the offset just past the last byte that has arrived.
func (s *source) end() int64 { return s.offset + int64(len(s.buf)-s.next) }
