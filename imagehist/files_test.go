package imagehist_test

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"image"
	"image/color"
	"image/gif"
	"image/jpeg"
	"image/png"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"gonum.org/v1/gonum/floats"

	"github.com/lcotdb/lcotdb/imagehist"
)

var le, be = binary.LittleEndian, binary.BigEndian

// quarters is a made-up flag: red and green above blue and yellow.
func quarters() image.Image {
	return paint(32, 16, func(x, y int) color.Color { return quarterColors[y/8*2+x/16] })
}

var quarterColors = color.Palette{red, green, blue, yellow}

// quartersWebP is the same flag as a lossless WebP, which Go cannot write.
const quartersWebP = "UklGRjgAAABXRUJQVlA4TCwAAAAvH8ADAB8gEEjaH3qN+RcQFPk/2vwHXySAINtmkpOc5AEuENH/2DbVH0DVDw=="

type byteOrder interface {
	binary.ByteOrder
	binary.AppendByteOrder
}

// tiffFile returns one directory of short values, in the order of their tags.
func tiffFile(order byteOrder, tagsAndValues ...uint16) []byte {
	file := []byte("II*\x00")
	if order == be {
		file = []byte("MM\x00*")
	}
	file = order.AppendUint16(order.AppendUint32(file, 8), uint16(len(tagsAndValues)/2))
	for entry := range slices.Chunk(tagsAndValues, 2) {
		file = order.AppendUint32(order.AppendUint16(order.AppendUint16(file, entry[0]), 3), 1)
		file = append(order.AppendUint16(file, entry[1]), 0, 0)
	}
	return append(file, 0, 0, 0, 0)
}

func pngChunk(name string, data []byte) []byte {
	body := append([]byte(name), data...)
	return be.AppendUint32(append(be.AppendUint32(nil, uint32(len(data))), body...), crc32.ChecksumIEEE(body))
}

func riffChunk(name string, data []byte) []byte {
	return slices.Concat(le.AppendUint32([]byte(name), uint32(len(data))), data, make([]byte, len(data)%2))
}

// quartersFiles returns the flag in every format, with an EXIF orientation in
// each that can hold one.
func quartersFiles(tb testing.TB, orientation uint16) map[string][]byte {
	tb.Helper()
	var asPNG, asJPEG, asGIF bytes.Buffer
	asWebP, err := base64.StdEncoding.DecodeString(quartersWebP)
	if err := errors.Join(err, png.Encode(&asPNG, quarters()), gif.Encode(&asGIF, quarters(), nil),
		jpeg.Encode(&asJPEG, quarters(), &jpeg.Options{Quality: 100})); err != nil {
		tb.Fatal(err)
	}
	exif := tiffFile(be, 0x100, 32, 0x112, orientation)
	app1 := func(data string) []byte {
		return append(be.AppendUint16([]byte{0xff, 0xe1}, uint16(len(data)+2)), data...)
	}
	const afterHeader, pixelsAt = 33, 200
	asTIFF := make([]byte, pixelsAt)
	copy(asTIFF, tiffFile(le, 0x100, 32, 0x101, 16, 0x102, 8, 0x106, 2, 0x111, pixelsAt, 0x112, orientation, 0x117, 32*16*3))
	// BitsPerSample, the third entry, needs three values, which lie outside it.
	le.PutUint32(asTIFF[10+2*12+4:], 3)
	le.PutUint32(asTIFF[10+2*12+8:], pixelsAt-6)
	copy(asTIFF[pixelsAt-6:], "\x08\x00\x08\x00\x08\x00")
	for i := range 32 * 16 {
		c := quarterColors[i/32/8*2+i%32/16].(color.NRGBA)
		asTIFF = append(asTIFF, c.R, c.G, c.B)
	}
	return map[string][]byte{
		"PNG":  slices.Insert(asPNG.Bytes(), afterHeader, pngChunk("eXIf", exif)...),
		"JPEG": slices.Insert(asJPEG.Bytes(), 2, slices.Concat(app1("XMP"), []byte{0xff}, app1("Exif\x00\x00"+string(exif)))...),
		"GIF":  asGIF.Bytes(),
		"TIFF": asTIFF,
		"WebP": riffChunk("RIFF", slices.Concat([]byte("WEBP"), riffChunk("VP8X", []byte{8, 0, 0, 0, 31, 0, 0, 15, 0, 0}),
			asWebP[12:], riffChunk("odd ", []byte{1}), riffChunk("EXIF", exif))),
	}
}

func TestEveryFormatIsSetUpright(t *testing.T) {
	const r, y, g, b = 0, 60, 120, 240
	shown := map[uint16][4]float64{ // the quarters' hues in a viewer, in reading order
		1: {r, g, b, y}, 2: {g, r, y, b}, 3: {y, b, g, r}, 4: {b, y, r, g},
		5: {r, b, g, y}, 6: {b, r, y, g}, 7: {y, g, b, r}, 8: {g, y, r, b},
		0: {r, g, b, y}, 9: {r, g, b, y},
	}
	for orientation := range shown {
		for format, file := range quartersFiles(t, orientation) {
			m, err := imagehist.Feature{Kind: imagehist.Hue, Grid: 2, Bins: 36}.Read(bytes.NewReader(file))
			if err != nil {
				t.Fatalf("%s: %v", format, err)
			}
			want := shown[orientation]
			if format == "GIF" {
				want = shown[1]
			}
			for i, cell := range slices.Collect(slices.Chunk(m.Weights(), 36)) {
				if got := direction(cell); math.Abs(math.Remainder(got-want[i], 360)) > 3 {
					t.Errorf("%s with orientation %d: cell %d has hue %.1f, want %v", format, orientation, i, got, want[i])
				}
			}
		}
	}
}

// orangeWebP is a made-up lossy square of 16 pixels, of color 200, 120, 60 and
// half transparent.
const orangeWebP = "UklGRmIAAABXRUJQVlA4WAoAAAAQAAAADwAADwAAQUxQSAoAAAABB1DAiAhERP8DVlA4IDIAAAAQAgCdASoQABAAAIAIJaACdLoB+AH6AAPIAP7nMP/9ctaCe2f+uXf/15gIXcO/9daAAA=="

func TestLossyAndAnimatedWebP(t *testing.T) {
	still, err := base64.StdEncoding.DecodeString(orangeWebP)
	if err != nil {
		t.Fatal(err)
	}
	const afterVP8X = 30
	frame := append([]byte{1, 0, 0, 1, 0, 0, 15, 0, 0, 15, 0, 0, 100, 0, 0, 0}, still[afterVP8X:]...)
	animation := riffChunk("RIFF", slices.Concat([]byte("WEBP"), riffChunk("VP8X", []byte{0x12, 0, 0, 0, 19, 0, 0, 19, 0, 0}),
		riffChunk("ANIM", make([]byte, 6)), riffChunk("ANMF", frame), riffChunk("ANMF", frame)))
	want := floats.Sum(weightsOf(t, hue, stripes(16, 1, color.NRGBA{200, 120, 60, 128})))
	for _, file := range [][]byte{still, animation} {
		m, err := hue.Read(bytes.NewReader(file))
		if err != nil {
			t.Fatal(err)
		}
		wantDirection(t, m.Weights(), 25.7, 1)
		if got := floats.Sum(m.Weights()); math.Abs(got/want-1) > 0.04 {
			t.Errorf("the total weight is %v, want %v", got, want)
		}
	}
}

func TestOtherFilesAreNotImages(t *testing.T) {
	for _, file := range []string{"", "GIF", "station,angle\n1,2\n", "RIFF\x00\x00\x00\x00WAVEfmt "} {
		if _, err := hue.Read(strings.NewReader(file)); !errors.Is(err, imagehist.ErrNotImage) {
			t.Errorf("%q: %v, want ErrNotImage", file, err)
		}
	}
	if _, err := hue.Read(iotest.ErrReader(io.ErrClosedPipe)); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("a failed read gave %v", err)
	}
}

func TestTruncatedImagesAreDamaged(t *testing.T) {
	for format, file := range quartersFiles(t, 1) {
		_, err := hue.Read(bytes.NewReader(file[:len(file)/3]))
		if err == nil || errors.Is(err, imagehist.ErrNotImage) || errors.Is(err, io.EOF) || !strings.Contains(err.Error(), format) {
			t.Errorf("a third of a %s gave %v", format, err)
		}
	}
}

func TestSizeIsCheckedBeforeDecoding(t *testing.T) {
	for side, want := range map[uint32]string{10_001: "100 megapixels", 10_000: "more than 33 bytes can hold"} {
		header := append(be.AppendUint32(be.AppendUint32(nil, side), side), 8, 2, 0, 0, 0)
		file := append([]byte("\x89PNG\r\n\x1a\n"), pngChunk("IHDR", header)...)
		if _, err := hue.Read(bytes.NewReader(file)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%d pixels a side gave %v, want %q", side, err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, file := range quartersFiles(f, 6) {
		f.Add(file, true)
		f.Add(file, false)
	}
	f.Fuzz(func(t *testing.T, file []byte, byHue bool) {
		feature := imagehist.Feature{Kind: imagehist.Orientation, Grid: 3}
		if byHue {
			feature.Kind = imagehist.Hue
		}
		if m, err := feature.Read(bytes.NewReader(file)); err == nil && m.Len() != 9*8 {
			t.Errorf("got %d bins, want 72", m.Len())
		}
	})
}
