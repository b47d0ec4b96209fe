package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
)

// Delimiters with a special meaning.
const (
	Spaces      = ' '  // a run of spaces and tabs
	NoDelimiter = '\n' // a table of one column
)

// maxColumns leaves room for other columns beside the most bins of a measure.
const maxColumns = 1<<20 + 1<<10

var errTooWide = errors.New("the row has more fields than the limit of 1,048,576 (2^20) bins")

// A RowError is a fault in one row. Reading can go on after it.
type RowError struct {
	Line int
	Err  error
}

func (e *RowError) Error() string { return fmt.Sprintf("line %d: %v", e.Line, e.Err) }

func (e *RowError) Unwrap() error { return e.Err }

// A splitter cuts lines into trimmed fields. Quotes are as in RFC 4180, except
// that they may have padding around them and are plain text inside a field.
type splitter struct {
	lines     *Lines
	delimiter byte
	verbatim  bool // do not trim inside quotes

	line   int    // where the last row began
	quoted bool   // its first field was in quotes
	raw    []byte // its first line
	fields [][]byte
	text   []byte // the fields of a row with quotes, end to end
	spans  []span
}

type span struct {
	end    int
	quoted bool
}

// next returns the fields of the next row, which are valid until the next call.
func (s *splitter) next() ([][]byte, error) {
	line, err := s.lines.Next()
	if err != nil {
		return nil, err
	}
	s.line, s.quoted, s.raw, s.fields = s.lines.number, false, line, s.fields[:0]
	switch {
	case bytes.IndexByte(line, '"') >= 0:
		err = s.splitQuoted(line)
	case s.delimiter == Spaces:
		s.splitAtSpaces(line)
	default:
		s.splitPlain(line)
	}
	if len(s.fields) > maxColumns {
		return nil, fmt.Errorf("line %d: %w", s.line, errTooWide)
	}
	return s.fields, err
}

func (s *splitter) splitPlain(line []byte) {
	fields, delimiter, start := s.fields, s.delimiter, 0
	for i, c := range line {
		if c == delimiter {
			if fields, start = append(fields, scalar.Trim(line[start:i])), i+1; len(fields) > maxColumns {
				break
			}
		}
	}
	fields = append(fields, scalar.Trim(line[start:]))
	s.fields = fields
}

func (s *splitter) splitAtSpaces(line []byte) {
	line = scalar.Trim(line)
	for i := 0; i < len(line) && len(s.fields) <= maxColumns; i++ {
		start := i
		for i < len(line) && line[i] != ' ' && line[i] != '\t' {
			i++
		}
		if i > start {
			s.fields = append(s.fields, line[start:i])
		}
	}
}

func (s *splitter) splitQuoted(line []byte) (err error) {
	s.text, s.spans = s.text[:0], s.spans[:0]
	isComment := line[0] == '#'
	for more := true; more && len(s.spans) <= maxColumns; {
		if line = s.trimLeft(line); len(line) == 0 && s.delimiter == Spaces {
			break
		}
		// A comment's stray quote must not swallow the lines below.
		quoted := len(line) > 0 && line[0] == '"' && (!isComment || s.verbatim || bytes.IndexByte(line[1:], '"') >= 0)
		if quoted {
			if line, err = s.readQuoted(line[1:]); err != nil {
				return err
			}
		}
		var plain []byte
		plain, line, more = s.cut(line)
		if quoted && len(scalar.Trim(plain)) == 0 {
			plain = nil
		} else if quoted && s.lines.number > s.line {
			return s.unclosed()
		}
		s.text = append(s.text, plain...)
		s.spans = append(s.spans, span{len(s.text), quoted})
	}
	start := 0
	for _, span := range s.spans {
		text := s.text[start:span.end]
		if !s.verbatim || !span.quoted {
			text = scalar.Trim(text)
		}
		s.fields, start = append(s.fields, text), span.end
	}
	s.quoted = s.spans[0].quoted
	return nil
}

func (s *splitter) trimLeft(line []byte) []byte {
	for len(line) > 0 && (line[0] == ' ' || line[0] == '\t' && s.delimiter != '\t') {
		line = line[1:]
	}
	return line
}

func (s *splitter) cut(line []byte) (before, after []byte, found bool) {
	for i, c := range line {
		if c == s.delimiter || c == '\t' && s.delimiter == Spaces {
			return line[:i], line[i+1:], true
		}
	}
	return line, nil, false
}

// readQuoted appends the text up to the closing quote, which may be on a later
// line, and returns the rest of that line.
func (s *splitter) readQuoted(line []byte) (rest []byte, err error) {
	for {
		inside, after, closed := bytes.Cut(line, []byte{'"'})
		if len(s.text)+len(inside) > MaxLineBytes {
			return nil, fmt.Errorf("line %d: a quoted field is longer than the limit of 64 MiB; look for a quote that is never closed", s.line)
		}
		s.text = append(s.text, inside...)
		switch {
		case !closed:
			s.text = append(s.text, s.lines.ending...)
			if line, err = s.lines.Next(); errors.Is(err, io.EOF) {
				return nil, s.unclosed()
			} else if err != nil {
				return nil, err
			}
		case len(after) > 0 && after[0] == '"':
			s.text, line = append(s.text, '"'), after[1:]
		default:
			return after, nil
		}
	}
}

var errUnclosed = errors.New(`a quote opens a field and is never closed; close it, or remove it`)

// unclosed does not return a RowError, since the open quote has swallowed an
// unknown number of rows, and reading cannot go on.
func (s *splitter) unclosed() error { return fmt.Errorf("line %d: %w", s.line, errUnclosed) }
