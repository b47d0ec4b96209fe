package xlsx

import (
	"archive/zip"
	"bytes"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strconv"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/lcotdb/lcotdb/internal/read/unzip"
	"github.com/lcotdb/lcotdb/internal/values/scalar"
)

const maxDepth = 100

var errLongRow = tooLarge("8 MiB for one row or string")

// A part streams the XML of one file in the archive. The decoder holds a whole
// token in memory, so it may read only maxElementBytes between calls of renew.
type part struct {
	ctx   context.Context
	name  string
	data  io.Reader
	left  int
	xml   *xml.Decoder
	depth int // how many elements are open
}

func (b *Workbook) openPart(file *zip.File) (*part, error) {
	if file.UncompressedSize64 > maxPartBytes { // package zip reads no more than this size
		return nil, tooLarge("1 GiB for an unpacked sheet")
	}
	if unzip.IsBomb(file) {
		return nil, tooLarge(unzip.BombLimit)
	}
	data, err := file.Open()
	if err != nil {
		return nil, Damaged(err)
	}
	p := &part{ctx: b.ctx, name: file.Name, data: data, left: maxElementBytes}
	p.xml = xml.NewDecoder(p)
	p.xml.CharsetReader = func(name string, r io.Reader) (io.Reader, error) {
		encoding, err := htmlindex.Get(name)
		if err != nil {
			return nil, err
		}
		return encoding.NewDecoder().Reader(r), nil
	}
	return p, nil
}

func (p *part) Read(buffer []byte) (int, error) {
	if p.left < 0 {
		return 0, errLongRow
	}
	if err := p.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := p.data.Read(buffer)
	p.left -= n
	return n, err
}

func (p *part) renew() { p.left = maxElementBytes }

func (p *part) explain(err error) error {
	if errors.Is(err, errLongRow) || errors.Is(err, p.ctx.Err()) {
		return err
	}
	return Damaged(fmt.Errorf("%.80q is cut short or malformed: %w", p.name, err))
}

// token returns nil at the end of the part.
func (p *part) token() (xml.Token, error) {
	token, err := p.xml.Token()
	switch token.(type) {
	case xml.StartElement:
		if p.depth++; p.depth > maxDepth {
			err = errors.New("its elements nest too deeply")
		}
	case xml.EndElement:
		p.depth--
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, p.explain(err)
	}
	return token, nil
}

// next finds the next element with a name, inside the open element at a depth.
// The depth of the whole part is 0.
func (p *part) next(name string, depth int) (element xml.StartElement, found bool, err error) {
	for p.depth >= depth {
		token, err := p.token()
		if token == nil {
			return element, false, err
		}
		if element, ok := token.(xml.StartElement); ok && element.Name.Local == name {
			return element, true, nil
		}
	}
	return element, false, nil
}

// appendText reads to the end of the element that has just opened, and appends
// its value or text, without any formula or phonetic guide.
func (p *part) appendText(text []byte) ([]byte, error) {
	start, isText, guideDepth := len(text), false, 0
	for depth := p.depth; p.depth >= depth; {
		token, err := p.token()
		switch token := token.(type) {
		case nil:
			return nil, err
		case xml.StartElement:
			switch token.Name.Local {
			case "rPh":
				guideDepth = p.depth
			case "is": // an inline string replaces any value before it
				text = text[:start]
			}
			isText = guideDepth == 0 && (token.Name.Local == "v" || token.Name.Local == "t")
		case xml.EndElement:
			if isText = false; p.depth < guideDepth {
				guideDepth = 0
			}
		case xml.CharData:
			if isText {
				text = append(text, token...)
			}
		}
	}
	if bytes.Contains(text[start:], []byte("_x")) {
		text = append(text[:start], escape().ReplaceAllFunc(text[start:], unescape)...)
	}
	return text, nil
}

// escape matches how Excel writes a character that XML cannot hold.
var escape = scalar.Pattern(`_x[[:xdigit:]]{4}_`)

func unescape(code []byte) []byte {
	r, _ := strconv.ParseInt(string(code[2:6]), 16, 32)
	return utf8.AppendRune(nil, rune(r))
}
