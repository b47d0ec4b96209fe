package recordtext

import (
	"strings"
	"unicode/utf8"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
)

// Guard puts an apostrophe before text that a spreadsheet would run as a
// formula (=1+1) or rewrite as a number or a date (007, 1e5, 3/1), and before
// text that starts with an apostrophe. A plain integer comes to no harm.
func Guard(s string) string {
	if needsGuard(s) {
		return "'" + s
	}
	return s
}

// Unguard undoes Guard.
func Unguard(s string) (text string, wasGuarded bool) { return strings.CutPrefix(s, "'") }

func needsGuard(s string) bool {
	switch {
	case s == "":
		return false
	case s[0] >= 'A' && s[0] < utf8.RuneSelf:
		return false
	case s[0] >= '0' && s[0] <= '9' || s[0] == '.':
		return looksNumeric(s)
	}
	first, _ := utf8.DecodeRune(scalar.Trim([]byte(s)))
	return s[0] < ' ' || strings.ContainsRune("=+-@'＝＋－＠", first)
}

func looksNumeric(s string) bool {
	plain := len(s) <= 15 && (s[0] != '0' || len(s) == 1)
	for i := range len(s) {
		if c := s[i]; c < '0' || c > '9' {
			if plain = false; strings.IndexByte(".,/:-+%eE ", c) < 0 {
				return false
			}
		}
	}
	return !plain
}
