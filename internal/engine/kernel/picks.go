package kernel

import "slices"

// The routines of this file work on some of the rows that lie end to end in a slice, and
// take the numbers of those rows as picks. One call serves them all, so that the waits
// for their memory overlap.

// Distances writes the Distance from query to each picked vector.
func Distances(query []uint16, rows []byte, picks []uint8, squares []uint64) {
	if arePicksInside(rows, 2*len(query), picks) {
		distances(query, rows, picks, squares[:len(picks)])
	}
}

// CodeDistances writes the distance from code to each picked code.
func CodeDistances(code *Code, rows []byte, picks []uint8, squares []uint32) {
	if arePicksInside(rows, CodeBytes, picks) {
		codeDistances(code, rows, picks, squares[:len(picks)])
	}
}

// PrefetchRows is Prefetch for the picked rows, each of size bytes.
func PrefetchRows(rows []byte, size int, picks []uint8) { prefetchRows(rows, size, picks) }

// arePicksInside is false if there are no picks, and panics if one is outside rows.
func arePicksInside(rows []byte, size int, picks []uint8) bool {
	if len(picks) > 0 && len(rows) < 256*size {
		_ = rows[(int(slices.Max(picks))+1)*size-1]
	}
	return len(picks) > 0
}

func distancesOneByOne(query []uint16, rows []byte, picks []uint8, squares []uint64) {
	for i, pick := range picks {
		squares[i] = DistanceTo(query, rows[int(pick)*2*len(query):])
	}
}

func codeDistancesGo(code *Code, rows []byte, picks []uint8, squares []uint32) {
	for i, pick := range picks {
		var sum uint32
		for axis, stored := range (*[CodeBytes]byte)(rows[int(pick)*CodeBytes:]) {
			sum += cappedSquare(code[axis], stored)
		}
		squares[i] = min(sum, MaxCodeDistance)
	}
}
