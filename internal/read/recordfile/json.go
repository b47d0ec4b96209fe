package recordfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/lcotdb/lcotdb/internal/read/table"
	"github.com/lcotdb/lcotdb/internal/values/recordtext"
	"github.com/lcotdb/lcotdb/internal/values/scalar"
)

// A JSONReader reads JSON Lines, and also the same objects over several lines or
// in an array. It is not safe for concurrent use.
type JSONReader struct {
	lines     *table.Lines
	parser    parser
	line      int
	started   bool
	multiline bool   // objects are not one a line
	inArray   bool   // a "[" is still open
	rest      []byte // of the current line, when multiline
	object    []byte
}

// NewJSONReader returns a reader of the records in lines.
func NewJSONReader(lines *table.Lines) *JSONReader { return &JSONReader{lines: lines} }

// IsJSON reports whether the lines start with a JSON object, or an array of them.
func IsJSON(lines *table.Lines) bool {
	ahead, _ := lines.Peek(4 << 10)
	var opening []byte
	for len(opening) < 3 {
		line, err := nextContent(ahead)
		if err != nil {
			break
		}
		opening = append(opening, bytes.Join(bytes.Fields(line[:min(len(line), 80)]), nil)...)
	}
	opening = bytes.TrimPrefix(opening, []byte("["))
	// A table's first field may be a {GUID}, which also starts with a brace.
	isGUID := len(opening) > 9 && opening[9] == '-' && opening[1] != '"'
	return len(opening) > 0 && (opening[0] == '{' && !isGUID || string(opening) == "]")
}

// nextContent passes over empty lines, comments and the fences of Markdown.
func nextContent(lines *table.Lines) ([]byte, error) {
	for {
		line, err := lines.Next()
		if err != nil {
			return nil, err
		}
		line = scalar.Trim(line)
		if len(line) > 0 && line[0] != '#' && !bytes.HasPrefix(line, []byte("//")) && !bytes.HasPrefix(line, []byte("```")) {
			return line, nil
		}
	}
}

// Next returns the next record's fields, or io.EOF. Their slices are valid
// until the next call. After a *table.RowError, reading can go on.
func (r *JSONReader) Next() (*recordtext.Fields, error) {
	object, err := r.nextObject()
	if err != nil {
		return nil, err
	}
	if err := r.parser.record(object); err != nil {
		return nil, &table.RowError{Line: r.line, Err: err}
	}
	return &r.parser.fields, nil
}

// Line returns the line on which the last record began.
func (r *JSONReader) Line() int { return r.line }

// UnknownKeys returns some of the keys that were passed over so far.
func (r *JSONReader) UnknownKeys() []string { return slices.Clone(r.parser.unknown) }

func (r *JSONReader) nextObject() ([]byte, error) {
	if !r.multiline {
		line, err := nextContent(r.lines)
		if err != nil {
			return nil, err
		}
		r.line = r.lines.Number()
		if r.started || line[0] != '[' && string(line) != "{" {
			r.started = true
			return line, nil
		}
		r.multiline = true
		r.rest, r.inArray = bytes.CutPrefix(line, []byte("["))
	}
	if err := r.skipToObject(); err != nil {
		return nil, err
	}
	r.line = r.lines.Number()
	return r.gatherObject()
}

func (r *JSONReader) skipToObject() (err error) {
	for {
		switch r.rest = bytes.TrimLeft(r.rest, ", \t"); {
		case len(r.rest) == 0:
			if r.rest, err = nextContent(r.lines); errors.Is(err, io.EOF) && r.inArray {
				return r.broken("the file ends before the array's closing ]")
			} else if err != nil {
				return err
			}
		case r.rest[0] == '{':
			return nil
		case r.rest[0] == ']' && r.inArray, r.rest[0] == '[' && !r.inArray:
			r.rest, r.inArray = r.rest[1:], !r.inArray
		default:
			return r.broken(`a record must be an object such as {"id": "a", "bins": [3, 0, 1]}`)
		}
	}
}

// gatherObject joins the lines up to the brace that closes the object.
func (r *JSONReader) gatherObject() (object []byte, err error) {
	r.object = r.object[:0]
	for depth := 0; len(r.object) <= table.MaxLineBytes; r.object = append(r.object, ' ') {
		for i := 0; i < len(r.rest); i++ {
			switch r.rest[i] {
			case '"':
				i += stringLength(r.rest[i:]) - 1
			case '{':
				depth++
			case '}':
				if depth--; depth == 0 {
					r.object, r.rest = append(r.object, r.rest[:i+1]...), r.rest[i+1:]
					return r.object, nil
				}
			}
		}
		r.object = append(r.object, r.rest...)
		if r.rest, err = nextContent(r.lines); errors.Is(err, io.EOF) {
			return nil, r.broken("the file ends inside a record")
		} else if err != nil {
			return nil, err
		}
	}
	return nil, r.broken("the record is longer than the limit of 64 MiB")
}

func (r *JSONReader) broken(cause string) error {
	return fmt.Errorf("line %d: broken JSON: %s", r.lines.Number(), cause)
}
