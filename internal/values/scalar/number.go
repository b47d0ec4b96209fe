package scalar

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

// Notation says what a point and a comma mean in a number. Most numbers say so
// themselves (1,5 and 1.234,5); the notation settles those like 1,234.
type Notation uint8

// The notations.
const (
	Undecided   Notation = iota // neither 1.234 nor 1,234 can be read
	PointUsual                  // 1.234 is a fraction, and 1,234 cannot be read
	PointLikely                 // 1.234 is a fraction, and 1,234 is over a thousand
	CommaLikely                 // the reverse
	PointOnly                   // as PointLikely, and 1,5 is no number
	CommaOnly                   // as CommaLikely, and 1.5 is no number
)

// ErrAmbiguous is wrapped by the refusal of a number such as 1,234.
var ErrAmbiguous = errors.New("say which is the decimal mark with --decimal point or --decimal comma")

// Number reads a finite number. It allows an exponent, separators between
// thousands, a typographic minus, full-width digits and a percent sign.
func (n Notation) Number(text []byte) (float64, error) {
	if x, ok := plainDecimal(text, n.readsPoint()); ok {
		return x, nil
	}
	return n.formattedNumber(text)
}

// IsComma reports whether the decimal mark is a comma.
func (n Notation) IsComma() bool { return n == CommaLikely || n == CommaOnly }

func (n Notation) readsPoint() bool { return n == PointUsual || n == PointLikely || n == PointOnly }

var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// plainDecimal is the fast path: up to 15 digits, so that one division of two
// exact numbers rounds correctly.
func plainDecimal(text []byte, allowPoint bool) (float64, bool) {
	negative := len(text) > 1 && text[0] == '-'
	if negative {
		text = text[1:]
	}
	if len(text) == 0 || len(text) > 15 {
		return 0, false
	}
	var digits int64
	point := -1
	for i, c := range text {
		switch {
		case isDigit(c):
			digits = digits*10 + int64(c-'0')
		case c == '.' && allowPoint && point < 0 && len(text) > 1:
			point = i
		default:
			return 0, false
		}
	}
	x := float64(digits)
	if point >= 0 {
		x /= powersOfTen[len(text)-1-point]
	}
	if negative {
		x = -x
	}
	return x, true
}

func (n Notation) formattedNumber(text []byte) (float64, error) {
	plain := text
	if !n.readsPoint() || !isScientific(text) {
		parts, ok := splitNumber(text)
		if !ok {
			return 0, notNumber(text)
		}
		mark, sure := parts.decimalMark()
		if !sure {
			if n == Undecided || n == PointUsual && mark == ',' {
				return 0, fmt.Errorf("%q may be a fraction or over a thousand; %w", text, ErrAmbiguous)
			}
			mark = n.mark()
		}
		if n == PointOnly || n == CommaOnly {
			mark = n.mark()
		}
		if plain, ok = parts.plain(mark); !ok {
			return 0, notNumber(text)
		}
	}
	x, err := strconv.ParseFloat(string(plain), 64)
	switch {
	case errors.Is(err, strconv.ErrRange):
		return 0, fmt.Errorf("%.40q is too large a number", text)
	case err != nil:
		return 0, notNumber(text)
	}
	return x, nil
}

func (n Notation) mark() byte {
	if n.IsComma() {
		return ','
	}
	return '.'
}

// IsInfinite reports whether a field is a word for infinity.
func IsInfinite(text []byte) bool {
	word := bytes.TrimLeft(text, "+-")
	return len(text) < 10 && (bytes.EqualFold(word, []byte("inf")) || bytes.EqualFold(word, []byte("infinity")) || string(word) == "∞")
}

func notNumber(text []byte) error {
	if IsInfinite(text) {
		return fmt.Errorf("%q is infinite", text)
	}
	return fmt.Errorf("%.40q is not a number", text)
}

// isScientific reports whether text can go to strconv as it stands. Forms that only Go
// accepts (inf, 0x10, 1_000) are not.
func isScientific(text []byte) bool {
	points := 0
	for _, c := range text {
		if c == '.' {
			points++
		} else if !isDigit(c) && c != '-' && c != '+' && c|0x20 != 'e' {
			return false
		}
	}
	return points <= 1
}

// numberParts is a number in three pieces: "-", "1.234,5" and "e3". Separators
// that can only be between thousands have become spaces.
type numberParts struct{ sign, body, exponent string }

var typography = strings.NewReplacer("−", "-", "–", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "’", " ", "'", " ")

func splitNumber(text []byte) (parts numberParts, ok bool) {
	if len(text) > longestValue {
		return parts, false
	}
	s := string(text)
	if !isASCII(text) || strings.Contains(s, "'") {
		s = typography.Replace(width.Fold.String(s))
	}
	if number, isPercent := strings.CutSuffix(s, "%"); isPercent {
		s = strings.TrimSpace(number)
	}
	if s != "" && (s[0] == '-' || s[0] == '+') {
		parts.sign, s = s[:1], s[1:]
	}
	if at := strings.IndexAny(s, "eE"); at >= 0 {
		s, parts.exponent = s[:at], s[at:]
	}
	parts.body = s
	return parts, s != "" && s[len(s)-1] != ',' && strings.Trim(s, "0123456789., ") == ""
}

// decimalMark returns the mark that the number itself shows to be decimal. If
// it could also separate thousands, sure is false.
func (p numberParts) decimalMark() (mark byte, sure bool) {
	at := strings.LastIndexAny(p.body, ".,")
	if at < 0 {
		return 0, true
	}
	mark = p.body[at]
	if strings.IndexByte(p.body, mark) != at {
		return '.' + ',' - mark, true
	}
	likeThousands := at >= 1 && at <= 3 && p.body[0] != '0' && len(p.body)-at == 4 && p.exponent == ""
	return mark, !likeThousands
}

// plain rewrites the number for strconv. It fails unless the separators of
// thousands come every three digits.
func (p numberParts) plain(mark byte) ([]byte, bool) {
	whole, fraction, _ := strings.Cut(p.body, string(rune(mark)))
	out := append(make([]byte, 0, 32), p.sign...)
	if at := strings.IndexAny(whole, "., "); at >= 0 {
		if at == 0 || at > 3 || whole[0] == '0' || (len(whole)-at)%4 != 0 {
			return nil, false
		}
		for i := at; i < len(whole); i++ {
			if isSeparator := whole[i] == whole[at]; isSeparator != ((i-at)%4 == 0) {
				return nil, false
			}
		}
		whole = strings.ReplaceAll(whole, whole[at:at+1], "")
	}
	out = append(append(append(out, whole...), '.'), fraction...)
	return append(out, p.exponent...), true
}

// A NotationDetector finds the notation of a table from its fields. Its zero value is ready for use.
type NotationDetector struct {
	points, commas int  // numbers that show their decimal mark
	doubtful       byte // the mark of a number like 1,234
	hasWhole       bool // some number has no mark
}

// Add counts the numbers of one column.
func (c *NotationDetector) Add(column [][]byte) {
	var doubtful byte
	var hasWhole bool
	for _, text := range column {
		parts, ok := splitNumber(text)
		if !ok {
			continue
		}
		mark, sure := parts.decimalMark()
		switch _, valid := parts.plain(mark); {
		case !valid:
		case !sure:
			doubtful = mark
		case mark == '.':
			c.points++
		case mark == ',':
			c.commas++
		default:
			hasWhole = true
		}
	}
	if doubtful != 0 {
		c.doubtful, c.hasWhole = doubtful, c.hasWhole || hasWhole
	}
}

// Notation returns the notation that the fields show. Semicolons between the
// fields are a sign of a country where 1.234 may be over a thousand.
func (c *NotationDetector) Notation(semicolons bool) Notation {
	switch {
	case c.commas > c.points:
		return CommaLikely
	case c.points > 0:
		return PointLikely
	case !semicolons:
		return PointUsual
	case c.doubtful == ',' && !c.hasWhole:
		return CommaLikely
	case c.doubtful == '.' && !c.hasWhole:
		return PointUsual
	}
	return Undecided
}
