package lcot_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/lcotdb/lcotdb/lcot"
)

const weightOff = 1e-6

// cellSpace embeds descriptors that are given as bare bins.
type cellSpace struct {
	*lcot.Space
	tb testing.TB
}

func newCellSpace(tb testing.TB, config lcot.Config) cellSpace {
	tb.Helper()
	space, err := lcot.NewSpace(config)
	if err != nil {
		tb.Fatal(err)
	}
	return cellSpace{space, tb}
}

func (s cellSpace) measure(bins []float64) lcot.Measure {
	s.tb.Helper()
	m, err := lcot.Histogram(bins)
	if err != nil {
		s.tb.Fatal(err)
	}
	return m
}

func (s cellSpace) embed(m lcot.Measure) lcot.Embedding {
	s.tb.Helper()
	e, err := s.Embed(m)
	if err != nil {
		s.tb.Fatal(err)
	}
	return e
}

func (s cellSpace) between(a, b []float64) float64 {
	s.tb.Helper()
	return s.Distance(s.embed(s.measure(a)), s.embed(s.measure(b))).Turns()
}

// randomDescriptor has empty bins and empty cells, but is never all empty.
func randomDescriptor(rng *rand.Rand, cells, bins int) []float64 {
	descriptor := make([]float64, cells*bins)
	for cell := range slices.Chunk(descriptor, bins) {
		strength := float64(rng.IntN(4))
		for i := range cell {
			cell[i] = math.Floor(strength * rng.ExpFloat64() * rng.ExpFloat64())
		}
	}
	descriptor[rng.IntN(len(descriptor))]++
	return descriptor
}

// shapedCells follows the comment on CellWeights up to the maps.
func shapedCells(descriptor []float64, c lcot.Config) (cells [][]float64, masses []float64) {
	total, bins := 0.0, len(descriptor)/c.Cells
	for _, x := range descriptor {
		total += x
	}
	for raw := range slices.Chunk(descriptor, bins) {
		root := func(x float64) float64 { return math.Sqrt(x / total * float64(len(descriptor))) }
		cell, mass := make([]float64, bins), 0.0
		for i, x := range raw {
			gap := root(x) - (root(raw[(i+1)%bins])+root(raw[(i+bins-1)%bins]))/2
			cell[i] = c.CellWeights.Floor + max(root(slices.Min(raw)), root(x)+c.CellWeights.Sharpen*gap)
			mass += root(x) / float64(bins)
		}
		cells, masses = append(cells, cell), append(masses, mass)
	}
	return cells, masses
}

// cellMapAt evaluates Q(u - α) by walking round the bins.
func cellMapAt(cell []float64, u float64) float64 {
	var total, moment float64
	for i, x := range cell {
		total += x
		moment += x * (float64(i) + 0.5) / float64(len(cell))
	}
	left := (u - (moment/total - 0.5) + 1) * total
	for i := 0; ; i++ {
		if x := cell[i%len(cell)]; left > x {
			left -= x
		} else {
			return (float64(i)+left/x)/float64(len(cell)) - 1
		}
	}
}

func TestCellDistanceFollowsItsDefinition(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	weights := []lcot.CellWeights{{}, {Floor: 0.01, Stretch: 3}, {Mass: 5, Sharpen: 2}}
	for range 300 {
		bins := 1 + rng.IntN(12)
		s := newCellSpace(t, lcot.Config{Cells: 2 + rng.IntN(20), Dims: rng.IntN(20), CellWeights: weights[rng.IntN(3)]})
		c := s.Config()
		a, b := randomDescriptor(rng, c.Cells, bins), randomDescriptor(rng, c.Cells, bins)
		cellsA, massesA := shapedCells(a, c)
		cellsB, massesB := shapedCells(b, c)
		var squares float64
		for i := range c.Cells {
			spans := float64(c.Dims)
			gap := func(j int) float64 {
				return cellMapAt(cellsA[i], float64(j)/spans) - cellMapAt(cellsB[i], float64(j)/spans)
			}
			for j := range c.Dims {
				apart, stretch := (gap(j)+gap(j+1))/2, c.CellWeights.Stretch*(gap(j+1)-gap(j))*spans
				squares += (apart*apart + stretch*stretch) / spans
			}
			mass := c.CellWeights.Mass * (math.Sqrt(massesA[i]) - math.Sqrt(massesB[i]))
			squares += mass * mass
		}
		rounding := s.Step().Turns() * math.Sqrt(float64(s.Width()))
		if got, want := s.between(a, b), math.Sqrt(squares/float64(c.Cells)); math.Abs(got-want) > rounding {
			t.Fatalf("%+v, %d bins: distance %v, want %v ± %v", c, bins, got, want, rounding)
		}
	}
}

func TestCellDistanceIsLCOTWithTheOtherTermsOff(t *testing.T) {
	s := newCellSpace(t, lcot.Config{Cells: 2, Dims: 512, CellWeights: lcot.CellWeights{
		Sharpen: weightOff, Floor: weightOff, Stretch: weightOff, Mass: weightOff,
	}})
	single := newCellSpace(t, lcot.Config{})
	want, err := single.Exact(s.measure([]float64{1, 2, 3, 1}), s.measure([]float64{4, 1, 1, 2}))
	if err != nil {
		t.Fatal(err)
	}
	got := s.between([]float64{1, 4, 9, 1, 16, 1, 1, 4}, []float64{16, 1, 1, 4, 1, 4, 9, 1})
	if math.Abs(got-want.Turns()) > 1e-4 {
		t.Errorf("distance %v, want the LCOT of the roots, %v", got, want.Turns())
	}
}

// Bin-by-bin distances charge the same for a move of any length. Transport must not.
func TestLongerMovesOfAPeakCostMore(t *testing.T) {
	s := newCellSpace(t, lcot.Config{Cells: 16})
	for _, background := range []float64{0, 0.01, 0.1, 0.5} {
		peakAt := func(bin int) []float64 {
			cell := slices.Repeat([]float64{background}, 8)
			cell[bin%8] = 1
			return slices.Repeat(cell, 16)
		}
		for from := range 8 {
			shorter := 0.0
			for move := 1; move <= 4; move++ {
				cost := s.between(peakAt(from), peakAt(from+move))
				if cost <= shorter {
					t.Errorf("on %v, moving %d bins from %d costs %v, and one fewer %v", background, move, from, cost, shorter)
				}
				shorter = cost
			}
		}
	}
}

func TestCellCoordinatesNeverWrap(t *testing.T) {
	extremes := []float64{0, weightOff, 1000}
	rng := rand.New(rand.NewPCG(3, 4))
	pick := func() float64 { return extremes[rng.IntN(len(extremes))] }
	for range 500 {
		s := newCellSpace(t, lcot.Config{
			Cells:       []int{2, 16, 100}[rng.IntN(3)],
			Dims:        rng.IntN(40),
			CellWeights: lcot.CellWeights{Sharpen: pick(), Floor: pick(), Stretch: pick(), Mass: pick()},
		})
		bins := 1 + rng.IntN(40)
		descriptor := make([]float64, s.Config().Cells*bins) // everything lies in one cell
		for range 1 + rng.IntN(2)*rng.IntN(4*bins) {
			descriptor[rng.IntN(bins)] = math.MaxFloat64
		}
		vector := s.embed(s.measure(descriptor).Rotate(lcot.Angle(rng.Float64()))).Vector
		if top := slices.Max(vector); top > 1<<15 {
			t.Fatalf("%+v: a coordinate is %d, past half of its range", s.Config(), top)
		}
	}
}

func TestCellsIgnoreScaleAndShareARotation(t *testing.T) {
	s := newCellSpace(t, lcot.Config{Cells: 2})
	descriptor := []float64{1, 0, 5, 2, 0, 0, 3, 0}
	want := s.embed(s.measure(descriptor).Rotate(lcot.Turn / 4))
	for _, scale := range []float64{1, 0x1p-1070, 0x1p1021} {
		rotated := []float64{2 * scale, scale, 0, 5 * scale, 0, 0, 0, 3 * scale}
		if got := s.embed(s.measure(rotated)); !slices.Equal(got.Vector, want.Vector) {
			t.Errorf("at scale %v the vector is %v, want %v", scale, got.Vector, want.Vector)
		}
	}
}

func TestCellRefusals(t *testing.T) {
	s := newCellSpace(t, lcot.Config{Cells: 16})
	for want, config := range map[string]lcot.Config{
		"4096":      {Cells: 16, Dims: 256},
		"limit":     {Cells: math.MaxInt},
		"Floor":     {Cells: 16, CellWeights: lcot.CellWeights{Floor: -1}},
		"Mass":      {Cells: 16, CellWeights: lcot.CellWeights{Mass: math.NaN()}},
		"reference": {Cells: 16, Reference: s.measure([]float64{1, 2})},
	} {
		if _, err := lcot.NewSpace(config); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("NewSpace(%+v) = %v, want an error that names %s", config, err, want)
		}
	}
	atoms, _ := lcot.Atoms([]lcot.Angle{0}, nil)
	for _, m := range []lcot.Measure{atoms, s.measure(slices.Repeat([]float64{1}, 129))} {
		if err := s.Check(m); !errors.Is(err, lcot.ErrBadMeasure) {
			t.Errorf("Check of %d points = %v, want ErrBadMeasure", m.Len(), err)
		}
	}
}

func TestDefaultDimsShrinkToFitManyCells(t *testing.T) {
	for cells, want := range map[int]int{16: 144, 420: 3780, 1000: 4000, 2048: 4096} {
		if got := newCellSpace(t, lcot.Config{Cells: cells}).Width(); got != want {
			t.Errorf("%d cells take %d coordinates, want %d", cells, got, want)
		}
	}
}

// Files hold these vectors, so they may not change between CPUs or releases.
func TestCellVectorsAreStable(t *testing.T) {
	s := newCellSpace(t, lcot.Config{Cells: 2, Dims: 4})
	got := s.embed(s.measure([]float64{3, 0, 1, 8, 0, 0, 0, 0})).Vector
	if want := []uint16{18744, 20477, 20239, 18312, 7103, 19445, 19445, 19445, 19445, 0}; !slices.Equal(got, want) {
		t.Errorf("vector %#v, want %v", got, want)
	}
}

func BenchmarkEmbedSIFT(b *testing.B) {
	s, rng := newCellSpace(b, lcot.Config{Cells: 16}), rand.New(rand.NewPCG(5, 6))
	measures := make([]lcot.Measure, 1024)
	for i := range measures {
		measures[i] = s.measure(randomDescriptor(rng, 16, 8))
	}
	b.ReportAllocs()
	var e lcot.Embedding
	for i := 0; b.Loop(); i++ {
		if err := s.EmbedInto(&e, measures[i%len(measures)]); err != nil {
			b.Fatal(err)
		}
	}
}
