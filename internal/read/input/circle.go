package input

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lcotdb/lcotdb/internal/read/vecfile"
	"github.com/lcotdb/lcotdb/internal/values/scalar"
	"github.com/lcotdb/lcotdb/lcot"
)

// A circle says how numbers become measures. Its angles are all in its unit.
type circle struct {
	unit     lcot.Unit
	axial    bool
	bins     int // for observations; 0 keeps them exact
	centered bool
}

func (c circle) period() float64 {
	if c.axial {
		return float64(c.unit) / 2
	}
	return float64(c.unit)
}

// reduce brings x into [0, period) before any division, so that -170 and 190
// become the very same angle.
func reduce(x, period float64) float64 {
	if x > 0 && x < period {
		return x
	}
	if x = math.Mod(x, period); x < 0 {
		x += period
	}
	if x == 0 || x >= period {
		return 0 // and never -0
	}
	return x
}

// checkRange refuses an angle beyond one turn, which is nearly always a code
// for a missing value.
func (c circle) checkRange(x float64) error {
	if limit := float64(c.unit); math.Abs(x) <= limit || c.unit == lcot.Radians && math.Abs(x) <= 6.3 { // 2π, rounded up
		return nil
	}
	text := strconv.FormatFloat(x, 'g', -1, 64)
	return fmt.Errorf("the angle %s is beyond one full turn (%.6g); if it marks a missing value, add --missing=%s, and otherwise check --unit", text, float64(c.unit), text)
}

// firstEdge is where n bins without labels begin.
func (c circle) firstEdge(n int) lcot.Angle {
	if !c.centered || n == 0 {
		return 0
	}
	return c.unit.Direction(-c.period() / float64(n) / 2)
}

// A tally gathers observations, in memory that follows the distinct angles or bins.
type tally struct {
	bins  []float64
	atoms map[uint64]float64 // by the angle's bits, which hash faster than a float

	observations float64 // NaN or 0 if unknown
}

func (t *tally) isWeightless() bool {
	isPositive := func(weight float64) bool { return weight > 0 }
	return !slices.ContainsFunc(t.bins, isPositive) && !slices.ContainsFunc(slices.Collect(maps.Values(t.atoms)), isPositive)
}

var errTooManyAngles = errors.New("a record has more distinct angles than the limit of 1,048,576 (2^20); bin them with --bins")

func (c circle) add(t *tally, x, weight float64) error {
	period := c.period()
	x = reduce(x, period)
	if c.bins == 0 {
		if t.atoms == nil {
			t.atoms = map[uint64]float64{}
		}
		if t.atoms[math.Float64bits(x)] += weight; len(t.atoms) > lcot.MaxPoints {
			return errTooManyAngles
		}
		return nil
	}
	if t.bins == nil {
		t.bins = make([]float64, c.bins)
	}
	// An angle on an edge belongs to the bin above, however it was rounded.
	place := float64(x/period*float64(c.bins)) + 1e-9
	if c.centered {
		place += 0.5
	}
	bin := int(place)
	if bin >= c.bins {
		bin = 0
	}
	t.bins[bin] += weight
	return nil
}

func (c circle) measure(t *tally) (lcot.Measure, error) {
	if t.bins != nil {
		m, err := lcot.HistogramFrom(c.firstEdge(c.bins), t.bins)
		return counted(m, t.observations), err
	}
	angles, weights := make([]lcot.Angle, 0, len(t.atoms)), make([]float64, 0, len(t.atoms))
	for bits, weight := range t.atoms {
		angles, weights = append(angles, c.unit.Direction(math.Float64frombits(bits))), append(weights, weight)
	}
	m, err := lcot.Atoms(angles, weights)
	return counted(m, t.observations), err
}

// histogram makes a measure of a row of bins without labels, which it may change.
func (r *Reader) histogram(weights []float64) (lcot.Measure, error) {
	return r.histogramFrom(r.firstEdge(len(weights)), weights)
}

// firstEdge is where a row of n bins without labels begins.
func (r *Reader) firstEdge(n int) lcot.Angle {
	return r.circle.firstEdge(n / max(r.opts.Settings.Cells, 1))
}

func (r *Reader) histogramFrom(firstEdge lcot.Angle, weights []float64) (lcot.Measure, error) {
	cells := max(r.opts.Settings.Cells, 1)
	if len(weights)%cells != 0 {
		return lcot.Measure{}, fmt.Errorf("%d bins do not divide into %d cells; if a column is no bin, name it with --id or --meta", len(weights), cells)
	}
	if r.opts.ReverseBins && len(weights) > 0 {
		vecfile.ReverseBins(weights, len(weights)/cells)
	}
	if r.opts.Bins != 0 && len(weights) != cells*r.opts.Bins && !r.keptOwnBins {
		r.keptOwnBins = true
		r.Report.warnf("--bins", "it gathers observations, so records that are already histograms kept their own bins")
	}
	if len(weights) == 128 && cells == 1 {
		r.Report.LikeSIFT = true
	}
	return lcot.HistogramFrom(firstEdge, weights)
}

// Histogram reads a typed list of bins, such as "3,0,1,8".
func (r *Reader) Histogram(list string) (lcot.Measure, error) {
	var weights []float64
	for _, item := range splitList(list) {
		weight, err := scalar.PointOnly.Number(item)
		if err != nil {
			return lcot.Measure{}, err
		}
		weights = append(weights, weight)
	}
	return r.histogram(weights)
}

// Angles reads a typed list of observations, such as "350,NNE,23:30".
func (r *Reader) Angles(list string) (lcot.Measure, error) {
	var observations tally
	for _, item := range splitList(list) {
		angle, err := r.circle.typedAngle(item)
		if err != nil {
			return lcot.Measure{}, err
		}
		x := angle.In(float64(r.circle.unit))
		if r.circle.checkRange(x) != nil {
			return lcot.Measure{}, fmt.Errorf("the angle %s is beyond one full turn (%.6g); leave it out, or check --unit", item, float64(r.circle.unit))
		}
		if err := r.circle.add(&observations, x, 1); err != nil {
			return lcot.Measure{}, err
		}
	}
	return r.circle.measure(&observations)
}

// splitList cuts at commas or, if there are none, at spaces between numbers.
func splitList(list string) (items [][]byte) {
	list = strings.Trim(list, "[] ")
	texts := strings.Split(list, ",")
	if len(texts) == 1 && strings.Trim(list, "0123456789.+-eE \t") == "" {
		texts = strings.Fields(list)
	}
	for _, text := range texts {
		items = append(items, scalar.Trim([]byte(text)))
	}
	return items
}
