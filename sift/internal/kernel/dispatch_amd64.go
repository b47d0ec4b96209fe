//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

var useAVX2 = cpu.X86.HasAVX2

func convolve(dst, src []int16, taps []Tap) {
	if useAVX2 && len(dst) >= 64 {
		convolveAVX2(dst, src, taps)
	} else {
		convolveGo(dst, src, taps)
	}
}

func peaks(found []int32, lower, upper []int16, stride int, threshold int16) int {
	if useAVX2 && len(found) >= 16 {
		return peaksAVX2(found, lower, upper, stride, threshold)
	}
	return peaksGo(found, lower, upper, stride, threshold)
}

func gradients(s *Samples, image []int16, stride int, spans []Span, stepU, stepV float32) {
	if useAVX2 {
		gradientsAVX2(s, image, stride, spans, stepU, stepV)
	} else {
		gradientsGo(s, image, stride, spans, stepU, stepV)
	}
}

func polar(s *Samples, falloff, turns float32) {
	if useAVX2 {
		polarAVX2(s, falloff, turns, &polarConstants)
	} else {
		polarGo(s, falloff, turns)
	}
}

func spread(s *Samples, dst *corners) {
	if useAVX2 {
		clear(s.Weight[s.Len:][:lanes]) // the rest of the last vector must add nothing
		spreadAVX2(s, dst, Reach, lastPlace)
	} else {
		spreadGo(s, dst)
	}
}

var polarConstants = [...]float32{1, 0.5, 0.25, atan1, atan3, atan5, 1.0 / 16}

//go:noescape
func convolveAVX2(dst, src []int16, taps []Tap)

//go:noescape
func peaksAVX2(found []int32, lower, upper []int16, stride int, threshold int16) int

//go:noescape
func gradientsAVX2(s *Samples, image []int16, stride int, spans []Span, stepU, stepV float32)

//go:noescape
func polarAVX2(s *Samples, falloff, turns float32, constants *[7]float32)

//go:noescape
func spreadAVX2(s *Samples, dst *corners, reach, last float32)
