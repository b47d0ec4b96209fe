package kernel

import (
	"math"
	"math/rand/v2"
	"testing"
)

// A version is one set of the routines, to which use points the dispatch until tb ends.
type version struct {
	name string
	use  func(tb testing.TB)
}

func eachVersion(t *testing.T, test func(t *testing.T, random *rand.Rand)) {
	for _, v := range versions {
		t.Run(v.name, func(t *testing.T) {
			v.use(t)
			test(t, rand.New(rand.NewPCG(1, 2)))
		})
	}
}

// lengths returns every length to 200, and the longest vector there can be.
func lengths() []int {
	all := []int{4096}
	for n := range 201 {
		all = append(all, n)
	}
	return all
}

// A filling draws 16-bit values.
type filling func(*rand.Rand) uint16

func anyValue(random *rand.Rand) uint16 { return uint16(random.Uint32()) }

// smallValue is near zero, on either side, so that sums stay far from wrapping.
func smallValue(random *rand.Rand) uint16 { return uint16(random.IntN(201) - 100) }

// extremeValue makes differences that are antipodal, or saturate, or nearly so.
func extremeValue(random *rand.Rand) uint16 {
	return []uint16{0, 1, 0x7fff, 0x8000, 0x8001, 0xffff}[random.IntN(6)]
}

var fillings = []filling{anyValue, smallValue, extremeValue}

func draw[T int16 | uint16](random *rand.Rand, fill filling, n int) []T {
	values := make([]T, n)
	for i := range values {
		values[i] = T(fill(random))
	}
	return values
}

func encode[T int16 | uint16](values []T) []byte {
	data := make([]byte, 0, 2*len(values))
	for _, x := range values {
		data = append(data, byte(x), byte(x>>8))
	}
	return data
}

// The answers below share nothing with the package. They work in int64, where
// nothing overflows, and on values that were never bytes.

func naiveDistance(a, b []uint16) uint64 {
	var sum int64
	for i := range a {
		gap := int64(max(a[i], b[i])) - int64(min(a[i], b[i]))
		arc := min(gap, 65536-gap)
		sum += arc * arc
	}
	return uint64(sum)
}

// naiveSums adds term(x, low, high) over the coordinates of each lane, modulo 2^32.
// A block has rowsPerPair rows for each pair; with one, low and high are the same.
func naiveSums(point, block []int16, rowsPerPair int, term func(x, low, high int64) int64) (sums [Lanes]uint32) {
	const row = 2 * Lanes
	for lane := range Lanes {
		var sum int64
		for i := range len(point) / 2 * 2 {
			at := i/2*rowsPerPair*row + 2*lane + i%2
			sum += term(int64(point[i]), int64(block[at]), int64(block[at+(rowsPerPair-1)*row]))
		}
		sums[lane] = uint32(sum)
	}
	return sums
}

// squaredGap measures to an interval. One that is inside out is its upper end.
func squaredGap(x, low, high int64) int64 {
	var gap int64
	switch {
	case x > high || low > high:
		gap = x - high
	case x < low:
		gap = x - low
	}
	gap = max(math.MinInt16, min(gap, math.MaxInt16))
	return gap * gap
}

func product(x, y, _ int64) int64 { return x * y }
