package vecfile

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
)

const siftSide, siftBins = 4, 8

// UseLowesBins makes the Reader of an Oxford file reverse the bins of its SIFT
// descriptors if the first few hundred clearly have them the other way round from
// Lowe's, and reports whether they do. The format leaves the order open: hesaff uses
// VLFeat's, while scripts write OpenCV's. It must be called before Next.
func (r *Reader) UseLowesBins() bool {
	if r.width != siftLength {
		return false
	}
	_, _ = r.in.peek(2 * bufferSize) // a short file is fine, and Next reports any fault
	sample := fmt.Appendf(nil, "%d %d\n%s", r.width, r.rows, r.in.buf[r.in.next:][:min(2*bufferSize, len(r.in.buf)-r.in.next)])
	rows, err := NewReader(bytes.NewReader(sample), Oxford, -1)
	if err != nil {
		return false
	}
	votes := 0
	for row, err := rows.Next(); err == nil; row, err = rows.Next() {
		votes += cmp.Compare(handedness(row), 0)
	}
	r.reversed = float64(-votes) > 3*math.Sqrt(float64(rows.done)) // three standard deviations of chance
	return r.reversed
}

// handedness is positive for about four in five descriptors in Lowe's order, and
// reversing the bins negates it. An edge runs on at right angles to its gradient, so
// the bins at 45° and 225° agree best between cells on a falling diagonal, and those
// at 135° and 315° between cells on a rising one.
func handedness(descriptor []float64) (sum float64) {
	for row := range siftSide - 1 {
		for column := range siftSide - 1 {
			above := descriptor[(row*siftSide+column)*siftBins:]
			below := above[siftSide*siftBins:]
			for bin, sign := 1, 1.0; bin < siftBins; bin, sign = bin+2, -sign {
				sum += sign * (above[bin]*below[siftBins+bin] - above[siftBins+bin]*below[bin])
			}
		}
	}
	return sum
}
