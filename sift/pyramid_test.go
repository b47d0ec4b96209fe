package sift

import (
	"image"
	"math"
	"math/rand/v2"
	"runtime"
	"testing"
)

func noise(width, height int) *image.Gray {
	img, random := image.NewGray(image.Rect(0, 0, width, height)), rand.New(rand.NewPCG(1, 2))
	for i := range img.Pix {
		img.Pix[i] = uint8(random.Uint32())
	}
	return img
}

func TestShrinkingAveragesByArea(t *testing.T) {
	img := noise(37, 23)
	for _, size := range []image.Point{{37, 23}, {36, 23}, {37, 22}, {20, 12}, {5, 3}, {1, 1}} {
		var got plane
		got.resize(size)
		if err := shrink(t.Context(), got, img); err != nil {
			t.Fatal(err)
		}
		// Cut every pixel into so many parts that each lies in one pixel of the result.
		want := make([]float64, size.X*size.Y)
		for y := range 23 * size.Y {
			for x := range 37 * size.X {
				want[y/23*size.X+x/37] += (float64(img.GrayAt(x/size.X, y/size.Y).Y)*greyLevel - white) / (37 * 23)
			}
		}
		for i := range want {
			if math.Abs(float64(got.values[i])-want[i]) > 0.501 {
				t.Fatalf("at %v, pixel %d is %d, want %v", size, i, got.values[i], want[i])
			}
		}
	}
}

// Each layer is made from the one before, but should be as if blurred in one step.
func TestLayersAreGaussianBlurs(t *testing.T) {
	reflect := func(i, n int) int { return int(math.Abs(math.Remainder(float64(i), float64(2*n-2)))) }
	for _, size := range []image.Point{{6, 6}, {70, 9}, {8, 40}} {
		var p pyramid
		if err := p.start(t.Context(), noise(size.X, size.Y), size); err != nil {
			t.Fatal(err)
		}
		rows := 0
		if err := p.fillOctave(t.Context(), func(int) { rows++ }); err != nil || rows != 2*size.Y {
			t.Fatalf("%d rows of %d were ready: %v", rows, 2*size.Y, err)
		}
		base := p.current[0]
		for layer := 1; layer < layers; layer++ {
			variance := 1.6 * 1.6 * (math.Pow(4, float64(layer)/3) - 1)
			for i := 0; i < base.width*base.height; i += 7 {
				var sum, total float64
				for dy := -24; dy <= 24; dy++ {
					row := base.row(reflect(i/base.width+dy, base.height))
					for dx := -24; dx <= 24; dx++ {
						weight := math.Exp(-float64(dx*dx+dy*dy) / (2 * variance))
						sum, total = sum+weight*float64(row[reflect(i%base.width+dx, base.width)]), total+weight
					}
				}
				if got := float64(p.current[layer].values[i]); math.Abs(got-sum/total) > greyLevel/20 {
					t.Fatalf("at %v, pixel %d of layer %d is %v, want %v", size, i, layer, got, sum/total)
				}
			}
		}
	}
}

func TestTheLargestWindowIsSampledWholeAtAnyAngle(t *testing.T) {
	var e extractor
	var layer plane
	layer.resize(image.Pt(100, 100))
	b := blob{x: 50.3, y: 49.6, sigma: sigmaOf(intervals + 0.6)}
	for degrees := range 360 {
		angle := float64(degrees) * math.Pi / 180
		sin, cos := math.Sincos(angle)
		want := 0
		for y := range layer.height {
			for x := y % 2; x < layer.width; x += 2 {
				dx, dy := float64(x)-b.x, float64(y)-b.y
				if max(math.Abs(dx*cos+dy*sin), math.Abs(dy*cos-dx*sin)) < 7.5*b.sigma {
					want++
				}
			}
		}
		if e.describe(new([128]uint8), layer, b, angle); e.samples.Len != want {
			t.Errorf("at %d°, got %d samples, want %d", degrees, e.samples.Len, want)
		}
	}
}

func TestMemoryFollowsTheWorkingSizeAndIsReused(t *testing.T) {
	img, working := noise(2000, 1500), image.Pt(400, 300)
	var e extractor
	for _, limit := range []uint64{60, 1} { // bytes for each working pixel
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		if err := e.findBlobs(t.Context(), img, working); err != nil {
			t.Fatal(err)
		}
		runtime.ReadMemStats(&after)
		if got := (after.TotalAlloc - before.TotalAlloc) / uint64(working.X*working.Y); got > limit {
			t.Errorf("it allocated %d bytes a pixel, want at most %d", got, limit)
		}
	}
}
