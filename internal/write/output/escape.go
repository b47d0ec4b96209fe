package output

import (
	"io"
	"strconv"
	"unicode"
	"unicode/utf8"
)

// Escape returns text as one line that a terminal shows and does not obey.
// Control characters, marks that reorder or hide text, and bytes that are not
// UTF-8 are written as in Go: \n, \x1b, \u202e.
func Escape(text string) string {
	if isPlainASCII(text) {
		return text
	}
	return string(appendEscaped(nil, text, false))
}

func isPlainASCII(text string) bool {
	for i := range len(text) {
		if text[i] < ' ' || text[i] > '~' {
			return false
		}
	}
	return true
}

func appendEscaped(dst []byte, text string, keepLayout bool) []byte {
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		isLayout := r == '\n' || r == '\t'
		if (isUnsafe(r) && (!keepLayout || !isLayout)) || (r == utf8.RuneError && size == 1) {
			quoted := strconv.QuoteToASCII(text[:size])
			dst = append(dst, quoted[1:len(quoted)-1]...)
		} else {
			dst = append(dst, text[:size]...)
		}
		text = text[size:]
	}
	return dst
}

// isUnsafe leaves the zero-width joiners alone, which Persian, the Indic
// scripts and emoji need.
func isUnsafe(r rune) bool {
	switch r {
	case '\u200b', '\u2060', '\ufeff': // invisible
		return true
	case '\u2028', '\u2029': // line breaks
		return true
	case '\ufffe', '\uffff': // forbidden in XML
		return true
	}
	return unicode.IsControl(r) || (r > unicode.MaxLatin1 && unicode.Is(unicode.Bidi_Control, r))
}

// NewTerminalWriter returns a writer that escapes as Escape does, but lets
// line feeds and tabs through. It is not safe for concurrent use.
func NewTerminalWriter(w io.Writer) io.Writer { return &terminalWriter{w: w} }

type terminalWriter struct {
	w       io.Writer
	partial string // the start of a character that the last Write cut in two
}

func (t *terminalWriter) Write(p []byte) (int, error) {
	text := t.partial + string(p)
	end := len(text)
	for i := max(0, end-utf8.UTFMax+1); i < end; i++ {
		if !utf8.FullRuneInString(text[i:]) {
			end = i
		}
	}
	t.partial = text[end:]
	if _, err := t.w.Write(appendEscaped(nil, text[:end], true)); err != nil {
		return 0, err
	}
	return len(p), nil
}
