package sift_test

import (
	"context"
	"errors"
	"image"
	"image/color"
	"image/color/palette"
	"image/draw"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/lcotdb/lcotdb/internal/testkit/countdown"
	"github.com/lcotdb/lcotdb/sift"
)

// A picture gives the brightness at any place, from 0 to 1.
type picture func(x, y float64) float64

func (p picture) draw(width, height int) *image.Gray16 {
	img := image.NewGray16(image.Rect(0, 0, width, height))
	for y := range height {
		for x := range width {
			img.SetGray16(x, y, color.Gray16{Y: uint16(math.Round(0xffff * min(max(p(float64(x), float64(y)), 0), 1)))})
		}
	}
	return img
}

func spot(x, y, sigma float64) float64 {
	if exponent := (x*x + y*y) / (2 * sigma * sigma); exponent < 12 {
		return math.Exp(-exponent)
	}
	return 0
}

// spots is a picture of many light and dark spots, within 50 pixels of (60, 60).
var spots = func() picture {
	random := rand.New(rand.NewPCG(1, 2))
	var all [150]struct{ x, y, sigma, height float64 }
	for i := range all {
		sin, cos := math.Sincos(2 * math.Pi * random.Float64())
		r, s := 50*math.Sqrt(random.Float64()), &all[i]
		s.x, s.y, s.sigma, s.height = 60+r*cos, 60+r*sin, 1.5+2*random.Float64(), float64(i%2)/2-0.25
	}
	return func(x, y float64) float64 {
		total := 0.5
		for i := range all {
			total += all[i].height * spot(x-all[i].x, y-all[i].y, all[i].sigma)
		}
		return total
	}
}()

func extract(t *testing.T, img image.Image, opts sift.Options) []sift.Keypoint {
	t.Helper()
	keypoints, err := sift.Extract(t.Context(), img, opts)
	if err != nil {
		t.Fatal(err)
	}
	return keypoints
}

func copyInto(dst draw.Image, src image.Image) draw.Image {
	draw.Draw(dst, dst.Bounds(), src, src.Bounds().Min, draw.Src)
	return dst
}

func angleBetween(a, b float64) float64 { return math.Abs(math.Remainder(a-b, 2*math.Pi)) }

func distance(a, b sift.Keypoint) float64 {
	squares := 0.0
	for i := range a.Descriptor {
		gap := float64(a.Descriptor[i]) - float64(b.Descriptor[i])
		squares += gap * gap
	}
	return math.Sqrt(squares)
}

// shareFound returns the share of wanted keypoints that have a like one in got:
// in place, scale, angle and descriptor.
func shareFound(got, wanted []sift.Keypoint) float64 {
	found := 0
	for _, want := range wanted {
		if slices.ContainsFunc(got, func(k sift.Keypoint) bool {
			return math.Hypot(k.X-want.X, k.Y-want.Y) < 0.1*want.Scale && math.Abs(k.Scale/want.Scale-1) < 0.05 &&
				angleBetween(k.Angle, want.Angle) < 0.1 && distance(k, want) < 100
		}) {
			found++
		}
	}
	return float64(found) / float64(len(wanted))
}

// Blurring a Gaussian spot of width s by σ leaves s²/(s²+σ²) of its height. The
// difference between σ and kσ is greatest at σ = s/√k, where it is (k-1)/(k+1).
func TestASpotHasItsPlaceScaleAndResponse(t *testing.T) {
	k := math.Cbrt(2)
	for _, c := range []struct {
		x, y, sigma, height float64
		maxSize             int
	}{
		{70, 60, 3, 0.4, 0}, {70.5, 60.5, 3, -0.4, 0}, {90.3, 50.8, 4.4, 0.2, 0},
		{81.7, 70.1, 7, -0.4, 0}, {100, 75, 13, 0.4, 0}, {91.3, 70.8, 9, 0.4, 100}, {120.6, 64.2, 12, 0.4, 71},
	} {
		img := picture(func(x, y float64) float64 { return 0.5 + c.height*spot(x-c.x, y-c.y, c.sigma) }).draw(200, 150)
		keypoints := extract(t, img, sift.Options{MaxSize: c.maxSize})
		if len(keypoints) == 0 {
			t.Errorf("%+v: no keypoints", c)
		}
		scale, response := c.sigma/math.Sqrt(k), math.Abs(c.height)*(k-1)/(k+1)
		for _, got := range keypoints {
			if math.Hypot(got.X-c.x, got.Y-c.y) > 0.02*c.sigma || math.Abs(got.Scale/scale-1) > 0.03 || math.Abs(got.Response/response-1) > 0.03 {
				t.Errorf("%+v: got (%.3f, %.3f), scale %.3f and response %.4f, want scale %.3f and response %.4f",
					c, got.X, got.Y, got.Scale, got.Response, scale, response)
				break
			}
		}
	}
}

// A slope adds nothing to a difference of Gaussians, but rules the gradients.
func TestTheAngleIsUphillAndBinsStartFromIt(t *testing.T) {
	for angle := 0.0; angle < 2*math.Pi; angle += 0.7 {
		sin, cos := math.Sincos(angle)
		img := picture(func(x, y float64) float64 {
			return 0.5 + 0.017*((x-30)*cos+(y-30)*sin) + 0.14*spot(x-30, y-30, 3)
		}).draw(61, 61)
		keypoints := slices.DeleteFunc(extract(t, img, sift.Options{}), func(k sift.Keypoint) bool { return math.Hypot(k.X-30, k.Y-30) > 1 })
		if len(keypoints) != 1 || angleBetween(keypoints[0].Angle, angle) > 0.06 {
			t.Fatalf("uphill is at %.1f, but got %v", angle, keypoints)
		}
		// The spot bends the gradients above it clockwise, and those below it anticlockwise.
		d := keypoints[0].Descriptor
		corner, above, below := d[:8], d[5*8:][:8], d[9*8:][:8]
		if corner[0] < 5*slices.Max(corner[1:]) || above[7] <= above[1] || below[1] <= below[7] {
			t.Errorf("at %.1f, the cells are %v in the corner, %v above the spot and %v below it", angle, corner, above, below)
		}
	}
}

func TestKeypointsFollowRotationScaleAndLight(t *testing.T) {
	original := extract(t, spots.draw(121, 121), sift.Options{MaxKeypoints: 50})
	if len(original) != 50 {
		t.Fatalf("got only %d keypoints", len(original))
	}
	for _, c := range []struct{ angle, zoom, gain float64 }{{math.Pi / 2, 1, 1}, {0.6, 1, 1}, {0, 2, 1}, {4, 1.37, 1}, {0, 1, 0.7}} {
		sin, cos := math.Sincos(c.angle)
		centre := 60 * c.zoom
		changed := picture(func(x, y float64) float64 {
			x, y = (x-centre)/c.zoom, (y-centre)/c.zoom
			return c.gain * spots(60+x*cos+y*sin, 60-x*sin+y*cos)
		}).draw(int(121*c.zoom), int(121*c.zoom))
		want := slices.Clone(original)
		for i, k := range original {
			x, y := (k.X-60)*c.zoom, (k.Y-60)*c.zoom
			want[i].X, want[i].Y, want[i].Scale, want[i].Angle = centre+x*cos-y*sin, centre+x*sin+y*cos, k.Scale*c.zoom, k.Angle+c.angle
		}
		if share := shareFound(extract(t, changed, sift.Options{}), want); share < 0.8 {
			t.Errorf("%+v: only %.2f of the keypoints followed", c, share)
		}
	}
}

func TestWhatIsNoBlobHasNoKeypoints(t *testing.T) {
	noise := picture(func(x, y float64) float64 { return math.Mod(x*x*0.37+y*y*0.61, 1) })
	for name, img := range map[string]image.Image{
		"blank":        image.NewGray(image.Rect(0, 0, 60, 60)),
		"faint":        picture(func(x, y float64) float64 { return 0.5 + 0.1*spot(x-30, y-30, 3) }).draw(60, 60),
		"a ridge":      picture(func(x, y float64) float64 { return spot((x-60)/9, y-30, 2) }).draw(120, 60),
		"empty":        &image.RGBA{},
		"inside out":   &image.RGBA{Rect: image.Rectangle{Min: image.Pt(50, 50)}},
		"one pixel":    noise.draw(1, 1),
		"a column":     noise.draw(1, 500),
		"a row":        noise.draw(500, 1),
		"a long strip": noise.draw(30000, 8),
	} {
		if keypoints := extract(t, img, sift.Options{}); len(keypoints) > 0 {
			t.Errorf("%s: got %d keypoints", name, len(keypoints))
		}
	}
}

func TestKeypointsAreInRangeAtEverySize(t *testing.T) {
	random, total := rand.New(rand.NewPCG(3, 4)), 0
	for range 200 {
		width, height, block := 1+random.IntN(70), 1+random.IntN(70), 1+random.IntN(6)
		squares := random.Perm(70 * 70)
		img := picture(func(x, y float64) float64 { return float64(squares[int(y)/block*70+int(x)/block] % 2) }).draw(width, height)
		keypoints := extract(t, img, sift.Options{MaxSize: random.IntN(100)})
		for i, k := range keypoints {
			_, err := k.Measure()
			if length := distance(k, sift.Keypoint{}); err != nil || length > 520 || length < 400 || slices.Contains(keypoints[:i], k) ||
				!(k.X > 0 && k.X < float64(width-1) && k.Y > 0 && k.Y < float64(height-1) && k.Angle >= 0 && k.Angle < 2*math.Pi) {
				t.Fatalf("in %d×%d: %+v, %v", width, height, k, err)
			}
		}
		total += len(keypoints)
	}
	if total < 1000 {
		t.Errorf("only %d keypoints were checked", total)
	}
}

func TestTheCapKeepsTheStrongest(t *testing.T) {
	img := spots.draw(121, 121)
	all := extract(t, img, sift.Options{MaxKeypoints: math.MaxInt})
	for i := 1; i < len(all); i++ {
		if all[i].Response > all[i-1].Response {
			t.Fatalf("keypoint %d is stronger than the one before", i)
		}
	}
	for _, limit := range []int{1, 2, 3, 20, len(all)} {
		if got := extract(t, img, sift.Options{MaxKeypoints: limit}); !slices.Equal(got, all[:limit]) {
			t.Errorf("a cap of %d gave %d keypoints, which are not the first", limit, len(got))
		}
	}
}

// plain hides every method but those of image.Image.
type plain struct{ image.Image }

func TestEveryKindOfImageGivesTheSameKeypoints(t *testing.T) {
	grey := copyInto(image.NewGray(image.Rect(0, 0, 121, 110)), spots.draw(121, 110)).(*image.Gray)
	bounds := grey.Rect.Add(image.Pt(-33, 71))
	outer := bounds.Inset(-5)
	var levels color.Palette
	for i := range 256 {
		levels = append(levels, color.Gray{Y: uint8(255 - i)})
	}
	type parent interface {
		draw.Image
		SubImage(image.Rectangle) image.Image
	}
	var images []image.Image
	for _, whole := range []parent{
		image.NewGray(outer), image.NewGray16(outer), image.NewRGBA(outer), image.NewRGBA64(outer),
		image.NewNRGBA(outer), image.NewNRGBA64(outer), image.NewCMYK(outer), image.NewPaletted(outer, levels),
	} {
		images = append(images, copyInto(whole.SubImage(bounds).(draw.Image), grey))
	}
	ycc := image.NewYCbCr(outer.Add(image.Pt(50, 0)), image.YCbCrSubsampleRatio420).SubImage(bounds.Add(image.Pt(50, 0))).(*image.YCbCr)
	copyInto(&image.Gray{Pix: ycc.Y, Stride: ycc.YStride, Rect: ycc.Rect}, grey)
	images = append(images, ycc, plain{images[0]})

	for _, opts := range []sift.Options{{}, {MaxSize: 90}} {
		want := extract(t, grey, opts)
		for _, img := range images {
			if got := extract(t, img, opts); len(got) == 0 || !slices.Equal(got, want) {
				t.Errorf("%T with %+v: its %d keypoints are not the %d of a grey image", img, opts, len(got), len(want))
			}
		}
	}
}

func TestColorsCountByLumaOverMidGrey(t *testing.T) {
	bounds := image.Rect(0, 0, 121, 121)
	colored := image.NewNRGBA(bounds)
	want := picture(func(x, y float64) float64 {
		level := func(x, y float64) uint8 { return uint8(255 * min(max(spots(x, y), 0), 1)) }
		c := color.NRGBA{R: level(y, x), G: level(x, y), B: level(120-x, y), A: 128 + level(x, 120-y)/2}
		colored.SetNRGBA(int(x), int(y), c)
		return 0.5 + float64(c.A)/255*((0.299*float64(c.R)+0.587*float64(c.G)+0.114*float64(c.B))/255-0.5)
	}).draw(121, 121)
	if share := shareFound(extract(t, colored, sift.Options{}), extract(t, want, sift.Options{})); !(share > 0.9) {
		t.Errorf("only %.2f of the keypoints are those of the luma", share)
	}
	for _, img := range []image.Image{
		colored, copyInto(image.NewRGBA(bounds), colored), copyInto(image.NewPaletted(bounds, append(palette.WebSafe[:216:216], color.Transparent)), colored),
	} {
		if got := extract(t, img, sift.Options{}); len(got) == 0 || !slices.Equal(got, extract(t, plain{img}, sift.Options{})) {
			t.Errorf("%T gives other keypoints than its colors do", img)
		}
	}
}

func TestCallsDoNotAffectEachOther(t *testing.T) {
	images := []image.Image{spots.draw(121, 121), spots.draw(50, 130), spots.draw(140, 45)}
	var want [][]sift.Keypoint
	for _, img := range images {
		want = append(want, extract(t, img, sift.Options{}))
	}
	var group sync.WaitGroup
	for worker := range 4 {
		group.Go(func() {
			for round := range 6 {
				i := (worker + 2*round) % len(images)
				if got, err := sift.Extract(t.Context(), images[i], sift.Options{}); err != nil || !slices.Equal(got, want[i]) {
					t.Errorf("image %d gave other keypoints: %v", i, err)
				}
			}
		})
	}
	group.Wait()
}

func TestItCanBeCancelledAtAnyStage(t *testing.T) {
	img := spots.draw(121, 121)
	counter := countdown.New(t.Context(), math.MaxInt)
	want, err := sift.Extract(counter, img, sift.Options{})
	if err != nil {
		t.Fatal(err)
	}
	checks := math.MaxInt - counter.Left()
	for step := range 11 {
		got, err := sift.Extract(countdown.New(t.Context(), (checks-1)*step/10), img, sift.Options{})
		if got != nil || !errors.Is(err, context.Canceled) {
			t.Errorf("at %d tenths of the way, got %d keypoints and %v", step, len(got), err)
		}
		if !slices.Equal(extract(t, img, sift.Options{}), want) {
			t.Errorf("cancelling at %d tenths of the way changed the next call", step)
		}
	}
}

func TestLimits(t *testing.T) {
	img := image.NewGray(image.Rect(0, 0, 20, 20))
	for _, c := range []struct {
		img  image.Image
		opts sift.Options
		want string
	}{
		{img, sift.Options{MaxSize: -1}, "from 1 to 8192"},
		{img, sift.Options{MaxSize: 8193}, "from 1 to 8192"},
		{img, sift.Options{MaxKeypoints: -1}, "must be positive"},
		{image.Black, sift.Options{}, "scale it down"},
		{image.Rect(math.MinInt, 0, math.MaxInt, 100), sift.Options{}, "scale it down"},
	} {
		if _, err := sift.Extract(t.Context(), c.img, c.opts); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%v with %+v: got %v, want %q", c.img.Bounds(), c.opts, err, c.want)
		}
	}
}

func TestAMeasureHoldsTheDescriptor(t *testing.T) {
	k := sift.Keypoint{Descriptor: [128]uint8{0: 3, 127: 255}}
	want := make([]float64, 128)
	want[0], want[127] = 3, 255
	if m, err := k.Measure(); err != nil || m.FirstEdge() != 0 || !slices.Equal(m.Weights(), want) {
		t.Errorf("got %v, %v", m, err)
	}
	if _, err := new(sift.Keypoint).Measure(); err == nil {
		t.Error("an empty descriptor gave a measure")
	}
}
