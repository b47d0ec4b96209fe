package main

import (
	"cmp"
	"image/color"
	"math"
	"slices"
	"strconv"
	"time"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Blue and orange stay apart for colour-blind readers.
var seriesColors = []color.Color{color.RGBA{0x00, 0x72, 0xb2, 0xff}, color.RGBA{0xd5, 0x5e, 0x00, 0xff}}

// newPlot returns a plot of search times, with both axes logarithmic.
func newPlot(xLabel string, xTicks plot.Ticker) *plot.Plot {
	p := plot.New()
	p.X.Label.Text, p.Y.Label.Text = xLabel, "mean time a search"
	p.X.Scale, p.Y.Scale = plot.LogScale{}, plot.LogScale{}
	p.X.Tick.Marker = xTicks
	p.Y.Tick.Marker = decades(func(nanoseconds float64) string { return time.Duration(nanoseconds).String() })
	p.Legend.Top, p.Legend.Left = true, true
	p.Legend.XOffs, p.Legend.Padding = vg.Points(8), vg.Points(2)
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{0xe0}, color.Gray{0xe0}
	p.Add(grid)
	return p
}

func savePlot(p *plot.Plot, path string) error {
	p.Y.Min, p.Y.Max = math.Pow(10, math.Floor(math.Log10(p.Y.Min))), math.Pow(10, math.Ceil(math.Log10(p.Y.Max)))
	return p.Save(16*vg.Centimeter, 10*vg.Centimeter, path)
}

// plotRecall draws time against recall. The axis is the number of neighbours for each
// one that is missed, which spreads out the recalls near 1.
func plotRecall(path string, ours, hnswlib []peer) error {
	place := func(recall float64) float64 { return 1 / max(1-recall, 1e-4) }
	var ticks plot.ConstantTicks
	for _, recall := range []float64{0.5, 0.8, 0.9, 0.95, 0.99, 0.999} {
		ticks = append(ticks, plot.Tick{Value: place(recall), Label: strconv.FormatFloat(recall, 'f', -1, 64)})
	}
	p := newPlot("recall", ticks)
	for i, peers := range [][]peer{ours, hnswlib} {
		var xys plotter.XYs
		for _, one := range peers {
			xys = append(xys, plotter.XY{X: place(one.recall), Y: float64(one.mean())})
		}
		slices.SortFunc(xys, func(a, b plotter.XY) int { return cmp.Compare(a.X, b.X) })
		if err := addLine(p, []string{"lcotdb, with checks", "hnswlib"}[i], xys, seriesColors[i]); err != nil {
			return err
		}
	}
	p.X.Min, p.X.Max = p.X.Min/1.2, p.X.Max*1.2
	return savePlot(p, path)
}

// plotSeries draws the mean search time against the number of records, the scan's dashed.
func plotSeries(path string, all []series) error {
	p := newPlot("records", decades(countLabel))
	for i, s := range all {
		var scan, search plotter.XYs
		for _, size := range s.sizes {
			scan = append(scan, plotter.XY{X: float64(size.records), Y: float64(size.scan.mean())})
			search = append(search, plotter.XY{X: float64(size.records), Y: float64(size.search.mean())})
		}
		if err := addLine(p, scanName+", "+s.name, scan, seriesColors[i], vg.Points(4), vg.Points(3)); err != nil {
			return err
		}
		if err := addLine(p, "lcotdb, "+s.name, search, seriesColors[i]); err != nil {
			return err
		}
	}
	return savePlot(p, path)
}

func addLine(p *plot.Plot, name string, xys plotter.XYs, ink color.Color, dashes ...vg.Length) error {
	line, points, err := plotter.NewLinePoints(xys)
	if err != nil {
		return err
	}
	line.Color, line.Width, line.Dashes = ink, vg.Points(1.5), dashes
	points.Color, points.Shape = ink, draw.CircleGlyph{}
	p.Add(line, points)
	p.Legend.Add(name, line)
	return nil
}

// decades marks the powers of ten.
func decades(label func(float64) string) plot.TickerFunc {
	return func(low, high float64) (ticks []plot.Tick) {
		for x := 1.0; x <= high; x *= 10 {
			if x >= low {
				ticks = append(ticks, plot.Tick{Value: x, Label: label(x)})
			}
		}
		return ticks
	}
}

func countLabel(count float64) string {
	switch n := int64(count); {
	case n >= 1e6:
		return strconv.FormatInt(n/1e6, 10) + "M"
	case n >= 1e3:
		return strconv.FormatInt(n/1e3, 10) + "k"
	default:
		return strconv.FormatInt(n, 10)
	}
}
