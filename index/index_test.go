package index

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lcotdb/lcotdb/internal/engine/sketch"
)

type found struct {
	distance float64
	row      int
}

func byDistanceThenRow(a, b found) int {
	return cmp.Or(cmp.Compare(a.distance, b.distance), cmp.Compare(a.row, b.row))
}

// nearest keeps the k best visits. With residuals, it ranks by distance less residual.
type nearest struct {
	tree         *Tree
	k            int
	useResiduals bool
	best         []found
	visits       map[int]int
}

func (n *nearest) Reach() float64 {
	if len(n.best) < n.k {
		return math.Inf(1)
	}
	return n.best[n.k-1].distance
}

func (n *nearest) Visit(slot int, squared uint64) bool {
	n.visits[slot]++
	f := found{math.Sqrt(float64(squared)), n.tree.Row(slot)}
	if n.useResiduals {
		f.distance = max(0, f.distance-n.tree.Radius(slot))
	}
	at, _ := slices.BinarySearchFunc(n.best, f, byDistanceThenRow)
	n.best = slices.Insert(n.best, at, f)
	n.best = n.best[:min(n.k, len(n.best))]
	return at < n.k
}

func circularDistance(a, b []uint16) float64 {
	var sum float64
	for i := range a {
		d := math.Abs(float64(a[i]) - float64(b[i]))
		d = min(d, 65536-d)
		sum += d * d
	}
	return math.Sqrt(sum)
}

// A maker makes up one vector.
type maker func(random *rand.Rand, width int) []uint16

func filled(width int, coordinate func(i int) uint16) []uint16 {
	vector := make([]uint16, width)
	for i := range vector {
		vector[i] = coordinate(i)
	}
	return vector
}

var makers = map[string]maker{
	"uniform": func(r *rand.Rand, width int) []uint16 {
		return filled(width, func(int) uint16 { return uint16(r.Uint32()) })
	},
	"smooth": func(r *rand.Rand, width int) []uint16 {
		level, size, phase := r.Uint32(), 20000*r.Float64(), 7*r.Float64()
		return filled(width, func(i int) uint16 { return uint16(level) + uint16(int(size*math.Sin(phase+float64(i)/9))) })
	},
	"tight across zero": func(r *rand.Rand, width int) []uint16 {
		return filled(width, func(int) uint16 { return uint16(r.IntN(5) - 2) })
	},
	"antipodal": func(r *rand.Rand, width int) []uint16 {
		bits := r.Uint32() & 31
		return filled(width, func(i int) uint16 { return uint16(bits>>(i%5)) << 15 })
	},
	"descriptors": func(r *rand.Rand, width int) []uint16 { // clusters, of which one is a single point
		cluster := r.Uint64N(40)
		centre := rand.New(rand.NewPCG(cluster, 0))
		return filled(width, func(int) uint16 { return uint16(9000 + 900*centre.NormFloat64() + float64(cluster*10)*r.NormFloat64()) })
	},
	"identical": func(_ *rand.Rand, width int) []uint16 { return filled(width, func(int) uint16 { return 77 }) },
}

// Fixtures of this width have no residuals, and so get codes if they are large and varied.
const codedWidth = 72

type fixture struct {
	vectors [][]uint16
	data    [][]byte
	tree    *Tree
}

func newFixture(tb testing.TB, random *rand.Rand, makeVector maker, count, width int, flat bool) fixture {
	tb.Helper()
	f, residuals := fixture{vectors: make([][]uint16, count)}, make([]float64, count)
	for i := range count {
		f.vectors[i], residuals[i] = makeVector(random, width), 3000*math.Pow(random.Float64(), 8)
	}
	if width == codedWidth {
		clear(residuals)
	}
	var err error
	if f.data, err = build(tb.Context(), width, f.vectors, residuals, nil, flat); err != nil {
		tb.Fatal(err)
	}
	if f.tree, err = Open(f.data); err != nil {
		tb.Fatal(err)
	}
	if err := f.tree.Verify(tb.Context()); err != nil {
		tb.Fatal(err)
	}
	for row, vector := range f.vectors {
		slot := f.tree.Slot(row)
		if residual := f.tree.Radius(slot); !slices.Equal(f.tree.AppendVector(nil, slot), vector) || residual < residuals[row] || residual > residuals[row]+64 {
			tb.Fatalf("row %d came back changed", row)
		}
	}
	return f
}

// compareWithScan runs the probes together.
func (f fixture) compareWithScan(t *testing.T, k int, probes []Probe) {
	t.Helper()
	for i := range probes {
		probes[i].Visitor = &nearest{tree: f.tree, k: k, useResiduals: probes[i].UseRadii, visits: map[int]int{}}
	}
	if err := f.tree.Search(t.Context(), probes...); err != nil {
		t.Fatal(err)
	}
	for i, probe := range probes {
		var want []found
		for row, vector := range f.vectors {
			slot, distance := f.tree.Slot(row), circularDistance(probe.Vector, vector)
			if probe.UseRadii {
				distance = max(0, distance-f.tree.Radius(slot))
			}
			if probe.Allowed == nil || probe.Allowed.has(slot) {
				want = append(want, found{distance, row})
			}
		}
		slices.SortFunc(want, byDistanceThenRow)
		got := probe.Visitor.(*nearest)
		if !slices.Equal(got.best, want[:min(k, len(want))]) {
			t.Fatalf("probe %d of %d vectors, k %d: got %v, want %v", i, len(f.vectors), k, got.best, want[:min(k, len(want))])
		}
		for slot, visits := range got.visits {
			if visits > 1 {
				t.Fatalf("slot %d was visited %d times", slot, visits)
			}
		}
	}
}

func TestEverySmallTreeWithEveryK(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for name, makeVector := range makers {
		t.Run(name, func(t *testing.T) {
			for count := range 36 {
				f := newFixture(t, random, makeVector, count, 1+count%9, count == 0 || count%5 == 4)
				for k := 1; k <= count+1; k++ {
					f.compareWithScan(t, k, []Probe{{Vector: makeVector(random, f.tree.Width())}})
				}
			}
		})
	}
}

func TestSearchesEqualAScan(t *testing.T) {
	sizes := []struct{ count, width int }{{256, 64}, {257, 1}, {1100, 4096}, {4097, 33}, {4500, codedWidth}, {9000, 64}, {66000, 3}}
	if testing.Short() {
		sizes = sizes[:5]
	}
	for name, makeVector := range makers {
		t.Run(name, func(t *testing.T) {
			random := rand.New(rand.NewPCG(2, 0))
			for _, size := range sizes {
				if testing.Short() && size.width > 1000 && name != "smooth" { // each takes minutes under emulation
					continue
				}
				f := newFixture(t, random, makeVector, size.count, size.width, false)
				probes := make([]Probe, 9)
				for i := range probes {
					probes[i] = Probe{Vector: makeVector(random, size.width), UseRadii: i%3 == 1}
					if share := []float64{0.5, 0.02, 0.001, 0, 1, 1, 1, 1, 1}[i]; share < 1 {
						probes[i].Allowed = randomSlots(random, size.count, share)
					}
				}
				probes[8].Vector = f.vectors[0]
				f.compareWithScan(t, 10, probes)
				if size.count < 10000 { // a large batch takes another path through a leaf parent
					f.compareWithScan(t, 3, slices.Repeat(probes, 4))
				}
				for i := range probes {
					f.compareWithScan(t, []int{1, 10, 200}[i%3], probes[i:i+1])
				}
			}
		})
	}
}

// randomSlots also sets bits past the last slot, which a search must ignore.
func randomSlots(random *rand.Rand, count int, share float64) SlotSet {
	set := make(SlotSet, ceilDiv(count, 64))
	for slot := range 64 * len(set) {
		if slot >= count || random.Float64() < share {
			set[slot/64] |= 1 << (slot % 64)
		}
	}
	return set
}

func TestSketchesNeverOverestimate(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 0))
	for _, width := range []int{1, 2, 8, 64, 1000} {
		tree, scratch := newFixture(t, random, makers["smooth"], 300, width, false).tree, make([]int16, 2*width)
		for i := range 3000 {
			// Near pairs leave the least room for rounding.
			a, step := makers["uniform"](random, width), random.IntN(1<<(i%16)+1)
			b := filled(width, func(j int) uint16 { return a[j] + uint16(step) })
			sketchA, sketchB, sum := sketch.Of(a, tree.axes, scratch), sketch.Of(b, tree.axes, scratch), 0.0
			for axis := range sketchA {
				sum += math.Pow(float64(sketchA[axis])-float64(sketchB[axis]), 2)
			}
			if got, most := math.Sqrt(sum), sketch.Reach(circularDistance(a, b), tree.gain); got > most {
				t.Fatalf("width %d: sketches are %v apart, and the bound is %v", width, got, most)
			}
		}
	}
}

func TestVerifyFindsDamageInEverySection(t *testing.T) {
	f := newFixture(t, rand.New(rand.NewPCG(4, 0)), makers["smooth"], 5000, 16, false)
	tree := f.tree
	for name, section := range map[string][]byte{
		"axes": tree.axes, "boxes": tree.boxes, "shells": tree.shells, "sketches": tree.blocks[0].sketches,
		"vectors": tree.blocks[0].vectors, "rows": tree.rows, "slots": tree.slots, "residuals": tree.residuals, "maxResiduals": tree.maxResiduals, "duplicates": tree.duplicates,
	} {
		saved := slices.Clone(section)
		for i := range section {
			section[i] = map[bool]byte{true: 0, false: 0x7f}[name == "maxResiduals"]
		}
		if err := tree.Verify(t.Context()); !errors.Is(err, ErrMalformed) {
			t.Errorf("wrong %s gave %v", name, err)
		}
		copy(section, saved)
	}
}

func TestRefusals(t *testing.T) {
	f := newFixture(t, rand.New(rand.NewPCG(5, 0)), makers["uniform"], 600, 8, false)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Build(cancelled, 8, f.vectors, make([]float64, 600), nil); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled build gave %v", err)
	}
	probe := Probe{Vector: f.vectors[0], Visitor: &nearest{tree: f.tree, k: 1, visits: map[int]int{}}}
	if err := f.tree.Search(cancelled, probe); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled search gave %v", err)
	}
	if _, err := Build(t.Context(), 9, f.vectors, make([]float64, 600), nil); err == nil {
		t.Error("vectors of the wrong width were taken")
	}
	if probe.Vector = probe.Vector[1:]; f.tree.Search(t.Context(), probe) == nil {
		t.Error("a probe of the wrong width was taken")
	}
	if _, err := Open([][]byte{f.data[0][1:]}); !errors.Is(err, ErrMalformed) {
		t.Errorf("a short tree gave %v", err)
	}
}

// Whatever the bytes, a search ends and stays in range; and if they pass Verify,
// it is right.
func FuzzTree(f *testing.F) {
	random := rand.New(rand.NewPCG(6, 0))
	f.Add(newFixture(f, random, makers["smooth"], 5, 3, true).data[0])
	f.Add(newFixture(f, random, makers["smooth"], 270, 2, false).data[0])
	f.Fuzz(func(t *testing.T, data []byte) {
		tree, err := Open([][]byte{data})
		if err != nil {
			return
		}
		query := filled(tree.Width(), func(i int) uint16 { return uint16(9999 * i) })
		probes := []Probe{{Vector: query}, {Vector: query, UseRadii: true}}
		if tree.Verify(t.Context()) == nil {
			intact := fixture{tree: tree}
			for row := range tree.Len() {
				intact.vectors = append(intact.vectors, tree.AppendVector(nil, tree.Slot(row)))
			}
			intact.compareWithScan(t, 3, probes)
			return
		}
		for _, probe := range probes {
			probe.Visitor = &nearest{tree: tree, k: 3, visits: map[int]int{}}
			if err := tree.Search(t.Context(), probe); err != nil {
				t.Fatal(err)
			}
		}
	})
}
