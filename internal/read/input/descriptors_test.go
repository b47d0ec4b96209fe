package input

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"image"
	"image/png"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/lcotdb/lcotdb/internal/read/vecfile"
	"github.com/lcotdb/lcotdb/record"
	"github.com/lcotdb/lcotdb/sift"
)

// discs draws overlapping discs, whose edges run in every direction.
func discs(seed uint64) *image.Gray {
	random, img := rand.New(rand.NewPCG(seed, 0)), image.NewGray(image.Rect(0, 0, 160, 120))
	for range 150 {
		x, y, radius, shade := random.IntN(160), random.IntN(120), 3+random.Float64()*12, uint8(random.IntN(256))
		for i := range img.Pix {
			if math.Hypot(float64(i%160-x), float64(i/160-y)) < radius {
				img.Pix[i] = shade
			}
		}
	}
	return img
}

// writePNG writes an image with an EXIF orientation.
func writePNG(t *testing.T, path string, img image.Image, orientation byte) {
	var file bytes.Buffer
	if err := png.Encode(&file, img); err != nil {
		t.Fatal(err)
	}
	const afterHeader = 33
	exif := append([]byte("eXIfMM\x00*\x00\x00\x00\x08\x00\x01\x01\x12\x00\x03\x00\x00\x00\x01\x00"), orientation, 0, 0, 0, 0, 0, 0)
	chunk := binary.BigEndian.AppendUint32(append(binary.BigEndian.AppendUint32(nil, uint32(len(exif)-4)), exif...), crc32.ChecksumIEEE(exif))
	writeBytes(t, path, slices.Insert(file.Bytes(), afterHeader, chunk...))
}

func writeBytes(t *testing.T, path string, data []byte) {
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
}

func keypointsOf(t *testing.T, path string) []record.Record {
	t.Helper()
	r, err := NewReader(Options{Settings: sift.Options{}.Settings()})
	if err != nil {
		t.Fatal(err)
	}
	records, err := r.Keypoints(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	return records
}

func wantDescriptors(t *testing.T, path string, want []record.Record, keys ...string) {
	t.Helper()
	got := keypointsOf(t, path)
	if len(got) != len(want) {
		t.Fatalf("%s: %d descriptors, want %d", path, len(got), len(want))
	}
	for i, rec := range got {
		if !rec.Measure.Equal(want[i].Measure) {
			t.Fatalf("%s: descriptor %d has other bins", path, i)
		}
		for _, key := range keys {
			a, ok := rec.Meta[key].Float()
			if b, _ := want[i].Meta[key].Float(); !ok || math.Abs(a-b) > 1e-9 {
				t.Fatalf("%s: descriptor %d has %v, want %v", path, i, rec.Meta, want[i].Meta)
			}
		}
	}
}

func TestEveryFormatGivesTheSameDescriptors(t *testing.T) {
	t.Chdir(t.TempDir())
	img := discs(1)
	keypoints, err := sift.Extract(t.Context(), img, sift.Options{})
	if err != nil || len(keypoints) < 50 {
		t.Fatalf("%d keypoints, %v", len(keypoints), err)
	}
	want, err := sift.Records("a", keypoints)
	if err != nil {
		t.Fatal(err)
	}
	lowe := fmt.Sprintln(len(want), 128)
	colmap, oxford := lowe, fmt.Sprintf("128\n%d\n", len(want))
	hesaff := oxford
	for i, k := range keypoints {
		bins := want[i].Measure.Weights()
		values := func() string { return strings.Trim(fmt.Sprint(bins), "[]") }
		ellipse := fmt.Sprint(k.X, k.Y, 4/(k.Scale*k.Scale), 0, 0.25/(k.Scale*k.Scale))
		lowe += fmt.Sprintln(k.Y, k.X, k.Scale, math.Atan2(-math.Sin(k.Angle), math.Cos(k.Angle))) + values() + "\n"
		colmap += fmt.Sprintln(k.X, k.Y, k.Scale, k.Angle, values())
		oxford += fmt.Sprintln(ellipse, values())
		vecfile.ReverseBins(bins, 8)
		hesaff += fmt.Sprintln(ellipse, values())
	}
	for path, text := range map[string]string{"lowe": lowe, "colmap": colmap, "oxford": oxford, "hesaff.sift": hesaff} {
		keys := []string{"x", "y", "scale", "angle"}
		if strings.HasPrefix(text, "128\n") {
			keys = keys[:3]
		}
		writeBytes(t, path, []byte(text))
		wantDescriptors(t, path, want, keys...)
		writeBytes(t, path, []byte("\ufeff"+strings.NewReplacer("\n", " \r\n", " ", "\t").Replace(text)))
		wantDescriptors(t, path, want, keys...)
		wide, _ := utf16Text.NewEncoder().String(text) // it is ASCII
		writeBytes(t, path, []byte(wide))
		wantDescriptors(t, path, want, keys...)
	}

	// Orientation 6 says that the stored rows are the picture's columns, from the right.
	onItsSide := image.NewGray(image.Rect(0, 0, 120, 160))
	for i, shade := range img.Pix {
		onItsSide.Pix[onItsSide.PixOffset(i/160, 159-i%160)] = shade
	}
	writePNG(t, "side.png", onItsSide, 6)
	wantDescriptors(t, "side.png", want, "x", "y", "scale", "angle")
}

func TestImagesComeInOrderAndBlankOnesAreNamed(t *testing.T) {
	t.Chdir(t.TempDir())
	var want []string
	picture := discs(2)
	for i := range 40 { // more than the queue holds on a few cores
		name := fmt.Sprintf("%02d.png", i)
		writePNG(t, name, picture.SubImage(image.Rect(0, 0, 80-i, 60)), 1)
		want = append(want, name, name+":0")
	}
	writePNG(t, "blank.png", image.NewGray(image.Rect(0, 0, 50, 50)), 1)
	opts := Options{Settings: sift.Options{MaxKeypoints: 1}.Settings(), Into: &Destination{Path: "a.db", Source: func(string) string { return "" }}}
	records, r, err := readFiles(t, opts, ".")
	var got []string
	for _, rec := range records {
		if got = append(got, rec.ID); !IsImageStart(rec) && !slices.Equal(slices.Sorted(maps.Keys(rec.Meta)), []string{"angle", "image", "scale", "x", "y"}) {
			t.Errorf("%s has %v", rec.ID, rec.Meta)
		}
	}
	if want = append(want, "blank.png"); err != nil || !slices.Equal(got, want) {
		t.Fatalf("got %v, %v", got, err)
	}
	if len(r.Report.Warnings) != 1 || !strings.HasPrefix(r.Report.Warnings[0], "blank.png: ") {
		t.Errorf("warned %q", r.Report.Warnings)
	}
	if got := keypointsOf(t, "blank.png"); len(got) > 0 {
		t.Errorf("a blank query has %d keypoints", len(got))
	}
}
