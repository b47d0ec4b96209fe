package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"unsafe"
)

// A placement copies a routine's two arguments to where a test wants them.
type placement struct{ point, stored func([]byte) []byte }

// atOffset returns a copy of data that starts offset bytes into a cache line,
// between bytes that would change a result if they were counted.
func atOffset(offset int) func([]byte) []byte {
	return func(data []byte) []byte {
		buffer := slices.Repeat([]byte{0x5a}, len(data)+4*64)
		start := 64 + int(-uintptr(unsafe.Pointer(&buffer[0]))%64) + offset
		return buffer[start:][:copy(buffer[start:], data):len(data)]
	}
}

func placeValues[T int16 | uint16](values []T, put func([]byte) []byte) []T {
	placed := unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(put(encode(values))))), len(values))
	copy(placed, values) // in the machine's byte order
	return placed
}

// checkAll compares every routine, and its pure-Go version, with the naive answer.
func checkAll(t *testing.T, random *rand.Rand, fill filling, n int, p placement) {
	t.Helper()
	checkScan(t, draw[uint16](random, fill, n), draw[uint16](random, fill, 3*n), p)
	point := placeValues(draw[int16](random, fill, n), p.point)

	block := draw[int16](random, fill, n/2*RowBytes/2)
	stored := p.stored(encode(block))
	checkSquares(t, "points", point, stored, naiveSums(point, block, 1, squaredGap), points, pointsGo)
	checkProject(t, point, stored, naiveSums(point, block, 1, product))

	block = draw[int16](random, fill, n/2*RowBytes)
	checkSquares(t, "Boxes", point, p.stored(encode(block)), naiveSums(point, block, 2, squaredGap), Boxes, boxesGo)
}

func checkScan(t *testing.T, query, rows []uint16, p placement) {
	t.Helper()
	n := len(query)
	query = placeValues(query, p.point)
	if n == 0 {
		if offset, _ := Scan(query, p.stored([]byte{1, 2}), math.MaxUint64); offset >= 0 || Distance(query, nil) != 0 {
			t.Fatal("an empty query found a row, or has a distance")
		}
		return
	}
	var distances []uint64
	limits := []uint64{0, 1 << 63, math.MaxUint64}
	for row := range slices.Chunk(rows, n) {
		want := naiveDistance(query, row)
		distances, limits = append(distances, want), append(limits, want-1, want, want+1)
		if got, pure, to := Distance(query, row), distanceGo(query, row), DistanceTo(query, p.stored(encode(row))); got != want || pure != want || to != want {
			t.Fatalf("length %d: Distance gives %d, pure Go %d and DistanceTo %d; want %d", n, got, pure, to, want)
		}
	}
	stored := p.stored(encode(rows))
	for _, limit := range limits {
		wantOffset, wantSquared := -1, uint64(0)
		if i := slices.IndexFunc(distances, func(d uint64) bool { return d <= limit }); i >= 0 {
			wantOffset, wantSquared = 2*n*i, distances[i]
		}
		for i, routine := range []func([]uint16, []byte, uint64) (int, uint64){Scan, scanGo} {
			if offset, squared := routine(query, stored, limit); offset != wantOffset || squared != wantSquared {
				t.Fatalf("Scan%s, length %d, limit %d: got %d at %d, want %d at %d", suffixes[i], n, limit, squared, offset, wantSquared, wantOffset)
			}
		}
	}
	picks, squares := []uint8{2, 0, 2, 1}, make([]uint64, 4)
	Distances(query, stored, picks, squares)
	PrefetchRows(stored, 2*n, picks)
	for i, pick := range picks {
		if squares[i] != distances[pick] {
			t.Fatalf("Distances, length %d: got %v for the rows %v of %v", n, squares, picks, distances)
		}
	}
	if offset, _ := Scan(query, p.stored(encode(rows)[:2*n-1]), math.MaxUint64); offset >= 0 {
		t.Fatalf("length %d: Scan took a row that lacks its last byte", n)
	}
}

// suffixes tell a routine from its pure-Go version in a message.
var suffixes = []string{"", " in pure Go"}

type squaresRoutine func(point []int16, block []byte, limit uint32, squares *[Lanes]uint32) uint16

func checkSquares(t *testing.T, name string, point []int16, block []byte, want [Lanes]uint32, routines ...squaresRoutine) {
	t.Helper()
	edge := want[len(point)%Lanes]
	for _, limit := range []uint32{0, edge - 1, edge, edge + 1, math.MaxInt32, math.MaxInt32 + 1, math.MaxUint32} {
		var wantMask uint16
		for _, sum := range slices.Backward(want[:]) {
			if wantMask *= 2; sum <= limit {
				wantMask++
			}
		}
		for i, routine := range routines {
			got := [Lanes]uint32{1, Lanes - 1: 1} // to be overwritten, not added to
			if mask := routine(point, block, limit, &got); got != want || mask != wantMask {
				t.Fatalf("%s%s, length %d, limit %d:\ngot  %016b %v\nwant %016b %v", name, suffixes[i], len(point), limit, mask, got, wantMask, want)
			}
		}
	}
}

func checkProject(t *testing.T, point []int16, block []byte, want [Lanes]uint32) {
	t.Helper()
	for i, routine := range []func([]int16, []byte, *[Lanes]int32){Project, projectGo} {
		got := [Lanes]int32{1, Lanes - 1: 1}
		routine(point, block, &got)
		if !slices.EqualFunc(got[:], want[:], func(a int32, b uint32) bool { return uint32(a) == b }) {
			t.Fatalf("Project%s, length %d:\ngot  %v\nwant %v, as int32", suffixes[i], len(point), got, want)
		}
	}
}

func TestEveryLength(t *testing.T) {
	eachVersion(t, func(t *testing.T, random *rand.Rand) {
		for _, n := range lengths() {
			for _, fill := range fillings {
				checkAll(t, random, fill, n, placement{atOffset(2 * random.IntN(32)), atOffset(random.IntN(64))})
			}
		}
	})
}

func TestEveryAlignment(t *testing.T) {
	eachVersion(t, func(t *testing.T, random *rand.Rand) {
		for offset := range 64 {
			for _, n := range []int{2, 15, 16, 17, 32, 33, 64, 144} {
				checkAll(t, random, anyValue, n, placement{atOffset(2 * (offset % 32)), atOffset(offset)})
			}
		}
	})
}

// Two antipodal squares make 2^31, which a signed 32-bit sum gets wrong, and four make 2^32.
func TestAntipodes(t *testing.T) {
	eachVersion(t, func(t *testing.T, random *rand.Rand) {
		for _, n := range lengths() {
			a := draw[uint16](random, anyValue, n)
			b := slices.Clone(a)
			for i := range b {
				b[i] += 0x8000
			}
			if got, want := Distance(a, b), uint64(n)<<30; got != want {
				t.Fatalf("length %d: got %d, want %d", n, got, want)
			}
		}
	})
}

func TestScanFindsARowAnywhere(t *testing.T) {
	const count = 40
	eachVersion(t, func(t *testing.T, random *rand.Rand) {
		for _, n := range []int{7, 16, 23, 64, 144} {
			rows := draw[uint16](random, anyValue, count*n)
			for i := range count {
				if offset, squared := Scan(rows[i*n:][:n], encode(rows), 0); offset != 2*n*i || squared != 0 {
					t.Fatalf("length %d: found row %d at offset %d and distance %d", n, i, offset, squared)
				}
			}
		}
	})
}

// The assembly trusts its lengths, so the exported functions must check them.
func TestShortDataPanics(t *testing.T) {
	vector, point := make([]uint16, 32), make([]int16, 4)
	short := &Blocks{Data: make([]byte, 2*BlockBytes-1), Chosen: 0b10}
	for name, call := range map[string]func(){
		"Distance":      func() { Distance(vector, make([]uint16, 31)) },
		"DistanceTo":    func() { DistanceTo(vector, make([]byte, 63)) },
		"Sketches":      func() { Sketches(new(Sketch), short, short, 0, new(Results)) },
		"Codes":         func() { Codes(new(Code), short, short, 0, new(Results)) },
		"Distances":     func() { Distances(vector, make([]byte, 3*64-1), []uint8{2, 0}, make([]uint64, 2)) },
		"CodeDistances": func() { CodeDistances(new(Code), make([]byte, 3*CodeBytes-1), []uint8{2, 0}, make([]uint32, 2)) },
		"ApplySieves":   func() { ApplySieves([]*Sieve{{}}, make([]byte, Lanes*BlockBytes-1), make([]uint16, 1)) },
		"Boxes":         func() { Boxes(point, make([]byte, 4*RowBytes-1), 0, new([Lanes]uint32)) },
		"Project":       func() { Project(point, make([]byte, 2*RowBytes-1), new([Lanes]int32)) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("it read past the end")
				}
			}()
			call()
		})
	}
}

func TestSettersLayOutWhatTheRoutinesRead(t *testing.T) {
	const n = 6
	eachVersion(t, func(t *testing.T, random *rand.Rand) {
		byLane, byCoordinate := make([]byte, n/2*RowBytes), make([]byte, n/2*RowBytes)
		lanes := slices.Collect(slices.Chunk(draw[int16](random, anyValue, Lanes*n), n))
		for lane, point := range lanes {
			SetLane(byLane, RowBytes, lane, point)
			for i, x := range point {
				if Set(byCoordinate, RowBytes, lane, i, x); Get(byLane, RowBytes, lane, i) != x {
					t.Fatalf("Get does not return coordinate %d of lane %d", i, lane)
				}
			}
		}
		for lane, point := range lanes {
			if mask := points(point, byCoordinate, 0, new([Lanes]uint32)); mask != 1<<lane {
				t.Errorf("lane %d is found in %016b", lane, mask)
			}
		}
	})
}

func TestArgumentsStayOnTheStack(t *testing.T) {
	eachVersion(t, func(t *testing.T, _ *rand.Rand) {
		allocations := testing.AllocsPerRun(10, func() {
			vector, point, data := make([]uint16, 16), make([]int16, 2), make([]byte, 2*RowBytes)
			Distance(vector, vector)
			Scan(vector, data, 0)
			Sketches(new(Sketch), &Blocks{}, &Blocks{}, 0, new(Results))
			Codes(new(Code), &Blocks{}, &Blocks{}, 0, new(Results))
			Distances(vector, data, []uint8{1}, make([]uint64, 1))
			Boxes(point, data, 0, new([Lanes]uint32))
			Project(point, data, new([Lanes]int32))
			Prefetch(data)
			PrefetchVector(vector)
		})
		if allocations != 0 {
			t.Errorf("%g allocations", allocations)
		}
	})
}
