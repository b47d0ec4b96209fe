package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
)

// isNonData reports whether a row is a comment, a note or the header again.
func (r *Reader) isNonData(fields [][]byte, used int) bool {
	if r.repeatsHeader(fields) || isFence(fields) {
		return true
	}
	if r.isComment(fields) {
		if len(fields) == len(r.Names) && slices.ContainsFunc(fields, isValue) {
			r.CommentedOut++
		}
		return true
	}
	// A note may hold the delimiter only below an empty line, as a legend does.
	// Elsewhere such a row could be data with a fault.
	if used > 1 && !r.afterGap || !r.isNote(fields, used) {
		return false
	}
	if !r.hasWarned {
		r.hasWarned = true
		r.Warnings = append(r.Warnings, fmt.Sprintf("line %d (%.40q) was passed over as a note, as were any others like it", r.Line(), fields[0]))
	}
	return true
}

// unlessTotal returns the fields of a row, or nil for a total at the table's end.
func (r *Reader) unlessTotal(fields [][]byte) [][]byte {
	word := totalWord(fields)
	if word == "" || r.keepTotals {
		return fields
	}
	fields = cloneFields(fields) // looking ahead moves the buffer
	if r.keepTotals = !r.noDataFollows(word); r.keepTotals {
		return fields
	}
	r.Warnings = append(r.Warnings, fmt.Sprintf("line %d was passed over as a summary of the rows above it (%q); rename it if it is data", r.Line(), word))
	return nil
}

// repeatsHeader reports whether a row is the header again, as in joined files.
func (r *Reader) repeatsHeader(fields [][]byte) bool {
	return len(fields) == len(r.header) && slices.EqualFunc(fields, r.header, bytes.Equal) &&
		slices.ContainsFunc(fields, func(text []byte) bool { return scalar.KindOf(text) != scalar.Numeric })
}

// isComment reports whether a row is a comment, and not data whose first field is "#12" or "#N/A".
func (r *Reader) isComment(fields [][]byte) bool {
	first := fields[0]
	switch {
	case len(first) == 0 || first[0] != '#' || r.split.quoted && len(fields) > 1:
		return false
	case startsComment(first) || !slices.ContainsFunc(fields[1:], isValue) && len(r.Names) > 1:
		return true
	}
	return r.firstKind.IsValue() && !scalar.IsMissing(first) && !bytes.ContainsAny(first[len(first)-1:], "!?")
}

func isValue(text []byte) bool { return scalar.KindOf(text).IsValue() }

func countValues(fields [][]byte) (count int) {
	for _, text := range fields {
		if isValue(text) {
			count++
		}
	}
	return count
}

// isNote reports whether a row is prose, such as "Source: a survey".
func (r *Reader) isNote(fields [][]byte, used int) bool {
	fits := len(fields) >= len(r.Names) && used <= len(r.Names)
	if used > 1 && fits && !r.firstKind.IsValue() || len(r.Names) == 1 || scalar.KindOf(fields[0]) != scalar.Text {
		return false
	}
	line := bytes.Join(fields[:used], []byte(" "))
	words := bytes.FieldsFunc(line, func(c rune) bool { return strings.ContainsRune(" \t,;|", c) })
	values := countValues(words)
	switch {
	case bytes.Contains(fields[0], []byte(": ")) || used > 1 && bytes.HasSuffix(fields[0], []byte(":")):
		return true
	case 2*values >= len(words): // data with another delimiter
		return false
	case used == 1:
		return len(fields) == 1 && len(words) >= 3
	}
	return len(words) >= 3 && (countValues(fields) == 0 && !fits || r.firstKind.IsValue() && 2*countValues(fields) < used)
}

// totalWord returns the first text of a row, if it is a word such as "Total".
func totalWord(fields [][]byte) string {
	for _, text := range fields {
		if scalar.IsTotal(text) {
			return string(text)
		} else if len(text) > 0 {
			break
		}
	}
	return ""
}

// noDataFollows reports whether the table ends after the row with this word.
func (r *Reader) noDataFollows(word string) bool {
	ahead, all := r.split.lines.Peek(4 << 10)
	split := splitter{lines: ahead, delimiter: r.split.delimiter}
	for all {
		fields, err := split.next()
		if err != nil {
			return errors.Is(err, io.EOF)
		}
		if filled(fields) <= 1 && (len(r.Names) > 1 || !slices.ContainsFunc(fields, isValue)) || startsComment(fields[0]) {
			continue
		}
		if other := totalWord(fields); other == word || other == "" {
			return false
		}
	}
	return false
}
