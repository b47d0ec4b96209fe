// Package scalar reads the values that people put in a table's fields: numbers,
// angles, compass points, dates and times, and the marks for a missing value.
// Its functions expect trimmed UTF-8, and keep no reference to it.
package scalar

import (
	"bytes"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/lcotdb/lcotdb/internal/values/timestamp"
)

// Kind is what a field looks like.
type Kind uint8

// The kinds of field.
const (
	Blank    Kind = iota // empty, or a mark for a missing value
	Text                 // none of the others
	Bearing              // a compass point, or a bearing such as N45E
	Temporal             // a date, a clock time or both
	Numeric              // a number, perhaps with a degree sign
)

// IsValue reports whether fields of this kind can be measurements.
func (k Kind) IsValue() bool { return k > Text }

// KindOf classifies a field.
func KindOf(text []byte) Kind {
	if _, ok := plainDecimal(text, true); ok {
		return Numeric
	}
	if IsMissing(text) {
		return Blank
	}
	if len(text) > longestValue {
		return Text
	}
	// "10 200" is more often two fields than one number.
	if _, err := PointLikely.Number(text); err == nil && !bytes.ContainsRune(text, ' ') {
		return Numeric
	}
	if _, ok := timestamp.Parse(text); ok {
		return Temporal
	}
	if _, ok := bearing(string(text)); ok {
		return Bearing
	}
	if _, err := PointLikely.Angle(text); err == nil && !bytes.ContainsAny(text[len(text)-1:], "0123456789") {
		return Numeric
	}
	return Text
}

// These bound the fields that are worth trying as a value, and worth normalizing.
const (
	longestValue = 400
	longestText  = 128 << 10
)

// IsMissing reports whether a field is empty or a usual mark for a missing value.
func IsMissing(text []byte) bool {
	switch string(text) {
	case "", "M", "MM", "-", "--", "---", "----", "–", "—", ".", "?",
		"NA", "na", "N/A", "n/a", "n.a.", "#N/A", "#NV", "<NA>", "NULL", "null", "None":
		return true
	}
	return IsNaN(text)
}

// IsNaN reports whether a field is "NaN", in any case.
func IsNaN(text []byte) bool { return len(text) == 3 && bytes.EqualFold(text, []byte("nan")) }

// Trim drops the padding around a field: spaces of any width, NULs, byte-order
// marks and the end-of-file mark of DOS.
func Trim(text []byte) []byte {
	if n := len(text); n == 0 || isGraphicASCII(text[0]) && isGraphicASCII(text[n-1]) {
		return text
	}
	return trimPadding(text)
}

func isGraphicASCII(c byte) bool { return c-'!' <= '~'-'!' }

func trimPadding(text []byte) []byte {
	return bytes.TrimFunc(text, func(r rune) bool {
		return unicode.IsSpace(r) || r == 0 || r == '\x1a' || r == '\ufeff' || r == '\u200b'
	})
}

// String returns a field as normalized text: accents composed, no-break
// spaces plain, and the ="007" that keeps a spreadsheet's zeros undone.
func String(text []byte) string {
	if len(text) > 3 && text[0] == '=' && text[1] == '"' && bytes.IndexByte(text[2:], '"') == len(text)-3 {
		text = text[2 : len(text)-1]
	}
	if len(text) > longestText || isASCII(text) {
		return string(text)
	}
	return strings.ReplaceAll(norm.NFC.String(string(text)), "\u00a0", " ")
}

// Fold returns a name without its case, spaces, underscores and hyphens, so
// that "Wind Dir" and "wind_dir" fold alike.
func Fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || r == '_' || r == '-' {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFKC.String(name))
}

func isASCII(text []byte) bool {
	for _, c := range text {
		if c >= utf8.RuneSelf {
			return false
		}
	}
	return true
}

func isDigit(c byte) bool { return c-'0' <= 9 }
