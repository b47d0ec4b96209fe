package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"
)

// MaxLineBytes is the longest line, or quoted field, that is read.
const MaxLineBytes = 64 << 20

const readSize = 256 << 10

// Lines reads text line by line, as UTF-8, whichever of LF, CRLF and CR ends
// each line. It is not safe for concurrent use.
type Lines struct {
	source   io.Reader
	err      error // from source; returned once buf is used up
	buf      []byte
	start    int // buf[start:] is unread
	lf, cr   int // where the searches for the next LF and the next CR have got to
	number   int
	ending   string
	encoding string
	strict   bool // a line that is not UTF-8 is an error
	guessed  int  // the first line that was read as Windows-1252, or 0
	repaired []byte
}

// Next returns the next line without its end, or io.EOF. The line is valid
// until the next call of Next or Peek.
func (l *Lines) Next() ([]byte, error) {
	for {
		l.lf, l.cr = l.seek('\n', l.lf), l.seek('\r', l.cr)
		end := min(l.lf, l.cr)
		switch {
		case end-l.start > MaxLineBytes:
			return nil, tooLong(l.number + 1)
		case end == l.lf && end < len(l.buf):
			return l.take(end, "\n")
		case end+1 < len(l.buf) && l.lf == end+1:
			return l.take(end, "\r\n")
		case end+1 < len(l.buf) || end < len(l.buf) && l.err != nil:
			return l.take(end, "\r")
		case l.err == nil:
			l.fill()
		case errors.Is(l.err, io.EOF) && end > l.start:
			return l.take(end, "")
		default:
			return nil, l.err
		}
	}
}

func tooLong(line int) error {
	return fmt.Errorf("line %d: the line is longer than the limit of 64 MiB; check that the file is text with one row a line", line)
}

// Number returns the number, from 1, of the line that Next returned last.
func (l *Lines) Number() int { return l.number }

// seek returns the place of the first unread c, or len(buf).
func (l *Lines) seek(c byte, from int) int {
	from = max(from, l.start)
	if from == len(l.buf) || l.buf[from] == c {
		return from
	}
	if at := bytes.IndexByte(l.buf[from:], c); at >= 0 {
		return from + at
	}
	return len(l.buf)
}

func (l *Lines) take(end int, ending string) ([]byte, error) {
	line := l.buf[l.start:end]
	l.start, l.ending = end+len(ending), ending
	l.number++
	if utf8.Valid(line) {
		return line, nil
	}
	return l.repair(line)
}

// fill reads more, after making room. The buffer starts small, as most files are.
func (l *Lines) fill() {
	if size := cap(l.buf); size-len(l.buf) <= min(size, readSize)/2 {
		unread := l.buf[l.start:]
		if size < readSize || len(unread) > size/2 {
			l.buf = make([]byte, 0, len(unread)+min(len(unread), MaxLineBytes/2)+min(4*size+1<<10, readSize))
		}
		l.buf = append(l.buf[:0], unread...)
		l.lf, l.cr, l.start = max(l.lf-l.start, 0), max(l.cr-l.start, 0), 0
	}
	n, err := l.source.Read(l.buf[len(l.buf):cap(l.buf)])
	l.buf, l.err = l.buf[:len(l.buf)+n], err
}

// Peek returns a reader of the lines ahead, which leaves them unread here: at
// least size bytes, and enough long lines for a header and a few rows. It is
// valid until the next call of Next or Peek. If it holds the whole rest of the
// text, all is true.
func (l *Lines) Peek(size int) (ahead *Lines, all bool) {
	const enoughLines = 4
	whole, lines := 0, 0 // the bytes and number of the whole lines seen so far
	for seen := 0; whole < size || lines < enoughLines && whole < MaxLineBytes/2; {
		unread := l.buf[l.start:]
		if at := indexLineEnd(unread[seen:]); at >= 0 {
			if seen += at + 1; seen-whole > 1 {
				lines++
			}
			whole = seen
			continue
		}
		if seen = len(unread); l.err != nil || seen-whole > MaxLineBytes {
			return l.view(seen, l.err), errors.Is(l.err, io.EOF)
		}
		l.fill()
	}
	return l.view(whole, nil), false
}

// indexLineEnd is bytes.IndexAny for CR and LF, many times faster on a long line.
func indexLineEnd(text []byte) int {
	const window = 1 << 10
	for start := 0; start < len(text); start += window {
		part := text[start:min(start+window, len(text))]
		lf := bytes.IndexByte(part, '\n')
		if cr := bytes.IndexByte(part, '\r'); cr >= 0 && (lf < 0 || cr < lf) {
			return start + cr
		} else if lf >= 0 {
			return start + lf
		}
	}
	return -1
}

// view reads the next size bytes of buf, and then fails with err, or else ends.
func (l *Lines) view(size int, err error) *Lines {
	if err == nil {
		err = io.EOF
	}
	return &Lines{buf: l.buf[l.start : l.start+size], err: err, number: l.number, strict: l.strict}
}

// skipTo drops lines until the next one has the given number.
func (l *Lines) skipTo(number int) error {
	for l.number+1 < number {
		if _, err := l.Next(); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
	}
	return nil
}
