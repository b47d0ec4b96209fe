package rose

import (
	"image/color"
	"os"
	"strconv"
	"strings"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"github.com/rivo/uniseg"
	imagefont "golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"

	"github.com/lcotdb/lcotdb/internal/write/output"
)

// fonts are built in, and cover the Latin, Greek and Cyrillic scripts.
type fonts struct{ regular, bold *sfnt.Font }

var builtInFonts = sync.OnceValue(func() *fonts {
	parse := func(data []byte) *sfnt.Font {
		f, err := sfnt.Parse(data)
		if err != nil {
			panic(err) // the bytes are part of the program
		}
		return f
	}
	return &fonts{parse(liberationsansregular.TTF), parse(liberationsansbold.TTF)}
})

// eastAsianFont is the system's font for Chinese, Japanese and Korean, or nil.
var eastAsianFont = sync.OnceValue(func() *sfnt.Font {
	for _, path := range []string{
		"/usr/share/fonts/opentype/noto/NotoSansCJK-Regular.ttc",
		"/usr/share/fonts/noto-cjk/NotoSansCJK-Regular.ttc",
		"/usr/share/fonts/truetype/droid/DroidSansFallbackFull.ttf",
		"/System/Library/Fonts/Supplemental/Arial Unicode.ttf",
		`C:\Windows\Fonts\msyh.ttc`,
	} {
		data, err := os.ReadFile(path)
		if err != nil {
			continue
		}
		if collection, err := sfnt.ParseCollection(data); err == nil {
			if first, err := collection.Font(0); err == nil {
				return first
			}
		}
	}
	return nil
})

func hasGlyph(f *sfnt.Font, r rune) bool {
	if f == nil {
		return false
	}
	index, err := f.GlyphIndex(nil, r)
	return err == nil && index != 0
}

// A pen is a way of writing text.
type pen struct {
	size  vg.Length
	bold  bool
	paint color.Color
}

// A glyph is one character as a reader sees it, ready to be drawn.
type glyph struct {
	text  string
	face  font.Face
	width vg.Length
}

// A label is a line of text that has been escaped and measured.
type label struct {
	glyphs []glyph
	width  vg.Length
	paint  color.Color
}

// typeset escapes and measures text. If it is wider than maxWidth, an ellipsis
// replaces its middle, since IDs tend to differ at their ends.
func (c *canvas) typeset(text string, p pen, maxWidth vg.Length) label {
	l := label{paint: p.paint}
	for characters := uniseg.NewGraphemes(output.Escape(text)); characters.Next(); {
		g := c.glyph(characters.Str(), p)
		l.glyphs = append(l.glyphs, g)
		l.width += g.width
	}
	if c.format == SVG {
		maxWidth *= 0.85 // the viewer may fall back on a wider font
	}
	if l.width <= maxWidth {
		return l
	}
	ellipsis := c.glyph("…", p)
	l.width += ellipsis.width
	head, tail := l.glyphs[:len(l.glyphs)/2], l.glyphs[len(l.glyphs)/2:]
	for l.width > maxWidth && len(tail) > 0 {
		if len(head) >= len(tail) {
			l.width -= head[len(head)-1].width
			head = head[:len(head)-1]
		} else {
			l.width -= tail[0].width
			tail = tail[1:]
		}
	}
	l.glyphs = append(append(head[:len(head):len(head)], ellipsis), tail...)
	return l
}

func (c *canvas) glyph(character string, p pen) glyph {
	face := font.Face{Font: font.Font{Variant: "Sans", Size: p.size}, Face: c.fonts.regular}
	if p.bold {
		face.Face, face.Font.Weight = c.fonts.bold, imagefont.WeightBold
	}
	// A PNG is drawn from left to right, a rune at a time, which would garble Hebrew.
	builtIn := func(r rune) bool { return hasGlyph(face.Face, r) && !unicode.Is(unicode.Hebrew, r) }
	eastAsian := func(r rune) bool { return uniseg.StringWidth(string(r)) == 2 && hasGlyph(eastAsianFont(), r) }
	switch {
	case every(character, builtIn):
	case c.format == SVG:
		return glyph{character, face, p.size * min(1.05, 0.62*vg.Length(uniseg.StringWidth(character)))}
	case c.format == PNG && every(character, eastAsian):
		face.Face = eastAsianFont()
	default:
		c.lacksGlyphs = true
		character = strings.Trim(strconv.QuoteToASCII(character), `"`)
	}
	return glyph{character, face, face.Width(character)}
}

func every(text string, holds func(rune) bool) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return !holds(r) })
}

// place draws a label around a point.
func (c *canvas) place(l label, centre vg.Point) {
	if len(l.glyphs) == 0 {
		return
	}
	c.SetColor(l.paint)
	first := l.glyphs[0].face
	at := vg.Point{X: centre.X, Y: centre.Y - 0.35*first.Font.Size}
	if c.format == SVG {
		var text strings.Builder
		for _, g := range l.glyphs {
			text.WriteString(g.text)
		}
		c.FillString(first, at, text.String())
		return
	}
	at.X -= l.width / 2
	for _, g := range l.glyphs {
		c.FillString(g.face, at, g.text)
		at.X += g.width
	}
}

// write draws a short text of our own around a point.
func (c *canvas) write(text string, p pen, centre vg.Point) {
	c.place(c.typeset(text, p, panelWidth), centre)
}
