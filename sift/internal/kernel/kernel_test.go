package kernel

import (
	"encoding/binary"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// eachCase runs a check on lengths round every size of block, with the data
// against a guard at either end.
func eachCase(t *testing.T, check func(t *testing.T, random *rand.Rand, n int, atStart bool)) {
	eachVersion(t, func(t *testing.T) {
		random := rand.New(rand.NewPCG(1, 2))
		for _, n := range []int{1, 2, 7, 8, 9, 15, 16, 17, 31, 32, 33, 63, 64, 65, 127, 128, 129, 255, 256, 257, 600} {
			check(t, random, n, true)
			check(t, random, n, false)
		}
	})
}

// pixels returns values from a few levels, so that ties and extremes are common, or from all.
func pixels(t *testing.T, random *rand.Rand, n int, atStart bool) []int16 {
	values, step := guarded[int16](t, n, atStart), []int{1, MaxValue / 2, 2 * MaxValue}[random.IntN(3)]
	for i := range values {
		values[i] = int16(random.IntN(2*MaxValue/step+1)*step - MaxValue)
	}
	return values
}

func TestConvolveIsARoundedSum(t *testing.T) {
	eachCase(t, func(t *testing.T, random *rand.Rand, n int, atStart bool) {
		const reach = 40
		src, dst := pixels(t, random, n+reach, atStart), guarded[int16](t, n, atStart)
		taps := make([]Tap, 2+2*random.IntN(6))
		taps[0] = Tap{0, reach, One / 2}
		for i := 1; i < len(taps); i++ {
			taps[i] = Tap{random.Int32N(reach), random.Int32N(reach), int16(random.IntN(One / 2 / len(taps)))}
			taps[0].Weight -= taps[i].Weight
		}
		Convolve(dst, src, taps)
		for i, got := range dst {
			want := 0.0
			for _, tap := range taps {
				want += (float64(src[i+int(tap.A)]) + float64(src[i+int(tap.B)])) * float64(tap.Weight) / One
			}
			if float64(got) != math.Floor(want+0.5) {
				t.Fatalf("value %d of %d is %d, want %v rounded", i, n, got, want)
			}
		}
	})
}

func TestPeaksAreTheExtremesOfTheirSquares(t *testing.T) {
	eachCase(t, func(t *testing.T, random *rand.Rand, n int, atStart bool) {
		stride, threshold := n+2+random.IntN(3), int16(random.IntN(3)*MaxValue/2)
		lower, upper := pixels(t, random, 2*stride+n+2, atStart), pixels(t, random, 2*stride+n+2, atStart)
		var want []int32
		for i := range n {
			var square []int16
			for j := range 9 {
				at := i + j/3*stride + j%3
				square = append(square, upper[at]-lower[at])
			}
			if c := square[4]; c > threshold && c == slices.Max(square) || c < -threshold && c == slices.Min(square) {
				want = append(want, int32(i))
			}
		}
		found := guarded[int32](t, n, atStart)
		if got := found[:Peaks(found, lower, upper, stride, threshold)]; !slices.Equal(got, want) {
			t.Fatalf("among %d got %v, want %v", n, got, want)
		}
	})
}

// A scene is an image with spans that touch both of its ends, some of whose
// samples lie outside the window.
type scene struct {
	image  []int16
	stride int
	spans  []Span
	window Window
}

func newScene(t *testing.T, random *rand.Rand, n int, atStart bool) scene {
	between := func(low, high int) float32 { return float32(low*1000+random.IntN((high-low)*1000)) / 1000 }
	s := scene{stride: 2*n + 1, window: Window{between(0, 2) / float32(n), between(-2, 0) / float32(n), between(0, 1) / 4, between(0, 1)}}
	for row := 1; row <= 3; row++ {
		s.spans = append(s.spans, Span{int32(row * s.stride), int32(n), between(-3, 1), between(-1, 3)})
	}
	s.image = pixels(t, random, 4*s.stride+2*n+Slack-2, atStart)
	return s
}

func TestSamplesAreWeightedGradients(t *testing.T) {
	var samples Samples
	eachCase(t, func(t *testing.T, random *rand.Rand, n int, atStart bool) {
		s := newScene(t, random, n, atStart)
		if samples.Take(s.image, s.stride, s.spans, s.window); samples.Len != 3*n {
			t.Fatalf("got %d samples, want %d", samples.Len, 3*n)
		}
		for i := range samples.Len {
			span, step := s.spans[i/n], i%n
			at := func(offset int) float64 { return float64(s.image[int(span.Start)+2*step+offset]) }
			right, up := at(1)-at(-1), at(-s.stride)-at(s.stride)
			u, v := float64(span.U+float32(step)*s.window.StepU), float64(span.V+float32(step)*s.window.StepV)
			size := math.Hypot(right, up)
			weight := size * math.Exp(-float64(s.window.Falloff)*(u*u+v*v))
			turns := math.Atan2(up, right)/(2*math.Pi) + float64(s.window.Turns)
			switch got := float64(samples.Turns[i]); {
			case !(math.Hypot(float64(samples.U[i])-u, float64(samples.V[i])-v) < 1e-5):
				t.Fatalf("sample %d is at %v, %v, want %v, %v", i, samples.U[i], samples.V[i], u, v)
			case !(math.Abs(float64(samples.Weight[i])-weight) <= 0.002*size):
				t.Fatalf("sample %d weighs %v, want %v", i, samples.Weight[i], weight)
			case !(got >= 0 && got < 1 && math.Abs(math.Remainder(got-turns, 1)) < 0.04/360):
				t.Fatalf("sample %d is at %v turns, want %v", i, got, turns)
			}
		}
	})
}

func TestHistogramsAreTrilinear(t *testing.T) {
	var samples Samples
	tent := func(gap float64) float64 { return max(0, 1-math.Abs(gap)) }
	eachCase(t, func(t *testing.T, random *rand.Rand, n int, atStart bool) {
		s := newScene(t, random, n, atStart)
		samples.Take(s.image, s.stride, s.spans, s.window)
		var got [128]float32
		samples.Histograms(&got)
		for bin := range got {
			var want, total float64
			for i, weight := range samples.Weight[:samples.Len] {
				total += float64(weight)
				want += float64(weight) * tent(float64(samples.V[i])+1.5-float64(bin/32)) * tent(float64(samples.U[i])+1.5-float64(bin/8%4)) *
					tent(math.Remainder(8*float64(samples.Turns[i])-float64(bin%8), 8))
			}
			if !(math.Abs(float64(got[bin])-want) <= 2e-5*total) {
				t.Fatalf("bin %d from %d samples is %v, want %v", bin, samples.Len, got[bin], want)
			}
		}
	})
}

// The tests above show that the values are right. This one shows that every
// version rounds them alike, on every kind of processor.
func TestEveryVersionGivesTheSameBits(t *testing.T) {
	eachVersion(t, func(t *testing.T) {
		var samples Samples
		var histograms [128]float32
		random, sum := rand.New(rand.NewPCG(3, 4)), crc32.NewIEEE()
		for n := 100; n > 0; n-- {
			s := newScene(t, random, n, false)
			samples.Take(s.image, s.stride, s.spans, s.window)
			samples.Histograms(&histograms)
			for _, values := range [][]float32{samples.U[:3*n], samples.V[:3*n], samples.Weight[:3*n], samples.Turns[:3*n], histograms[:]} {
				if err := binary.Write(sum, binary.LittleEndian, values); err != nil {
					t.Fatal(err)
				}
			}
		}
		if got, want := sum.Sum32(), uint32(0xd6b2f5d8); got != want {
			t.Errorf("the checksum is %#x, want %#x", got, want)
		}
	})
}

func TestNoSpansGiveEmptyHistograms(t *testing.T) {
	eachVersion(t, func(t *testing.T) {
		var samples Samples
		s := newScene(t, rand.New(rand.NewPCG(5, 6)), 20, false)
		samples.Take(s.image, s.stride, s.spans, s.window)
		samples.Take(s.image, s.stride, nil, s.window)
		got := [128]float32{1}
		if samples.Histograms(&got); got != [128]float32{} {
			t.Errorf("got %v", got)
		}
	})
}

func TestWhatIsOutOfBoundsNeverReachesTheAssembly(t *testing.T) {
	values := make([]int16, 10000)
	take := func(spans ...Span) func() {
		return func() { new(Samples).Take(values[:9000], 100, spans, Window{}) }
	}
	for name, call := range map[string]func(){
		"a tap past the end":   func() { Convolve(make([]int16, 200), values[:200], []Tap{{}, {B: 1}}) },
		"a tap before it":      func() { Convolve(make([]int16, 200), values[1:], []Tap{{A: -1}, {}}) },
		"an odd tap":           func() { Convolve(make([]int16, 200), values, make([]Tap, 3)) },
		"no taps":              func() { Convolve(make([]int16, 200), values, nil) },
		"a short layer":        func() { Peaks(make([]int32, 32), values, values[:101], 34, 0) },
		"a span in row 0":      take(Span{Start: 99, Count: 1}),
		"a span without slack": take(Span{Start: 8900 - Slack + 1, Count: 1}),
		"an empty span":        take(Span{Start: 100}),
		"too many samples":     take(Span{Start: 100, Count: maxSamples}, Span{Start: 100, Count: 1}),
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("it did not panic")
				}
			}()
			call()
		})
	}
}
