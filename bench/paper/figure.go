package main

import (
	"bytes"
	"image/color"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	canvas "gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/lcotdb/lcotdb/lcot"
)

// palette is Okabe and Ito's, whose colours stay distinct for colour-blind readers.
var palette = []color.Color{
	color.RGBA{0, 114, 178, 255}, color.RGBA{213, 94, 0, 255}, color.RGBA{0, 158, 115, 255},
	color.RGBA{204, 121, 167, 255}, color.RGBA{230, 159, 0, 255}, color.RGBA{86, 180, 233, 255},
}

func newPanel(title string) *plot.Plot {
	panel := plot.New()
	panel.Title.Text = title
	panel.Legend.Top, panel.Legend.Left = true, true
	panel.Legend.TextStyle.Font.Size, panel.Legend.Padding = 10, 2
	return panel
}

func newLine(points plotter.XYs, ink color.Color) *plotter.Line {
	return &plotter.Line{XYs: points, LineStyle: canvas.LineStyle{Color: ink, Width: 1.2}}
}

func densityPanel(title string) *plot.Plot {
	panel := newPanel(title)
	panel.X.Tick.Marker = plot.ConstantTicks{{Value: 0, Label: "0°"}, {Value: 90}, {Value: 180, Label: "180°"}, {Value: 270}, {Value: 360, Label: "360°"}}
	panel.X.Min, panel.X.Max = 0, 360
	panel.HideY()
	return panel
}

func (l lab) densityLine(m lcot.Measure, ink color.Color) *plotter.Line {
	var points plotter.XYs
	for i, share := range l.shares(m, resolution) {
		points = append(points, plotter.XY{X: (float64(i) + 0.5) * 360 / resolution, Y: share})
	}
	return newLine(points, ink)
}

// mapPanel scatters groups of points on a square, with one scale for both axes.
func mapPanel(title string, groups []plotter.XYs) *plot.Plot {
	panel := newPanel(title)
	for i, points := range slices.Backward(groups) {
		panel.Add(&plotter.Scatter{XYs: points, GlyphStyle: canvas.GlyphStyle{Color: palette[i], Radius: 2.2, Shape: canvas.CircleGlyph{}}})
	}
	halfWidth := 0.56 * max(panel.X.Max-panel.X.Min, panel.Y.Max-panel.Y.Min)
	for _, axis := range []*plot.Axis{&panel.X, &panel.Y} {
		middle := (axis.Min + axis.Max) / 2
		axis.Min, axis.Max = middle-halfWidth, middle+halfWidth
	}
	panel.HideAxes()
	return panel
}

// logPanel has logarithmic axes, and times from 1 µs to 100 s.
func logPanel(title, xName string, xs []int) *plot.Plot {
	panel := newPanel(title)
	var xTicks, yTicks plot.ConstantTicks
	for _, x := range xs {
		xTicks = append(xTicks, plot.Tick{Value: float64(x), Label: strconv.Itoa(x)})
	}
	for i, label := range []string{"1 µs", "", "100 µs", "", "10 ms", "", "1 s", "", "100 s"} {
		yTicks = append(yTicks, plot.Tick{Value: math.Pow10(i - 6), Label: label})
	}
	panel.X.Label.Text, panel.X.Scale, panel.X.Tick.Marker = xName, plot.LogScale{}, xTicks
	panel.Y.Min, panel.Y.Max, panel.Y.Scale, panel.Y.Tick.Marker = 1e-6, 100, plot.LogScale{}, yTicks
	return panel
}

// save draws panels side by side into paper-NAME.png.
func (l lab) save(name string, panels []*plot.Plot) error {
	const width, height, margin = 13 * vg.Inch, 2.8 * vg.Inch, 6
	picture := vgimg.New(width, height)
	tiles := canvas.Tiles{Rows: 1, Cols: len(panels), PadX: 2 * margin, PadTop: margin, PadBottom: margin, PadLeft: margin, PadRight: margin}
	for i, panel := range panels {
		panel.Draw(tiles.At(canvas.New(picture), i, 0))
	}
	var file bytes.Buffer
	if _, err := (vgimg.PngCanvas{Canvas: picture}).WriteTo(&file); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(l.folder, "paper-"+name+".png"), file.Bytes(), 0o644)
}
