package recordfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/lcotdb/lcotdb/internal/values/recordtext"
	"github.com/lcotdb/lcotdb/internal/values/scalar"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/record"
)

// Limits that stop a line from filling memory before its record is validated.
const (
	maxList     = 4 * lcot.MaxPoints // angles may repeat
	maxMetaKeys = 64 << 10
)

var errLongList = errors.New("the list is far over the limit of 1,048,576 (2^20) bins or distinct angles")

// A parser reads one JSON record. It is several times faster than
// encoding/json on lists of numbers, and unlike it reports a repeated key.
type parser struct {
	text    []byte // unread
	size    int    // of the whole record
	fields  recordtext.Fields
	lists   [3][]float64 // buffers for bins, angles and weights
	keys    []string
	unknown []string
}

func (p *parser) record(text []byte) error {
	p.text, p.size, p.fields, p.keys = text, len(text), recordtext.Fields{}, p.keys[:0]
	if err := p.object(p.field); err != nil {
		return err
	}
	if p.take(','); len(bytes.TrimSpace(p.text)) > 0 {
		return p.expected("the end of the line, since each record has a line of its own")
	}
	return nil
}

func (p *parser) expected(what string) error {
	if len(p.text) == 0 {
		return fmt.Errorf("broken JSON: the line ends where %s should be", what)
	}
	return fmt.Errorf("broken JSON at byte %d of the record: found %.12q, expected %s", p.size-len(p.text)+1, p.text, what)
}

func (p *parser) peek() byte {
	for len(p.text) > 0 {
		if c := p.text[0]; c != ' ' && c != '\t' {
			return c
		}
		p.text = p.text[1:]
	}
	return 0
}

func (p *parser) take(c byte) bool {
	if p.peek() != c {
		return false
	}
	p.text = p.text[1:]
	return true
}

// object calls member for each key whose value is not null.
func (p *parser) object(member func(key string) error) error {
	if !p.take('{') {
		return p.expected("an object in { }")
	}
	for !p.take('}') {
		key, err := p.quoted()
		if err != nil {
			return err
		}
		if !p.take(':') {
			return p.expected("a colon")
		}
		if p.peek() == 'n' && bytes.HasPrefix(p.text, []byte("null")) {
			p.text = p.text[len("null"):]
		} else if err := member(key); err != nil {
			return err
		}
		if !p.take(',') && p.peek() != '}' {
			return p.expected("a comma or }")
		}
	}
	return nil
}

// stringLength returns the size of the string that starts text, with its
// quotes, or more than len(text) if it is not closed.
func stringLength(text []byte) int {
	for i := 1; i < len(text); i++ {
		switch text[i] {
		case '"':
			return i + 1
		case '\\':
			i++
		}
	}
	return len(text) + 1
}

func (p *parser) quoted() (string, error) {
	if p.peek() != '"' || stringLength(p.text) > len(p.text) {
		return "", p.expected("text in double quotes")
	}
	literal := p.text[:stringLength(p.text)]
	text := string(literal[1 : len(literal)-1])
	if strings.Contains(text, `\`) {
		var unescaped string
		if json.Unmarshal(literal, &unescaped) != nil {
			return "", p.expected("text with valid escapes")
		}
		text = unescaped
	}
	p.text = p.text[len(literal):]
	return text, nil
}

// token returns a number, a word, or the inside of a string.
func (p *parser) token() (text []byte, isString bool, err error) {
	if p.peek() == '"' {
		inside, err := p.quoted()
		return []byte(inside), true, err
	}
	end := 0
	for end < len(p.text) && !endsToken[p.text[end]] {
		end++
	}
	if end == 0 {
		return nil, false, p.expected("a string, a number or a boolean")
	}
	text, p.text = p.text[:end], p.text[end:]
	return text, false, nil
}

var endsToken = [256]bool{' ': true, '\t': true, ',': true, ':': true, '[': true, ']': true, '{': true, '}': true, '"': true}

func (p *parser) field(key string) (err error) {
	key = strings.ToLower(key)
	if slices.Contains(p.keys, key) {
		return fmt.Errorf("the key %.40q is there twice", key)
	}
	if len(p.keys) < 64 {
		p.keys = append(p.keys, key)
	}
	f := &p.fields
	switch key {
	case "bins":
		f.Bins, err = p.list(key, &p.lists[0])
	case "angles":
		f.Angles, err = p.list(key, &p.lists[1])
	case "weights":
		f.Weights, err = p.list(key, &p.lists[2])
	case "meta":
		f.Meta = record.Meta{}
		err = p.object(p.metaField)
	case "id":
		f.ID, err = p.id()
		f.HasID = true
	case "observations":
		if !p.atNumber() {
			return p.skipUnknown(key) // the file's own notes or data, under a common name
		}
		fallthrough
	case "first_edge", "unit", "axial", "cells", "mean", "resultant":
		var text []byte
		if text, _, err = p.token(); err == nil {
			err = setDetail(f, key, text, scalar.PointOnly)
		}
	default:
		err = p.skipUnknown(key)
	}
	return err
}

// atNumber reports whether the next value is a number, in quotes or not.
func (p *parser) atNumber() bool {
	ahead := parser{text: p.text}
	text, _, err := ahead.token()
	return err == nil && scalar.KindOf(text) == scalar.Numeric
}

// escapes matches each escape of a string, and captures a surrogate that lacks its pair.
var escapes = regexp.MustCompile(`(?i)\\ud[89ab]..\\ud[c-f]..|(\\ud[89a-f]..)|\\.`)

func (p *parser) id() (string, error) {
	if p.peek() == '"' {
		start := p.text
		id, err := p.quoted()
		if strings.ContainsRune(id, utf8.RuneError) { // encoding/json's stand-in, which would make two IDs one
			for _, escape := range escapes.FindAllSubmatch(start[:len(start)-len(p.text)], -1) {
				if escape[1] != nil {
					return "", fmt.Errorf("the ID holds %s, which is no character; a file's name that is not UTF-8 gives this, so rename the file or change the ID", escape[1])
				}
			}
		}
		return id, err
	}
	text, _, err := p.token()
	if err == nil && scalar.KindOf(text) != scalar.Numeric {
		err = fmt.Errorf("the ID is %.40s; it must be a string or a number", text)
	}
	return string(text), err
}

func (p *parser) list(key string, buffer *[]float64) ([]float64, error) {
	if !p.take('[') {
		return nil, p.expected("a list of numbers in [ ]")
	}
	numbers := slices.Grow((*buffer)[:0], 1)
	for !p.take(']') {
		text, _, err := p.token()
		if err != nil {
			return nil, p.expected("a number")
		}
		x, err := scalar.PointOnly.Number(text)
		if err != nil {
			return nil, fmt.Errorf("item %d of %q: %w", len(numbers)+1, key, err)
		}
		if numbers = append(numbers, x); len(numbers) > maxList {
			return nil, errLongList
		}
		if !p.take(',') && p.peek() != ']' {
			return nil, p.expected("a comma or ]")
		}
	}
	*buffer = numbers
	return numbers, nil
}

func (p *parser) metaField(key string) error {
	if c := p.peek(); c == '[' || c == '{' {
		return fmt.Errorf("metadata %.40q is a list or an object; it must be a string, a number or a boolean", key)
	}
	text, isString, err := p.token()
	if err != nil {
		return err
	}
	value, ok := record.String(string(text)), true
	if !isString {
		value, ok = recordtext.Literal(text, scalar.PointOnly)
	}
	switch _, repeated := p.fields.Meta[key]; {
	case !ok:
		return fmt.Errorf("metadata %.40q is %.40s; it must be a string, a finite number or a boolean", key, text)
	case repeated:
		return fmt.Errorf("metadata %.40q is there twice", key)
	case len(p.fields.Meta) >= maxMetaKeys:
		return errors.New("the metadata is over the limit of 64 KiB")
	}
	p.fields.Meta[key] = value
	return nil
}

// skipUnknown passes over a key that means nothing here. One that seems meant
// to shape the measure is refused, since the record would be wrong without it.
func (p *parser) skipUnknown(key string) error {
	for _, start := range []string{"bin", "angle", "weigh", "count", "hist", "first", "offset", "unit", "cent"} {
		if strings.HasPrefix(key, start) {
			return fmt.Errorf("unknown key %.40q; a record has id, bins or angles, and perhaps weights, first_edge, unit and meta", key)
		}
	}
	decoder := json.NewDecoder(bytes.NewReader(p.text))
	if decoder.Decode(new(json.RawMessage)) != nil {
		return p.expected("a value")
	}
	p.text = p.text[decoder.InputOffset():]
	if len(p.unknown) < 10 && !slices.Contains(p.unknown, key) {
		p.unknown = append(p.unknown, key)
	}
	return nil
}
