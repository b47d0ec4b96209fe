package server

import (
	"bytes"
	"encoding/json"
	"iter"
	"strconv"
	"strings"
)

// This file cuts JSON into its parts. Package json reads the parts, but for lists
// of numbers, on which it would spend half as long as the search takes.

const jsonSpace = " \t\r\n"

type member struct {
	key   string
	value []byte // valid JSON
}

// splitObject appends the members of an object to dst, and reports whether it is valid.
func splitObject(object []byte, dst []member) (members []member, ok bool) {
	if object[len(object)-1] != '}' {
		return nil, false
	}
	for item := range items(object) {
		if len(item) == 0 || item[0] != '"' {
			return nil, false
		}
		end := min(stringEnd(item, 0)+1, len(item))
		value, hasColon := bytes.CutPrefix(bytes.TrimLeft(item[end:], jsonSpace), []byte(":"))
		value = bytes.TrimLeft(value, jsonSpace)
		if !hasColon || !json.Valid(item[:end]) || !isNumberList(value) && !json.Valid(value) {
			return nil, false
		}
		dst = append(dst, member{unquote(item[:end]), value})
	}
	return dst, true
}

// items yields what lies between the outer commas of an array or an object. If
// that is broken, so is one of the items.
func items(list []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		inside := bytes.Trim(list[1:len(list)-1], jsonSpace)
		start, depth := 0, 0
		for i := 0; i < len(inside); i++ {
			switch inside[i] {
			case '"':
				i = stringEnd(inside, i)
			case '[', '{':
				depth++
			case ']', '}':
				depth--
			case ',':
				if depth != 0 {
					continue
				}
				if !yield(bytes.Trim(inside[start:i], jsonSpace)) {
					return
				}
				start = i + 1
			}
		}
		if len(inside) > 0 {
			yield(bytes.TrimLeft(inside[start:], jsonSpace))
		}
	}
}

// stringEnd returns the place of the quote that closes the one at start, or a place past the end.
func stringEnd(text []byte, start int) int {
	i := start + 1
	for ; i < len(text) && text[i] != '"'; i++ {
		if text[i] == '\\' {
			i++
		}
	}
	return i
}

// unquote returns the text of a valid JSON string.
func unquote(literal []byte) string {
	if bytes.IndexByte(literal, '\\') < 0 {
		return string(literal[1 : len(literal)-1])
	}
	var text string
	_ = json.Unmarshal(literal, &text) // which cannot fail
	return text
}

// isNumberList reports whether text is a valid list of numbers in the usual form:
// none negative, and with no space but one after a comma.
func isNumberList(text []byte) bool {
	i := 0
	take := func(c byte) (taken bool) {
		if taken = i < len(text) && text[i] == c; taken {
			i++
		}
		return taken
	}
	digits := func() bool {
		start := i
		for i < len(text) && text[i]-'0' <= 9 {
			i++
		}
		return i > start
	}
	for more := take('['); more; take(' ') {
		if !take('0') && !digits() || take('.') && !digits() {
			return false
		}
		if take('e') {
			if _ = take('-') || take('+'); !digits() {
				return false
			}
		}
		if !take(',') {
			return take(']') && i == len(text)
		}
	}
	return false
}

// parseNumbers returns the numbers of a valid JSON value, or nil if it is anything but a list of them.
func parseNumbers(list []byte) []float64 {
	if list[0] != '[' {
		return nil
	}
	numbers := make([]float64, 0, bytes.Count(list, []byte(","))+1)
	for item := range strings.SplitSeq(string(list[1:len(list)-1]), ",") {
		x, err := strconv.ParseFloat(strings.TrimSpace(item), 64)
		if err != nil {
			return nil
		}
		numbers = append(numbers, x)
	}
	return numbers
}
