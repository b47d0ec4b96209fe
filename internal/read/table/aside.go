package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
)

// isAside reports whether a row is a comment, a note or the header again.
func (r *Reader) isAside(cells [][]byte, used int) bool {
	if r.repeatsHeader(cells) || isFence(cells) {
		return true
	}
	if r.isComment(cells) {
		if len(cells) == len(r.Names) && slices.ContainsFunc(cells, isValue) {
			r.CommentedOut++
		}
		return true
	}
	if used > 1 || !r.isNote(cells) {
		return false
	}
	if !r.hasWarned {
		r.hasWarned = true
		r.Warnings = append(r.Warnings, fmt.Sprintf("line %d (%.40q) was passed over as a note, as were any others like it", r.Line(), cells[0]))
	}
	return true
}

// unlessTotal returns the cells of a row, or nil for a total at the table's end.
func (r *Reader) unlessTotal(cells [][]byte) [][]byte {
	word := totalWord(cells)
	if word == "" || r.keepTotals {
		return cells
	}
	cells = cloneCells(cells) // looking ahead moves the buffer
	if r.keepTotals = !r.onlyAsidesFollow(word); r.keepTotals {
		return cells
	}
	r.Warnings = append(r.Warnings, fmt.Sprintf("line %d was passed over as a summary of the rows above it (%q); rename it if it is data", r.Line(), word))
	return nil
}

// repeatsHeader reports whether a row is the header again, as in joined files.
func (r *Reader) repeatsHeader(cells [][]byte) bool {
	return len(cells) == len(r.header) && slices.EqualFunc(cells, r.header, bytes.Equal) &&
		slices.ContainsFunc(cells, func(text []byte) bool { return scalar.KindOf(text) != scalar.Numeric })
}

// isComment tells a comment from a row whose first cell is "#12" or "#N/A".
func (r *Reader) isComment(cells [][]byte) bool {
	first := cells[0]
	switch {
	case len(first) == 0 || first[0] != '#' || r.split.quoted && len(cells) > 1:
		return false
	case isRemark(first) || !slices.ContainsFunc(cells[1:], isValue) && len(r.Names) > 1:
		return true
	}
	return r.firstKind.IsValue() && !scalar.IsMissing(first) && !bytes.ContainsAny(first[len(first)-1:], "!?")
}

func isValue(text []byte) bool { return scalar.KindOf(text).IsValue() }

// isNote reports whether a row's only text is prose, such as "Source: a survey".
func (r *Reader) isNote(cells [][]byte) bool {
	text := cells[0]
	return len(r.Names) > 1 && scalar.KindOf(text) == scalar.Text &&
		(bytes.Contains(text, []byte(": ")) || len(cells) == 1 && bytes.Count(text, []byte(" ")) >= 2)
}

// totalWord returns the first text of a row, if it is a word such as "Total".
func totalWord(cells [][]byte) string {
	for _, text := range cells {
		if scalar.IsTotal(text) {
			return string(text)
		} else if len(text) > 0 {
			break
		}
	}
	return ""
}

// onlyAsidesFollow reports whether the table ends after the row with this word.
func (r *Reader) onlyAsidesFollow(word string) bool {
	ahead, all := r.split.lines.Peek(4 << 10)
	split := splitter{lines: ahead, delimiter: r.split.delimiter}
	for all {
		cells, err := split.next()
		if err != nil {
			return errors.Is(err, io.EOF)
		}
		if filled(cells) <= 1 && (len(r.Names) > 1 || !slices.ContainsFunc(cells, isValue)) || isRemark(cells[0]) {
			continue
		}
		if other := totalWord(cells); other == word || other == "" {
			return false
		}
	}
	return false
}
