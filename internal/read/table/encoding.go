package table

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

var (
	utf16LE = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	utf16BE = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
)

var byteOrderMarks = []struct {
	mark, name string
	encoding   encoding.Encoding
}{
	{"\xef\xbb\xbf", "UTF-8", unicode.UTF8},
	{"\xff\xfe\x00\x00", "UTF-32", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xfe\xff", "UTF-32", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xff\xfe", "UTF-16", utf16LE},
	{"\xfe\xff", "UTF-16", utf16BE},
}

// Encoding returns the encoding with a name such as windows-1251 or shift_jis.
func Encoding(name string) (encoding.Encoding, error) {
	aliases := map[string]string{"cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5", "latin-1": "latin1", "macroman": "macintosh"}
	if alias, ok := aliases[strings.ToLower(name)]; ok {
		name = alias
	}
	if found, err := htmlindex.Get(name); err == nil {
		return found, nil
	}
	if found, err := ianaindex.IANA.Encoding(name); err == nil && found != nil {
		return found, nil
	}
	return nil, fmt.Errorf("unknown encoding %q; try a name such as utf-8, utf-16, windows-1251, gbk or shift_jis", name)
}

// NewLines reads text in the encoding of its byte-order mark, or else in the
// named one. With no name it detects UTF-16, and otherwise reads UTF-8 with
// Windows-1252 for the bytes that are not.
func NewLines(r io.Reader, encodingName string) (*Lines, error) {
	buffered := bufio.NewReader(r)
	head, err := buffered.Peek(512)
	source := io.Reader(buffered)
	if err != nil { // Peek has taken the error, so hand it on after the bytes
		source = io.MultiReader(io.LimitReader(buffered, int64(len(head))), failingReader{err})
	}
	name, chosen, markSize := sniffEncoding(head)
	if markSize == 0 && encodingName != "" {
		name = encodingName
		if chosen, err = Encoding(name); err != nil {
			return nil, err
		}
	}
	if _, err := io.CopyN(io.Discard, source, int64(markSize)); err != nil {
		return nil, err
	}
	if chosen != unicode.UTF8 {
		source = chosen.NewDecoder().Reader(source)
	}
	return &Lines{source: source, encoding: name, strict: encodingName != ""}, nil
}

type failingReader struct{ err error }

func (r failingReader) Read([]byte) (int, error) { return 0, r.err }

func sniffEncoding(head []byte) (name string, found encoding.Encoding, markSize int) {
	for _, known := range byteOrderMarks {
		if bytes.HasPrefix(head, []byte(known.mark)) {
			return known.name, known.encoding, len(known.mark)
		}
	}
	// A table is mostly ASCII, so in UTF-16 every other byte is zero.
	var zeros [2]int
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[1] > len(head)/4 && zeros[0] <= len(head)/32:
		return "UTF-16", utf16LE, 0
	case zeros[0] > len(head)/4 && zeros[1] <= len(head)/32:
		return "UTF-16", utf16BE, 0
	}
	return "UTF-8", unicode.UTF8, 0
}

// Encoding names the encoding of the lines read so far. If it is a guess,
// guessedAt is the first line that needed it.
func (l *Lines) Encoding() (name string, guessedAt int) {
	if l.guessed > 0 {
		return "Windows-1252", l.guessed
	}
	return l.encoding, 0
}

// repair reads the bytes of a line that are not UTF-8 as Windows-1252. Western
// words have few such letters in a row; a longer run is some other script.
func (l *Lines) repair(line []byte) ([]byte, error) {
	if bytes.Count(line, []byte{0}) > len(line)/16 {
		return nil, fmt.Errorf("line %d: the file is not text; if it holds vectors, name their format with --format", l.number)
	}
	l.repaired = slices.Grow(l.repaired[:0], len(line)+len(line)/2)
	run, strays := 0, 0
	for len(line) > 0 {
		r, size := utf8.DecodeRune(line)
		switch run++; {
		case r < utf8.RuneSelf:
			run, strays = 0, 0
		case r == utf8.RuneError && size == 1:
			if r = charmap.Windows1252.DecodeByte(line[0]); r != '\u00a0' && r != '—' && r != '–' {
				strays++
			}
			if l.strict || r == utf8.RuneError {
				run, strays = 3, 2
			}
		}
		if run >= 3 && strays >= 2 {
			return nil, fmt.Errorf("line %d: the text is not UTF-8, and its encoding cannot be told; name it with --encoding, such as windows-1252, windows-1251, gbk or shift_jis", l.number)
		}
		l.repaired, line = utf8.AppendRune(l.repaired, r), line[size:]
	}
	if len(l.repaired) > MaxLineBytes {
		return nil, tooLong(l.number)
	}
	if l.guessed == 0 {
		l.guessed = l.number
	}
	return l.repaired, nil
}
