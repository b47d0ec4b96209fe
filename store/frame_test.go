package store

import (
	"bytes"
	"encoding/hex"
	"hash/crc32"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"testing"

	"github.com/lcotdb/lcotdb/lcot"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func encodeFrame(r Record, shift float64) []byte {
	e := newEncoder()
	e.frame(&r, shift)
	return e.out
}

func wantRoundTrip(t *testing.T, want Record, shift float64) {
	t.Helper()
	f, intact := frameAt(encodeFrame(want, shift), 0)
	got, err := f.decode(wantMeta | wantMeasure)
	if !intact || err != nil || string(got.id) != want.ID || got.shift != shift || !maps.Equal(got.meta, want.Meta) || !got.measure.Equal(want.Measure) {
		t.Fatalf("%+v came back as %+v: %v", want, got, err)
	}
}

func TestWeightsComeBackExactlyInTheFewestBytes(t *testing.T) {
	meta := Meta{"": {}, "text": String("é"), "yes": Bool(true), "no": Bool(false)}
	for i, n := range awkwardNumbers() {
		meta[strconv.Itoa(i)] = n.Value
	}
	for weight, size := range map[float64]int{
		0: 1, 255: 1, 256: 2, 65535: 2, 65536: 4, 0.5: 4, 1 << 32: 4, math.MaxFloat32: 4, 0x1p-149: 4,
		1<<24 + 1: 8, 0.1: 8, 0x1p128: 8, math.MaxFloat64: 8, 5e-324: 8,
	} {
		weights := []float64{3, weight, 1}
		if got := weightSize(weights); got != size {
			t.Errorf("%g takes %d bytes, want %d", weight, got, size)
		}
		wantRoundTrip(t, Record{ID: "bins", Measure: must(lcot.HistogramFrom(0.3, weights)), Meta: meta}, -0.125)
		wantRoundTrip(t, Record{ID: "atoms", Measure: must(lcot.Atoms([]lcot.Angle{0.9, -1e-20, 0.1}, weights))}, 0)
	}
}

// These bytes are in users' files, and in docs/storage.md.
func TestRecordBytesNeverChange(t *testing.T) {
	body := must(hex.DecodeString("94" + "a161" + "81a16e07" + "00" + "94" + "00" + "c400" + "01" + "c403030001"))
	want := append(le.AppendUint32([]byte{18, 0, 0, 0}, crc32.Checksum(body, crc32.MakeTable(crc32.Castagnoli))), body...)
	got := encodeFrame(Record{ID: "a", Measure: must(lcot.Histogram([]float64{3, 0, 1})), Meta: Meta{"n": Int(7)}}, 0)
	if !bytes.Equal(got, want) {
		t.Fatalf("got % x, want % x", got, want)
	}
	if got := salt(0x7000_0001).mask(locate(65, 16) | hasMeta); got != 0x8040_0011 {
		t.Fatalf("the mask is %#x", got)
	}
}

func TestEveryFlippedBitOfAFrameIsNoticed(t *testing.T) {
	data := encodeFrame(Record{ID: "a", Measure: must(lcot.Histogram([]float64{3, 0, 1}))}, 0)
	data = append(data, data...)
	for bit := range 4 * len(data) {
		data[bit/8] ^= 1 << (bit % 8)
		if _, intact := frameAt(data, 0); intact {
			t.Errorf("bit %d went unnoticed", bit)
		}
		data[bit/8] ^= 1 << (bit % 8)
	}
}

// The decoders are fuzzed behind their checksums. What one accepts must come
// back the same from its encoder.

func FuzzRecord(f *testing.F) {
	for _, m := range []lcot.Measure{must(lcot.Histogram([]float64{1, 300})), must(lcot.Atoms([]lcot.Angle{0.1, 0.7}, []float64{0.1, 2}))} {
		f.Add(encodeFrame(Record{ID: "a", Measure: m, Meta: Meta{"s": String("x"), "f": Float(0.5), "b": Bool(true)}}, 0.25)[frameHeaderBytes:])
	}
	f.Add([]byte("\x94\xa1a\xdf\x7f\xff\xff\xff"))
	f.Fuzz(func(t *testing.T, body []byte) {
		frameAt(body, 0)
		data := frame(append(make([]byte, frameHeaderBytes), body...))
		if r, err := data.decode(wantMeta | wantMeasure); err == nil {
			if skimmed, err := data.decode(0); err != nil || !bytes.Equal(skimmed.id, r.id) {
				t.Fatalf("skimming gave the ID %q, not %q: %v", skimmed.id, r.id, err)
			}
			wantRoundTrip(t, Record{ID: string(r.id), Measure: r.measure, Meta: r.meta}, r.shift)
		}
	})
}

func FuzzManifest(f *testing.F) {
	f.Add(encodeManifest([]segmentInfo{{number: 7, rows: 900, blocks: 2, cost: 5000, dead: 200, hasDeadPart: true, recent: []uint32{1, 899}}, {number: 9, rows: 1}}))
	f.Add([]byte("\xdd\x7f\xff\xff\xff"))
	f.Fuzz(func(t *testing.T, data []byte) {
		segments, err := decodeManifest(data)
		if err != nil {
			return
		}
		for _, s := range segments {
			if s.live() < 0 || s.rows == 0 || len(s.recent) > 0 && int(slices.Max(s.recent)) >= s.rows {
				t.Fatalf("accepted %+v", s)
			}
		}
		if again, err := decodeManifest(encodeManifest(segments)); err != nil || !reflect.DeepEqual(again, segments) {
			t.Fatalf("%+v came back as %+v: %v", segments, again, err)
		}
	})
}

func FuzzSettings(f *testing.F) {
	for _, config := range []lcot.Config{{}, {Cells: 4}, {Axial: true, Reference: must(lcot.Histogram([]float64{1, 2.5}))}} {
		f.Add(encodeSettings(Settings{Config: must(lcot.NewSpace(config)).Config(), Unit: lcot.Radians, Feature: "hue"}))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		settings, err := decodeSettings(data)
		if err != nil {
			return
		}
		if space, err := lcot.NewSpace(settings.Config); err == nil && (space.Width() < 1 || space.Width() > lcot.MaxDims) {
			t.Fatalf("%+v has the width %d", settings, space.Width())
		}
		encoded := encodeSettings(settings)
		if again, err := decodeSettings(encoded); err != nil || !bytes.Equal(encodeSettings(again), encoded) {
			t.Fatalf("%+v came back as %+v: %v", settings, again, err)
		}
	})
}

func FuzzTable(f *testing.F) {
	keys := []string{"a", "ab", "b", "zebra"}
	f.Add(encodeTable(len(keys), 16, func(i int) ([]byte, uint32) { return []byte(keys[i]), uint32(i + 1) }), []byte("b"))
	f.Fuzz(func(t *testing.T, data, key []byte) {
		table, ok := openTable(data, nil)
		if !ok {
			return
		}
		want := 0
		for want < table.count && bytes.Compare(table.key(want), key) < 0 {
			want++
		}
		listed(&table, key, 0)
		if got, galloped := table.search(key), table.searchFrom(want/2, key); table.isSorted() && (got != want || galloped != want) {
			t.Fatalf("%q is at %d, or from halfway at %d; want %d", key, got, galloped, want)
		}
	})
}
