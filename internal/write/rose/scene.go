package rose

import (
	"fmt"
	"image/color"
	"math"
	"strconv"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"

	"github.com/lcotdb/lcotdb/lcot"
)

// A Scene is a drawing as data, from which a browser makes an SVG. Its shapes name
// their colours, so that a style sheet can choose them. As in SVG, y grows downwards.
type Scene struct {
	ViewBox string  `json:"view_box"`
	Shapes  []Shape `json:"shapes"`
}

// A Shape is a path, or a text that is centred on X with its baseline at Y.
type Shape struct {
	Path   string  `json:"path,omitempty"`
	Fill   string  `json:"fill,omitempty"` // a name in the palette, or #rrggbb
	Stroke string  `json:"stroke,omitempty"`
	Width  float64 `json:"width,omitempty"` // of the stroke
	Text   string  `json:"text,omitempty"`
	Size   float64 `json:"size,omitempty"`
	X      float64 `json:"x,omitempty"`
	Y      float64 `json:"y,omitempty"`
}

// cardRadius is smaller than the radius on a sheet, so that labels stay legible
// in a grid on a screen.
const cardRadius = 60

// Scene draws a measure as a sheet does.
func (s Style) Scene(m lcot.Measure) Scene {
	d, viewBox := s.sceneDial(cardRadius)
	return Scene{viewBox, shapesOf(func(c *canvas) { d.drawRose(c, m, blue) })}
}

// SceneOver draws a measure over a query that has been rotated, both on one scale.
func (s Style) SceneOver(m, query lcot.Measure, rotation lcot.Angle) Scene {
	d, viewBox := s.sceneDial(cardRadius)
	return Scene{viewBox, shapesOf(func(c *canvas) { d.drawOver(c, m, query, rotation) })}
}

// Glyph returns the outline of a measure's petals, within 10 of the origin.
func (s Style) Glyph(m lcot.Measure) string {
	d, cells := dial{Style: s, radius: 10}, s.petalsOf(m)
	full := peakOf(cells)
	var path vg.Path
	for i, p := range cells {
		path = append(path, d.cell(i).outline(p, full)...)
	}
	return pathData(path)
}

// sceneDial returns a dial around the origin, and a box that also holds its
// labels. Cells have no labels, and take their room.
func (s Style) sceneDial(radius vg.Length) (d dial, viewBox string) {
	halfWidth, halfHeight := radius+27, radius+16
	if s.hasCells() {
		radius = halfHeight - 3
	}
	return dial{Style: s, radius: radius}, fmt.Sprint(-halfWidth, -halfHeight, 2*halfWidth, 2*halfHeight)
}

// shapesOf returns what draw puts on a canvas.
func shapesOf(draw func(*canvas)) []Shape {
	r := &recorder{shapes: []Shape{}}
	draw(&canvas{Canvas: r, format: SVG, fonts: builtInFonts()})
	return r.shapes
}

// A recorder has those methods of a vg.Canvas that a canvas calls.
type recorder struct {
	vg.Canvas
	paint  string
	width  vg.Length
	shapes []Shape
}

var paintNames = map[color.Color]string{
	paper: "paper", dialFace: "face", gridLine: "grid", rimLine: "rim", softInk: "soft-ink", ink: "ink",
	blue: "record", orange: "query", translucent(orange): "query-wash",
}

func paintName(paint color.Color) string {
	if name, ok := paintNames[paint]; ok {
		return name
	}
	r, g, b, _ := paint.RGBA()
	return fmt.Sprintf("#%02x%02x%02x", r>>8, g>>8, b>>8)
}

func (r *recorder) SetColor(paint color.Color)   { r.paint = paintName(paint) }
func (r *recorder) SetLineWidth(width vg.Length) { r.width = width }

func (r *recorder) Fill(path vg.Path) {
	r.shapes = append(r.shapes, Shape{Path: pathData(path), Fill: r.paint})
}

// Stroke adds to the last shape if that filled the same path.
func (r *recorder) Stroke(path vg.Path) {
	data := pathData(path)
	if n := len(r.shapes); n == 0 || r.shapes[n-1].Path != data || r.shapes[n-1].Stroke != "" {
		r.shapes = append(r.shapes, Shape{Path: data})
	}
	last := &r.shapes[len(r.shapes)-1]
	last.Stroke, last.Width = r.paint, rounded(r.width)
}

func (r *recorder) FillString(face font.Face, at vg.Point, text string) {
	r.shapes = append(r.shapes, Shape{Text: text, Fill: r.paint, Size: rounded(face.Font.Size), X: rounded(at.X), Y: rounded(-at.Y)})
}

// rounded keeps two decimals, and turns -0 into 0.
func rounded(x vg.Length) float64 { return math.Round(100*float64(x))/100 + 0 }

// pathData writes a path in SVG's syntax. Each arc must start where the path stands.
func pathData(path vg.Path) string {
	var data []byte
	add := func(command byte, numbers ...vg.Length) {
		separator := command
		for _, x := range numbers {
			data = strconv.AppendFloat(append(data, separator), rounded(x), 'f', -1, 64)
			separator = ' '
		}
	}
	for _, step := range path {
		switch step.Type {
		case vg.MoveComp:
			add('M', step.Pos.X, -step.Pos.Y)
		case vg.LineComp:
			add('L', step.Pos.X, -step.Pos.Y)
		case vg.CloseComp:
			data = append(data, 'Z')
		case vg.ArcComp:
			// SVG finds an arc's centre from its ends, which is precise only for short arcs.
			pieces, clockwise := math.Ceil(math.Abs(step.Angle)/(2*math.Pi/3)-1e-9), vg.Length(0)
			if step.Angle < 0 {
				clockwise = 1
			}
			for i := 1.0; i <= pieces; i++ {
				sin, cos := math.Sincos(step.Start + step.Angle*i/pieces)
				add('A', step.Radius, step.Radius, 0, 0, clockwise, step.Pos.X+step.Radius*vg.Length(cos), -step.Pos.Y-step.Radius*vg.Length(sin))
			}
		}
	}
	return string(data)
}
