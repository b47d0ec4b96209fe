package kernel

import "math"

// Go may fuse a multiplication with an addition, and round only once. Here every
// product that is added to anything is first converted, which forbids that.

func convolveGo(dst, src []int16, taps []Tap) {
	var buffer [256]int32
	for start := 0; start < len(dst); start += len(buffer) {
		totals := buffer[:min(len(buffer), len(dst)-start)]
		clear(totals)
		for t := 0; t < len(taps); t += 2 {
			addTaps(totals, src[start:], taps[t], taps[t+1])
		}
		for i, total := range totals {
			dst[start+i] = int16((total + One/2) >> weightBits)
		}
	}
}

func addTaps(totals []int32, src []int16, p, q Tap) {
	n := len(totals)
	a, b, c, d := src[p.A:][:n], src[p.B:][:n], src[q.A:][:n], src[q.B:][:n]
	first, second := int32(p.Weight), int32(q.Weight)
	for i := range totals {
		totals[i] += first*(int32(a[i])+int32(b[i])) + second*(int32(c[i])+int32(d[i]))
	}
}

func peaksGo(found []int32, lower, upper []int16, stride int, threshold int16) int {
	n := 0
	around := [...]int{stride, stride + 2, 1, 2*stride + 1, 0, 2, 2 * stride, 2*stride + 2}
squares:
	for i := range found {
		centre, sign := upper[i+stride+1]-lower[i+stride+1], int16(1)
		if centre < 0 {
			centre, sign = -centre, -1
		}
		if centre <= threshold {
			continue
		}
		for _, offset := range &around {
			if sign*(upper[i+offset]-lower[i+offset]) > centre {
				continue squares
			}
		}
		found[n] = int32(i)
		n++
	}
	return n
}

// gradientsGo leaves each gradient's rightward part in Weight, and its upward part in Turns.
func gradientsGo(s *Samples, image []int16, stride int, spans []Span, stepU, stepV float32) {
	n := 0
	for _, span := range spans {
		for i := range int(span.Count) {
			at := int(span.Start) + 2*i
			s.Weight[n], s.Turns[n] = float32(image[at+1]-image[at-1]), float32(image[at-stride]-image[at+stride])
			s.U[n], s.V[n] = span.U+float32(float32(i)*stepU), span.V+float32(float32(i)*stepV)
			n++
		}
	}
}

// The arctangent of t from 0 to 1 is t (atan1 + atan3 t² + atan5 t⁴) turns, to within 0.04°.
const (
	atan1 = 0.995354 / (2 * math.Pi)
	atan3 = -0.288679 / (2 * math.Pi)
	atan5 = 0.079331 / (2 * math.Pi)
)

// polarGo turns the parts of each gradient into its weight and angle.
func polarGo(s *Samples, falloff, turns float32) {
	falloff /= 16
	for i := range s.Len {
		x, y, u, v := s.Weight[i], s.Turns[i], s.U[i], s.V[i]

		// exp(-16 t) is three terms of the series for exp(-t), squared four times.
		t := float32((float32(u*u) + float32(v*v)) * falloff)
		weight := float32((float32(t*0.5)-1)*t) + 1
		for range 4 {
			weight *= weight
		}
		s.Weight[i] = weight * float32(math.Sqrt(float64(float32(x*x)+float32(y*y))))

		// The parts are whole numbers, so a floor of 1 changes only 0/0.
		tangent := min(abs(x), abs(y)) / max(abs(x), abs(y), 1)
		square := tangent * tangent
		angle := float32((float32((float32(square*atan5)+atan3)*square) + atan1) * tangent)
		angle = reflectIf(abs(x)-abs(y), 0.25, angle)
		angle = reflectIf(x, 0.5, angle)
		angle = reflectIf(y, 1, angle) + turns
		s.Turns[i] = angle - float32(int32(angle))
	}
}

// reflectIf returns whole - part if test is negative, and otherwise part. It does
// not branch, as the signs of gradients are hard to predict.
func reflectIf(test, whole, part float32) float32 {
	mask := uint32(int32(math.Float32bits(test)) >> 31)
	return abs(math.Float32frombits(math.Float32bits(whole)&mask) - part)
}

// lastPlace is just inside the far edge of the last box.
const lastPlace = Side + 1 - 1.0/(1<<16)

func spreadGo(s *Samples, dst *corners) {
	for i := range s.Len {
		v, u, angle := min(max(s.V[i]+Reach, 0), lastPlace), min(max(s.U[i]+Reach, 0), lastPlace), float32(s.Turns[i]*bins)
		row, column, bin := int32(v), int32(u), int32(angle)
		v, u, angle = v-float32(row), u-float32(column), angle-float32(bin)
		box := &dst[row][column][bin&(bins-1)]
		early, late := s.Weight[i]*(v-1), s.Weight[i]*v
		for j, share := range [...]float32{early * (u - 1), early * u, late * (u - 1), late * u} {
			box[2*j] += float32(share * (angle - 1))
			box[2*j+1] += float32(share * angle)
		}
	}
}
