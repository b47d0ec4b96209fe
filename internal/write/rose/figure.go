// Package rose draws measures as rose diagrams, in which area shows mass, and
// writes them as SVG or PNG, or as scenes for a browser to show.
//
// It draws on gonum/plot's canvases and leaves out the plot package itself,
// which parses a dozen fonts whenever a program starts.
package rose

import (
	"bytes"
	"fmt"
	"image/color"
	"io"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/lcotdb/lcotdb/imagehist"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/record"
)

// A Style says how the measures of one figure are drawn.
type Style struct {
	Space *lcot.Space // tells axial and multi-cell measures from plain ones
	Unit  lcot.Unit   // of the labels; hours get a clock face, a week its days and a year its months
	// Mathematical puts zero on the right and runs anticlockwise. Otherwise
	// zero is up and angles run clockwise.
	Mathematical bool
	Hues         bool // angles are hues, and petals take their colours
}

// StyleOf returns how the records of a database with these settings are drawn.
func StyleOf(space *lcot.Space, settings record.Settings) Style {
	feature, err := imagehist.ParseFeature(settings.Feature)
	return Style{Space: space, Unit: settings.Unit, Hues: err == nil && feature.Kind == imagehist.Hue}
}

// A Format is a kind of picture file.
type Format int

// The formats.
const (
	SVG Format = iota
	PNG
	// BuiltInPNG is a PNG that reads no font of the system's, for a server that must read no file.
	BuiltInPNG
)

// FormatOf returns the format that a file's name asks for.
func FormatOf(name string) (Format, error) {
	switch strings.ToLower(filepath.Ext(name)) {
	case ".svg":
		return SVG, nil
	case ".png":
		return PNG, nil
	}
	return 0, fmt.Errorf("the name of a picture must end in .svg or .png, and %q does not", name)
}

// A Figure is a picture that is ready to be written. It keeps the slices that
// it was made from, and is safe for concurrent use while they are unchanged.
type Figure struct {
	size vg.Point
	draw func(*canvas)
}

// Write writes the figure. An SVG leaves fonts to its viewer. A PNG shows a
// character that it cannot draw by its code, such as \u0639, and lacksGlyphs
// reports whether that happened.
func (f Figure) Write(w io.Writer, format Format) (lacksGlyphs bool, err error) {
	c := &canvas{fonts: builtInFonts(), format: format}
	if format == SVG {
		return false, f.writeSVG(w, c)
	}
	const dotsPerInch = 180
	png := vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(f.size.X, f.size.Y), vgimg.UseDPI(dotsPerInch))}
	c.Canvas = png
	f.draw(c)
	_, err = png.WriteTo(w)
	return c.lacksGlyphs, err
}

func (f Figure) writeSVG(w io.Writer, c *canvas) error {
	svg := vgsvg.New(f.size.X, f.size.Y)
	c.Canvas = svg
	c.fill(paper, vg.Rectangle{Max: f.size}.Path())
	f.draw(c)
	var document bytes.Buffer
	if _, err := svg.WriteTo(&document); err != nil {
		return err
	}
	// vgsvg names a single font and cannot centre text, so patch the style of each
	// text element. No label can match, since the quotes in labels are escaped.
	const written = `style="font-family:Liberation Sans;`
	const wanted = `style="text-anchor:middle;font-family:Liberation Sans,Arial,Helvetica,sans-serif;`
	_, err := w.Write(bytes.ReplaceAll(document.Bytes(), []byte(written), []byte(wanted)))
	return err
}

// The palette. Blue and orange stay apart for colour-blind readers.
var (
	paper    = color.NRGBA{0xff, 0xff, 0xff, 0xff}
	dialFace = color.NRGBA{0xf6, 0xf8, 0xfa, 0xff}
	gridLine = color.NRGBA{0xdc, 0xe1, 0xe7, 0xff}
	rimLine  = color.NRGBA{0xa9, 0xb3, 0xbe, 0xff}
	softInk  = color.NRGBA{0x62, 0x6d, 0x7a, 0xff}
	ink      = color.NRGBA{0x1d, 0x27, 0x33, 0xff}
	blue     = color.NRGBA{0x35, 0x7d, 0xb8, 0xff}
	orange   = color.NRGBA{0xe8, 0x82, 0x2e, 0xff}
)

// A canvas adds coloured shapes and fitted text to one of gonum's.
type canvas struct {
	vg.Canvas
	format      Format
	fonts       *fonts
	lacksGlyphs bool
}

func (c *canvas) fill(paint color.Color, path vg.Path) {
	c.SetColor(paint)
	c.Fill(path)
}

func (c *canvas) stroke(paint color.Color, width vg.Length, path vg.Path) {
	c.SetColor(paint)
	c.SetLineWidth(width)
	c.Stroke(path)
}

func line(from, to vg.Point) vg.Path {
	var path vg.Path
	path.Move(from)
	path.Line(to)
	return path
}
