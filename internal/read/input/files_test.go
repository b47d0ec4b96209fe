package input

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/binary"
	"errors"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/record"
)

func gzipped(text string) string {
	var packed bytes.Buffer
	w, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed)
	_, _ = io.WriteString(w, text)
	w.Close()
	return packed.String()
}

func fvecs(rows ...[]float32) string {
	var data []byte
	for _, row := range rows {
		data, _ = binary.Append(binary.LittleEndian.AppendUint32(data, uint32(len(row))), binary.LittleEndian, row)
	}
	return string(data)
}

func TestContainers(t *testing.T) {
	packed := gzipped("dir\n" + strings.Repeat("10\n20\n", 500))
	vectors, asFvecs := fvecs([]float32{1, 2}, []float32{0, 0}, []float32{3, 4}), Options{Format: "fvecs"}
	checkSamples(t, []sample{
		{name: "gzip", content: packed, opts: byDir, want: "f 10:500 20:500"},
		{name: "gzip without its end", content: packed[:len(packed)-4], opts: byDir, refusal: "cut short"},
		{name: "gzip with a wrong sum", content: packed[:len(packed)-8] + "\x00\x00\x00\x00" + packed[len(packed)-4:], opts: byDir, refusal: "damaged"},
		{name: "empty", content: "", refusal: "f.txt: the file is empty"},
		{name: "old workbook", content: "\xd0\xcf\x11\xe0\xa1\xb1", refusal: "save it as xlsx"},
		{name: "not a workbook", content: "PK\x03\x04 and no more", refusal: "xlsx workbook"},
		{name: "unnamed vectors", content: vectors, refusal: "--format"},
		{name: "zero vector", content: vectors, opts: asFvecs, refusal: "row 1, at byte 12: bad measure"},
		{name: "zero vector skipped", content: gzipped(vectors), opts: Options{Format: "fvecs", SkipInvalid: true}, want: "f:0 [1 2]; f:2 [3 4]", warning: "row 1", skipped: "1 invalid"},
		{name: "cut vectors", content: vectors[:20], opts: Options{Format: "fvecs", SkipInvalid: true}, refusal: "byte 12"},
		{name: "Windows-1252", content: "station,dir\nS\xfcd,10\n", opts: byStation, want: "Süd 10:1", warning: "--encoding"},
	})
}

func TestLimits(t *testing.T) {
	if testing.Short() {
		t.Skip("the limits are large")
	}
	var distinct strings.Builder
	distinct.WriteString("dir\n")
	for i := range lcot.MaxPoints + 1 {
		distinct.WriteString("0." + strconv.Itoa(i) + "1\n")
	}
	checkSamples(t, []sample{
		{name: "line", content: strings.Repeat(gzipped(strings.Repeat("1", 1<<20)), 4096), refusal: "line 1: the line is longer than the limit of 64 MiB"},
		{name: "cells", content: gzipped(strings.Repeat("1,", 2<<20)), refusal: "limit of 1,048,576"},
		{name: "list", content: gzipped(`{"bins":[` + strings.Repeat("1,", 5<<20)), refusal: "limit of 1,048,576"},
		{name: "angles", content: distinct.String(), opts: Options{Angle: "dir", SkipInvalid: true}, refusal: "more distinct angles than the limit"},
	})
}

func TestCancelling(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	r, err := NewReader(Options{Angle: "1", Stdin: strings.NewReader(strings.Repeat("10\n", 1<<20)), Progress: func(int64) { cancel() }})
	if err != nil {
		t.Fatal(err)
	}
	var last error
	for _, last = range r.Records(ctx, "-") {
		if last == nil {
			t.Error("a record was made of part of the input")
		}
	}
	if !errors.Is(last, context.Canceled) {
		t.Errorf("got %v, want the context's error", last)
	}
}

func TestImages(t *testing.T) {
	folder := t.TempDir()
	encode := func(c color.RGBA) []byte {
		picture := image.NewPaletted(image.Rect(0, 0, 8, 8), color.Palette{c})
		var data bytes.Buffer
		if err := png.Encode(&data, picture); err != nil {
			t.Fatal(err)
		}
		return data.Bytes()
	}
	green, blue := encode(color.RGBA{G: 255, A: 255}), encode(color.RGBA{B: 255, A: 255})
	for name, data := range map[string][]byte{
		"green.png": green, "more/blue": blue, "grey.png": encode(color.RGBA{9, 9, 9, 255}),
		"notes.txt": []byte("not a picture"), ".cache/green.png": green, "torn.png": green[:40],
	} {
		path := filepath.Join(folder, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, data, 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	t.Chdir(folder)
	hue := Options{Settings: record.Settings{Feature: "hue"}, Stdin: bytes.NewReader(blue)}

	if _, _, err := readFiles(t, Options{}, "."); err == nil || !strings.Contains(err.Error(), "--feature") {
		t.Errorf("without a feature: %v", err)
	}
	if _, _, err := readFiles(t, hue, "."); !IsSkippable(err) || !strings.HasPrefix(err.Error(), "torn.png: ") {
		t.Errorf("with a damaged image: %v", err)
	}
	hue.SkipInvalid = true
	records, r, err := readFiles(t, hue, ".", "-")
	if err != nil || len(records) != 3 {
		t.Fatalf("%d records, %v", len(records), err)
	}
	for i, want := range []struct {
		id  string
		hue float64
	}{{"green.png", 120}, {"more/blue", 240}, {"stdin", 240}} {
		if mean, _ := r.space.Mean(records[i].Measure); records[i].ID != want.id || math.Abs(mean.Degrees()-want.hue) > 5.001 {
			t.Errorf("got %s at %v, want %v", records[i].ID, mean, want)
		}
	}
	if got := r.Report.SkippedText(); got != "1 with nothing to measure, 1 not an image, 1 invalid" || !strings.HasPrefix(r.Report.Warnings[0], "grey.png: ") {
		t.Errorf("skipped %q, and warned %q", got, r.Report.Warnings)
	}
}

// FuzzRecords covers every text format, WAsP and the labels of bins among them.
func FuzzRecords(f *testing.F) {
	for _, seed := range []string{
		"id,N,E,S,W\na,1,2,3,4\n", "k;0-90;90-180;180-270;270-360\na;1,5;2;3;4\n", "0,22,45,68\n1,2,3,4\n", "1 2 3\n", "id,bins,meta.k\na,1 2,'x\n",
		"#a b c\n#x deg m\n2024-01-31 350 2\n01/02/03 NNE NA\n", `{"id":"a","angles":[1],"meta":{"k":1}}`, "t\n1 2 3\n4 1 0\n1 2 3 4\n", gzipped("1,2\n"),
	} {
		for mode := range uint8(5) {
			f.Add([]byte(seed), mode)
		}
	}
	modes := []Options{
		{}, {Settings: axial, MissingAsZero: true, SkipInvalid: true, Meta: list("1")}, {Angle: "1", Bins: 7, Centered: true},
		{Angle: "2", ID: list("1:month"), Weight: "3", Where: list("3>0"), SkipInvalid: true}, {Adopt: true, ReverseBins: true, SkipInvalid: true},
	}
	f.Fuzz(func(t *testing.T, data []byte, mode uint8) {
		opts := modes[int(mode)%len(modes)]
		opts.Stdin = bytes.NewReader(data)
		records, r, err := readFiles(t, opts, "-")
		if err != nil && !strings.HasPrefix(err.Error(), "standard input: ") {
			t.Errorf("the error does not name the file: %v", err)
		}
		for _, rec := range records {
			if err := errors.Join(rec.Validate(), r.space.Check(rec.Measure)); err != nil {
				t.Error(err)
			}
		}
	})
}
