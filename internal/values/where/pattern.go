package where

import (
	"strings"
	"unicode/utf8"
)

// A Pattern is the right side of "like": characters that match themselves, in
// their own case, and wildcards.
type Pattern []rune

// The wildcards of a Pattern. A character is a Unicode code point.
const (
	AnyRun       rune = -1 // %: any number of characters, even none
	AnyCharacter rune = -2 // _: exactly one
)

// parsePattern reads \%, \_ and \\ as the second character. Any other backslash
// stands for itself, so most Windows paths need no escapes.
func parsePattern(text string) Pattern {
	var p Pattern
	for rest := []rune(text); len(rest) > 0; rest = rest[1:] {
		switch {
		case rest[0] == '%':
			p = append(p, AnyRun)
		case rest[0] == '_':
			p = append(p, AnyCharacter)
		case rest[0] == '\\' && len(rest) > 1 && strings.ContainsRune(`%_\`, rest[1]):
			rest = rest[1:]
			fallthrough
		default:
			p = append(p, rest[0])
		}
	}
	return p
}

// Prefix returns the text with which every match starts.
func (p Pattern) Prefix() string {
	for i, r := range p {
		if r < 0 {
			return string(p[:i])
		}
	}
	return string(p)
}

// Match reports whether the pattern matches the whole of text. After a mismatch
// it lets only the latest % take another character, which is enough, and bounds
// the time by the product of the two lengths.
func (p Pattern) Match(text string) bool {
	next, afterRun, retry := 0, -1, ""
	for text != "" {
		switch r, size := utf8.DecodeRuneInString(text); {
		case next < len(p) && p[next] == AnyRun:
			if next++; next == len(p) {
				return true
			}
			afterRun, retry = next, text
		case next < len(p) && (p[next] == r || p[next] == AnyCharacter):
			next, text = next+1, text[size:]
		case afterRun >= 0:
			_, size = utf8.DecodeRuneInString(retry)
			retry = retry[size:]
			next, text = afterRun, retry
		default:
			return false
		}
	}
	for next < len(p) && p[next] == AnyRun {
		next++
	}
	return next == len(p)
}
