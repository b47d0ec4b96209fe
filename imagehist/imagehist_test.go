package imagehist_test

import (
	"errors"
	"fmt"
	"image"
	"image/color"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/lcotdb/lcotdb/imagehist"
	"github.com/lcotdb/lcotdb/lcot"
)

var (
	hue         = imagehist.Feature{Kind: imagehist.Hue}
	orientation = imagehist.Feature{Kind: imagehist.Orientation}

	red    = color.NRGBA{R: 255, A: 255}
	green  = color.NRGBA{G: 255, A: 255}
	blue   = color.NRGBA{B: 255, A: 255}
	yellow = color.NRGBA{R: 255, G: 255, A: 255}
)

func paint(width, height int, at func(x, y int) color.Color) *image.NRGBA64 {
	img := image.NewNRGBA64(image.Rect(0, 0, width, height))
	for y := range height {
		for x := range width {
			img.Set(x, y, at(x, y))
		}
	}
	return img
}

// stripes repeats colors along the rows, each for a number of pixels.
func stripes(side, each int, colors ...color.Color) *image.NRGBA64 {
	return paint(side, side, func(x, _ int) color.Color { return colors[x/each%len(colors)] })
}

func weightsOf(t *testing.T, f imagehist.Feature, img image.Image) []float64 {
	t.Helper()
	m, err := f.Measure(img)
	if err != nil {
		t.Fatal(err)
	}
	return m.Weights()
}

// direction returns the mean direction of bins, in degrees.
func direction(bins []float64) float64 {
	var sum complex128
	for i, weight := range bins {
		sum += cmplx.Rect(weight, 2*math.Pi*(float64(i)+0.5)/float64(len(bins)))
	}
	return cmplx.Phase(sum) * 180 / math.Pi
}

func wantDirection(t *testing.T, bins []float64, want, tolerance float64) {
	t.Helper()
	if got := direction(bins); math.Abs(math.Remainder(got-want, 360)) > tolerance {
		t.Errorf("mean direction %.2f°, want %.2f°", got, want)
	}
}

func TestHueIsTheAngleOnTheColorWheel(t *testing.T) {
	for want, c := range map[float64]color.NRGBA{
		0: red, 20: {250, 150, 100, 255}, 60: yellow, 100: {50, 150, 0, 255}, 150: {0, 200, 100, 255},
		220: {30, 60, 120, 255}, 270: {100, 0, 200, 255}, 354: {200, 0, 20, 255},
	} {
		wantDirection(t, weightsOf(t, hue, stripes(50, 1, c)), want, 0.05)
	}
}

func TestHueWeighsChromaAndOpacity(t *testing.T) {
	want := cmplx.Phase(1+cmplx.Rect(0.2, 2*math.Pi/3)) * 180 / math.Pi
	for _, weakGreen := range []color.NRGBA{{0, 51, 0, 255}, {204, 255, 204, 255}, {0, 255, 0, 51}} {
		wantDirection(t, weightsOf(t, hue, stripes(100, 50, red, weakGreen)), want, 0.01)
	}
}

func TestGreyIsSharedAmongAllBins(t *testing.T) {
	weights := weightsOf(t, hue, stripes(48, 24, red, color.White))
	if got, want := weights[18]/floats.Sum(weights), 0.05/36/1.05; math.Abs(got-want) > 1e-12 {
		t.Errorf("the bin opposite red holds %v of the mass, want %v", got, want)
	}
}

func TestOrientationPointsTowardsTheLight(t *testing.T) {
	for want := 0.0; want < 360; want += 25 {
		sin, cos := math.Sincos(want * math.Pi / 180)
		ramp := paint(300, 200, func(x, y int) color.Color {
			return color.Gray16{Y: uint16(32000 + 80*(cos*float64(x)+sin*float64(y)))}
		})
		wantDirection(t, weightsOf(t, orientation, ramp), want, 0.5)
	}
}

func TestOrientationWeighsTheGradient(t *testing.T) {
	weights := weightsOf(t, orientation, stripes(90, 30, color.Gray{0}, color.Gray{240}, color.Gray{160}))
	if got := (weights[35] + weights[0]) / (weights[17] + weights[18]); math.Abs(got-3) > 1e-9 {
		t.Errorf("a rise of 240 weighs %v times a fall of 80, want 3", got)
	}
}

func TestRotationBy90DegreesShiftsTheBins(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	img := paint(301, 173, func(int, int) color.Color { return color.Gray{uint8(rng.IntN(256))} })
	clockwise := paint(173, 301, func(x, y int) color.Color { return img.At(y, 172-x) })
	before, after := weightsOf(t, orientation, img), weightsOf(t, orientation, clockwise)
	if want := slices.Concat(before[27:], before[:27]); !floats.EqualApprox(after, want, 1e-6) {
		t.Errorf("got %v, want %v", after, want)
	}
}

func TestTransparencyHidesColorsAndKeepsOutlines(t *testing.T) {
	for _, f := range []imagehist.Feature{hue, orientation} {
		plain := weightsOf(t, f, stripes(200, 70, red, color.Transparent))
		if hiding := weightsOf(t, f, stripes(200, 70, red, color.NRGBA{G: 255, B: 90})); !slices.Equal(plain, hiding) {
			t.Errorf("%v: a transparent color changed %v to %v", f, plain, hiding)
		}
	}
	wantDirection(t, weightsOf(t, orientation, stripes(40, 20, color.Black, color.Transparent)), 0, 1e-6)
	wantDirection(t, weightsOf(t, orientation, stripes(40, 20, color.White, color.Transparent)), 180, 1e-6)
}

func TestBlankImages(t *testing.T) {
	tests := []struct {
		feature imagehist.Feature
		img     image.Image
		want    error
	}{
		{hue, stripes(333, 7, color.Black, color.Gray{90}, color.NRGBA{100, 101, 100, 255}), imagehist.ErrNoColor},
		{hue, stripes(9, 1, color.NRGBA{R: 255}), imagehist.ErrNoColor},
		{hue, image.NewGray(image.Rectangle{}), imagehist.ErrNoColor},
		{orientation, stripes(333, 1, yellow), imagehist.ErrNoGradient},
		{orientation, stripes(1, 1, red), imagehist.ErrNoGradient},
		// These have detail, though it is too fine for a thumbnail.
		{hue, stripes(96, 1, yellow, blue), nil},
		{orientation, stripes(512, 2, color.Black, color.White), nil},
	}
	for i, test := range tests {
		if _, err := test.feature.Measure(test.img); !errors.Is(err, test.want) {
			t.Errorf("case %d: %v, want %v", i, err, test.want)
		}
	}
}

func TestAnyImageTypeAndOrigin(t *testing.T) {
	part := stripes(60, 30, red, blue).SubImage(image.Rect(30, 10, 60, 50))
	wantDirection(t, weightsOf(t, hue, struct{ image.Image }{part}), 240, 1e-6)
}

func TestFeatureText(t *testing.T) {
	for text, want := range map[string]string{
		"hue":                "hue,grid=1,bins=36",
		"orientation,grid=4": "orientation,grid=4,bins=8",
		"hue,bins=12,grid=2": "hue,grid=2,bins=12",
	} {
		if f, err := imagehist.ParseFeature(text); err != nil || f.String() != want {
			t.Errorf("ParseFeature(%q) = %v, %v; want %s", text, f, err, want)
		}
	}
	for _, text := range []string{"", "tint", "hue,", "hue,grid", "hue,grid=17", "hue,bins=1", "hue,grid=-1", "hue,size=3"} {
		if f, err := imagehist.ParseFeature(text); err == nil {
			t.Errorf("ParseFeature(%q) = %v, want an error", text, f)
		}
	}
}

func FuzzParseFeature(f *testing.F) {
	f.Add("orientation,grid=4,bins=9")
	f.Fuzz(func(t *testing.T, text string) {
		if feature, err := imagehist.ParseFeature(text); err == nil {
			if again, err := imagehist.ParseFeature(feature.String()); again != feature {
				t.Errorf("%v came back as %v, %v", feature, again, err)
			}
		}
	})
}

func ExampleFeature_Measure() {
	feature := imagehist.Feature{Kind: imagehist.Hue}
	var measures []lcot.Measure
	for _, c := range []color.RGBA{{R: 255, A: 255}, {R: 255, B: 255, A: 255}} { // red, magenta
		img := image.NewRGBA(image.Rect(0, 0, 1, 1))
		img.Set(0, 0, c)
		m, _ := feature.Measure(img)
		measures = append(measures, m)
	}
	space, _ := lcot.NewSpace(lcot.Config{Cells: feature.Cells()})
	distance, _ := space.Exact(measures[0], measures[1])
	fmt.Printf("%.0f°\n", distance.Degrees())
	// Output: 60°
}
