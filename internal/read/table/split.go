package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
)

// Delimiters beside the plain characters.
const (
	Spaces      = ' '  // a run of spaces and tabs
	NoDelimiter = '\n' // a table of one column
)

// maxColumns leaves room for other columns beside the most bins of a measure.
const maxColumns = 1<<20 + 1<<10

var errTooWide = errors.New("the row has more cells than the limit of 1,048,576 (2^20) bins")

// A RowError is a fault in one row. Reading can go on after it.
type RowError struct {
	Line int
	Err  error
}

func (e *RowError) Error() string { return fmt.Sprintf("line %d: %v", e.Line, e.Err) }

func (e *RowError) Unwrap() error { return e.Err }

// A splitter cuts lines into trimmed cells. Quotes are as in RFC 4180, except
// that they may have padding around them and are plain text inside a cell.
type splitter struct {
	lines     *Lines
	delimiter byte
	verbatim  bool // do not trim inside quotes

	line   int    // where the last row began
	quoted bool   // its first cell was in quotes
	raw    []byte // its first line
	cells  [][]byte
	text   []byte // the cells of a row with quotes, end to end
	spans  []span
}

type span struct {
	end    int
	quoted bool
}

// next returns the cells of the next row, which are valid until the next call.
func (s *splitter) next() ([][]byte, error) {
	line, err := s.lines.Next()
	if err != nil {
		return nil, err
	}
	s.line, s.quoted, s.raw, s.cells = s.lines.number, false, line, s.cells[:0]
	switch {
	case bytes.IndexByte(line, '"') >= 0:
		err = s.splitQuoted(line)
	case s.delimiter == Spaces:
		s.splitAtSpaces(line)
	default:
		s.splitPlain(line)
	}
	if len(s.cells) > maxColumns {
		return nil, fmt.Errorf("line %d: %w", s.line, errTooWide)
	}
	return s.cells, err
}

func (s *splitter) splitPlain(line []byte) {
	cells, delimiter, start := s.cells, s.delimiter, 0
	for i, c := range line {
		if c == delimiter {
			if cells, start = append(cells, scalar.Trim(line[start:i])), i+1; len(cells) > maxColumns {
				break
			}
		}
	}
	cells = append(cells, scalar.Trim(line[start:]))
	s.cells = cells
}

func (s *splitter) splitAtSpaces(line []byte) {
	line = scalar.Trim(line)
	for i := 0; i < len(line) && len(s.cells) <= maxColumns; i++ {
		start := i
		for i < len(line) && line[i] != ' ' && line[i] != '\t' {
			i++
		}
		if i > start {
			s.cells = append(s.cells, line[start:i])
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
		s.cells, start = append(s.cells, text), span.end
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
			return nil, fmt.Errorf("line %d: a quoted cell is longer than the limit of 64 MiB; look for a quote that is never closed", s.line)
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

var errUnclosed = errors.New(`a quote opens a cell and is never closed; close it, or remove it`)

// unclosed is no RowError: the quote has swallowed rows that cannot be counted.
func (s *splitter) unclosed() error { return fmt.Errorf("line %d: %w", s.line, errUnclosed) }
