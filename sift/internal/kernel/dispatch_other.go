//go:build purego || !amd64

package kernel

func convolve(dst, src []int16, taps []Tap) { convolveGo(dst, src, taps) }

func peaks(found []int32, lower, upper []int16, stride int, threshold int16) int {
	return peaksGo(found, lower, upper, stride, threshold)
}

func gradients(s *Samples, image []int16, stride int, spans []Span, stepU, stepV float32) {
	gradientsGo(s, image, stride, spans, stepU, stepV)
}

func polar(s *Samples, falloff, turns float32) { polarGo(s, falloff, turns) }

func spread(s *Samples, dst *corners) { spreadGo(s, dst) }
