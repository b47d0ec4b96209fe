// Package kernel holds the inner loops of SIFT. Each has a version in plain Go,
// and may have others in assembly that give the same bits. The build tag purego
// leaves those out.
//
// The exported functions check their bounds, so that the assembly need not.
package kernel

import "math"

const (
	// MaxValue bounds the size of a pixel, so that the sum or difference of two fits 16 bits.
	MaxValue = 255 * 64
	// One is the weight of a [Tap] that would leave a sum as it is.
	One = 1 << weightBits
	// Slack is how many values [Samples.Take] may read beyond those that it uses.
	Slack = 2 * lanes

	// Side is the number of cells along a descriptor's side.
	Side = 4
	// Reach is how far from a descriptor's centre a sample can count, in cells.
	Reach = (Side + 1) / 2.0

	weightBits = 15
	lanes      = 8 // the samples in a vector
	bins       = 8 // of a cell
	// A descriptor's window is at most 56 pixels wide, and half of them are sampled.
	maxSamples = 1800
)

// A Tap is the sum of the values at two offsets, with a weight.
type Tap struct {
	A, B   int32
	Weight int16
}

// Convolve sets dst[i] to the rounded total of the taps, with their offsets
// counted from src[i]. There must be an even number of taps, whose weights are not
// negative and add up to at most One/2. The slices must not overlap.
func Convolve(dst, src []int16, taps []Tap) {
	_ = taps[(len(taps)-1)|1]
	for _, tap := range taps {
		_, _ = src[tap.A:len(src):len(src)][:len(dst)], src[tap.B:len(src):len(src)][:len(dst)]
	}
	convolve(dst, src, taps)
}

// Peaks looks at upper minus lower, in the len(found) squares of 3×3 values whose
// top left corners begin the slices. It lists in order those whose centre is above
// threshold and the greatest, or below -threshold and the least, ties included.
// It returns how many there are.
func Peaks(found []int32, lower, upper []int16, stride int, threshold int16) int {
	last := 2*stride + len(found) + 1
	_, _, _ = lower[stride], lower[last], upper[last]
	return peaks(found, lower, upper, stride, threshold)
}

// A Span is Count samples along a row, at every second pixel.
type Span struct {
	Start, Count int32
	U, V         float32 // the first sample's place in the window
}

// A Window is the frame in which samples are seen.
type Window struct {
	StepU, StepV float32 // from one sample of a span to the next
	Falloff      float32 // a sample counts exp(-Falloff (u² + v²)) times, where the exponent is above -10
	Turns        float32 // the clockwise angle of the u axis, from 0 to 1
}

// Samples are the gradients in a window.
type Samples struct {
	U, V   [maxSamples + lanes]float32
	Weight [maxSamples + lanes]float32 // the gradient's size, times the window's falloff
	Turns  [maxSamples + lanes]float32 // its angle, anticlockwise from the u axis, from 0 to 1
	Len    int

	corners corners
}

// Take replaces the samples with those in some spans of an image.
func (s *Samples) Take(image []int16, stride int, spans []Span, w Window) {
	s.Len = 0
	for _, span := range spans {
		start, count := int(span.Start), int(span.Count)
		if s.Len += count; count < 1 || s.Len > maxSamples || stride < 1 || start < stride || start+2*count+stride+Slack-2 > len(image) {
			panic("sift: a span is out of range")
		}
	}
	gradients(s, image, stride, spans, w.StepU, w.StepV)
	polar(s, w.Falloff, w.Turns)
}

// corners has an entry for each box between the centres of two rows of cells, two
// columns and two bins. A sample lies in one box, and is shared among its eight
// corners, which lie together so that one instruction can add to them all. Bits 2,
// 1 and 0 of a corner's index are set for the later row, column and bin.
//
// A corner holds its total or the negative of it, whichever was quicker to find.
type corners [Side + 1][Side + 1][bins][8]float32

// Histograms shares each sample among the nearest cells and bins, by trilinear
// interpolation. The window's unit must be the width of a cell.
func (s *Samples) Histograms(dst *[Side * Side * bins]float32) {
	_ = s.U[:maxSamples][:s.Len:maxSamples]
	s.corners = corners{}
	spread(s, &s.corners)
	for row := range Side {
		for column := range Side {
			a, b := &s.corners[row+1][column+1], &s.corners[row+1][column]
			c, d := &s.corners[row][column+1], &s.corners[row][column]
			cell := dst[(row*Side+column)*bins:][:bins]
			for bin := range bins {
				before := (bin - 1) & (bins - 1)
				cell[bin] = abs((b[bin][2] - a[bin][0]) + (c[bin][4] - d[bin][6]) +
					((a[before][1] - b[before][3]) + (d[before][7] - c[before][5])))
			}
		}
	}
}

func abs(x float32) float32 { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }
