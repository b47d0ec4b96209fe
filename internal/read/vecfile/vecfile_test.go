package vecfile_test

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"gonum.org/v1/gonum/floats"

	"github.com/lcotdb/lcotdb/internal/read/vecfile"
	"github.com/lcotdb/lcotdb/internal/testkit/shareddata"
)

// pack lays out numbers and slices of them in little-endian order.
func pack(values ...any) []byte { return packIn(binary.LittleEndian, values...) }

func packIn(order binary.ByteOrder, values ...any) (data []byte) {
	for _, value := range values {
		var err error
		if data, err = binary.Append(data, order, value); err != nil {
			panic(err)
		}
	}
	return data
}

func npy(descr, fortran, shape string, values []byte) []byte {
	header := fmt.Sprintf("{'descr': %s, 'fortran_order': %s, 'shape': %s, }  \n", descr, fortran, shape)
	return pack([]byte("\x93NUMPY\x01\x00"), uint16(len(header)), []byte(header), values)
}

func readAll(in io.Reader, format vecfile.Format, size int64) (rows [][]float64, err error) {
	r, err := vecfile.NewReader(in, format, size)
	for err == nil {
		var row []float64
		if row, err = r.Next(); err == nil {
			rows = append(rows, slices.Clone(row))
		}
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return rows, err
}

// The two ways in which data arrives.
func asFile(format vecfile.Format, data []byte) ([][]float64, error) {
	return readAll(bytes.NewReader(data), format, int64(len(data)))
}

func asPipe(format vecfile.Format, data []byte) ([][]float64, error) {
	return readAll(iotest.DataErrReader(iotest.HalfReader(bytes.NewReader(data))), format, -1)
}

var ways = map[string]func(vecfile.Format, []byte) ([][]float64, error){"file": asFile, "pipe": asPipe}

func wantRows(t *testing.T, format vecfile.Format, data []byte, want [][]float64) {
	t.Helper()
	for way, read := range ways {
		if got, err := read(format, data); err != nil || !slices.EqualFunc(got, want, floats.Same) {
			t.Errorf("%s %s %.80q: got %.200s, %v", format, way, data, fmt.Sprint(got), err)
		}
	}
}

type sample struct {
	format vecfile.Format
	data   []byte
}

const reorderedHeader = `{"shape":(2L,3L),"fortran_order":False,"descr":"u1"}`

// samples all hold the rows 1 2 3 and 4 5 6.
var samples = []sample{
	{vecfile.Fvecs, pack(int32(3), []float32{1, 2, 3}, int32(3), []float32{4, 5, 6})},
	{vecfile.Bvecs, pack(int32(3), []uint8{1, 2, 3}, int32(3), []uint8{4, 5, 6})},
	{vecfile.Ivecs, pack([]int32{3, 1, 2, 3, 3, 4, 5, 6})},
	{vecfile.Fbin, pack([]uint32{2, 3}, []float32{1, 2, 3, 4, 5, 6})},
	{vecfile.U8bin, pack([]uint32{2, 3}, []uint8{1, 2, 3, 4, 5, 6})},
	{vecfile.Npy, npy("'<f8'", "False", "(2, 3)", pack([]float64{1, 2, 3, 4, 5, 6}))},
	{vecfile.Npy, npy("'>i2'", "True", "(2, 3)", packIn(binary.BigEndian, []int16{1, 4, 2, 5, 3, 6}))},
	{vecfile.Npy, pack([]byte("\x93NUMPY\x03\x00"), uint32(len(reorderedHeader)), []byte(reorderedHeader+"\x01\x02\x03\x04\x05\x06"))},
	{vecfile.Lowe, []byte("\ufeff2 3\r\n10.5 20 1.5 -3.1\r\n 1 2\r\n 3 \r\n\r\n7 8 9 1e-1 4 5.0\t6")},
}

func TestFormats(t *testing.T) {
	for _, s := range samples {
		wantRows(t, s.format, s.data, [][]float64{{1, 2, 3}, {4, 5, 6}})
	}
	wantRows(t, vecfile.Npy, npy("'|u1'", "True", "(3,)", []byte{7, 8, 9}), [][]float64{{7, 8, 9}})
	wantRows(t, vecfile.Npy, npy("'<f4'", "True", "(0, 128)", nil), nil)
	wantRows(t, vecfile.Fvecs, nil, nil)
	wantRows(t, vecfile.Lowe, []byte("0 128\n"), nil)
}

func TestNpyTypes(t *testing.T) {
	tests := map[string]struct {
		values any
		want   []float64
	}{
		"b1": {[]bool{false, true}, []float64{0, 1}},
		"u1": {[]uint8{1, 255}, []float64{1, 255}},
		"u2": {[]uint16{1, 65535}, []float64{1, 65535}},
		"u4": {[]uint32{1, 1 << 31}, []float64{1, 1 << 31}},
		"u8": {[]uint64{1, 1 << 63}, []float64{1, 1 << 63}},
		"i1": {[]int8{1, -2}, []float64{1, -2}},
		"i2": {[]int16{1, -300}, []float64{1, -300}},
		"i4": {[]int32{1, -1 << 20}, []float64{1, -1 << 20}},
		"i8": {[]int64{1, -1 << 40}, []float64{1, -1 << 40}},
		"f4": {[]float32{0.25, -3}, []float64{0.25, -3}},
		"f8": {[]float64{0.1, 1e300}, []float64{0.1, 1e300}},
		"f2": {
			[]uint16{0, 1, 0x0400, 0x3c01, 0xc000, 0x7bff, 0xfc00, 0x7e00},
			[]float64{0, 0x1p-24, 0x1p-14, 1 + 0x1p-10, -2, 65504, math.Inf(-1), math.NaN()},
		},
	}
	for code, test := range tests {
		for mark, order := range map[string]binary.ByteOrder{"<": binary.LittleEndian, ">": binary.BigEndian} {
			file := npy("'"+mark+code+"'", "False", fmt.Sprintf("(1, %d)", len(test.want)), packIn(order, test.values))
			wantRows(t, vecfile.Npy, file, [][]float64{test.want})
		}
	}
}

func TestArraysLargerThanTheBuffers(t *testing.T) {
	const rows, width = 70, 9001
	want := make([][]float64, rows)
	byRow, byColumn := make([]float64, rows*width), make([]float64, rows*width)
	for i := range byRow {
		byRow[i], byColumn[i%width*rows+i/width] = float64(i), float64(i)
		want[i/width] = byRow[i/width*width:][:width]
	}
	wantRows(t, vecfile.Npy, npy("'<f8'", "False", "(70, 9001)", pack(byRow)), want)
	wantRows(t, vecfile.Npy, npy("'<f8'", "True", "(70, 9001)", pack(byColumn)), want)
}

func TestEveryTruncationIsReported(t *testing.T) {
	for _, s := range samples {
		headerless := strings.HasSuffix(string(s.format), "vecs")
		for length := 1; length < len(s.data); length++ {
			if headerless && length == len(s.data)/2 { // a whole row, so a whole file
				continue
			}
			for way, read := range ways {
				_, err := read(s.format, s.data[:length])
				if fault, ok := errors.AsType[*vecfile.Error](err); !ok || fault.Offset > int64(length) {
					t.Errorf("%s %s cut to %d bytes: %v", s.format, way, length, err)
				}
			}
		}
	}
}

var faults = []struct {
	sample
	want string
}{
	{sample{vecfile.Fvecs, pack(int32(1), float32(1), int32(2), []float32{1, 2})}, "byte 8: the length changes: row 1 has 2"},
	{sample{vecfile.Fvecs, pack(int32(1), float32(1), int32(1), uint8(0))}, "byte 8: the file is truncated: it ends at byte 13"},
	{sample{vecfile.Fvecs, pack(int32(vecfile.MaxWidth), float32(1))}, "byte 0: the file is truncated"},
	{sample{vecfile.Fvecs, pack(int32(math.MaxInt32))}, "byte 0: a row of 2147483647 values"},
	{sample{vecfile.Bvecs, pack(int32(-1))}, "byte 0: a row of -1 values"},
	{sample{vecfile.Fbin, pack([]uint32{math.MaxUint32, vecfile.MaxWidth})}, "byte 8: the file is truncated: its header promises 4294967295 rows"},
	{sample{vecfile.Fbin, pack([]uint32{5, 0})}, "byte 4: a row of 0 values"},
	{sample{vecfile.U8bin, pack([]uint32{1, 1}, []byte{1, 2})}, "byte 9: more data follows the 1 rows"},
	{sample{vecfile.Npy, npy("'|u1'", "True", "(1, 2)", []byte{1, 2, 3})}, "byte 73: more data follows"},
	{sample{vecfile.Npy, npy("'<f8'", "True", "(9223372036854775807, 1000000)", nil)}, "promises 9223372036854775807 rows"},
	{sample{vecfile.Npy, npy("'<f8'", "False", "(99999999999999999999, 1)", nil)}, "byte 10: the header promises more"},
	{sample{vecfile.Npy, npy("'<f8'", "False", "(2, 2, 2)", nil)}, "3 dimensions"},
	{sample{vecfile.Npy, npy("'<f8'", "False", "()", nil)}, "0 dimensions"},
	{sample{vecfile.Npy, npy("'<f8'", "False", "(-1, 2)", nil)}, "lacks a valid"},
	{sample{vecfile.Npy, npy("'|O'", "False", "(2,)", nil)}, "Python objects"},
	{sample{vecfile.Npy, npy("'<c16'", "False", "(2,)", nil)}, `"c16"`},
	{sample{vecfile.Npy, npy("[('a', '<f4')]", "False", "(2,)", nil)}, "named fields"},
	{sample{vecfile.Npy, []byte("\x93NUMPY\x02\x00\xff\xff\xff\xff")}, "byte 8: a header of 4294967295 bytes"},
	{sample{vecfile.Npy, []byte("\x93NUMPY\x04\x00")}, "byte 6: the .npy version is 4"},
	{sample{vecfile.Npy, []byte("PK\x03\x04 a zip")}, "byte 0: this is not an .npy file"},
	{sample{vecfile.Oxford, []byte("1.0\n1\n1 2 1 0 1\n")}, "regions alone"},
	{sample{vecfile.Oxford, []byte("2\n2\n1 2 1 0 1 5\n1 2 1 0 1 5 6\n")}, "the length changes"},
	{sample{vecfile.COLMAP, []byte("2 2\n1 2 3 4 5 6\n")}, "the file is truncated"},
	{sample{vecfile.Lowe, []byte("1.0\n5\n")}, `byte 0: found "1.0"`},
	{sample{vecfile.Lowe, []byte("999999999999 1000000\n1 2 3 4\n5")}, "byte 21: the file is truncated"},
	{sample{vecfile.Lowe, []byte("1 2\n1 2 3 4\n5 x\n")}, `byte 14: found "x" in row 0`},
	{sample{vecfile.Lowe, []byte("1 2\nNaN 2 3 4\n5 6\n")}, `byte 4: found "NaN"`},
	{sample{vecfile.Lowe, []byte("2 2\n1 2 3 4\n5\n1 2 3 4\n5 6 7\n")}, "byte 16: the length changes"},
	{sample{vecfile.Lowe, []byte("1 1\n1 2 3 4\n5\n6\n")}, "byte 14: more data follows"},
	{sample{vecfile.Lowe, bytes.Repeat([]byte("7"), 1000)}, "byte 0: found over 64 bytes"},
}

func TestFaultsAreNamedWithoutLargeAllocations(t *testing.T) {
	for _, fault := range faults {
		for way, read := range ways {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			_, err := read(fault.format, fault.data)
			runtime.ReadMemStats(&after)
			if err == nil || !strings.Contains(err.Error(), fault.want) {
				t.Errorf("%s %s: got %v, want %q", fault.format, way, err, fault.want)
			}
			if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 1<<20 {
				t.Errorf("%s: allocated %d bytes", fault.want, allocated)
			}
		}
	}
}

func TestADamagedGzipStreamIsNoCleanEnd(t *testing.T) {
	for _, s := range samples {
		var packed bytes.Buffer
		w := gzip.NewWriter(&packed)
		if _, err := w.Write(s.data); errors.Join(err, w.Close()) != nil {
			t.Fatal(err)
		}
		in, err := gzip.NewReader(io.LimitReader(&packed, int64(packed.Len()-1)))
		if err != nil {
			t.Fatal(err)
		}
		if _, err := readAll(in, s.format, -1); !errors.Is(err, io.ErrUnexpectedEOF) {
			t.Errorf("%s: %v, want an unexpected end", s.format, err)
		}
	}
}

func TestKeypoints(t *testing.T) {
	r, err := vecfile.NewReader(strings.NewReader("1 1\n10.5 20 1.5 -3.1\n9\n"), vecfile.Lowe, -1)
	if err == nil {
		_, err = r.Next()
	}
	if err != nil {
		t.Fatal(err)
	}
	want := vecfile.Keypoint{X: 20, Y: 10.5, Scale: 1.5, Angle: -3.1}
	if got, ok := r.Keypoint(); !ok || got != want || r.Offset() != 4 {
		t.Errorf("got %+v at byte %d, want %+v at byte 4", got, r.Offset(), want)
	}
}

func TestReverseBins(t *testing.T) {
	row := []float64{0, 1, 2, 3, 4, 5, 6, 7}
	if vecfile.ReverseBins(row, 4); !slices.Equal(row, []float64{0, 3, 2, 1, 4, 7, 6, 5}) {
		t.Errorf("got %v", row)
	}
}

func TestRecognisingFormats(t *testing.T) {
	for name, want := range map[string]vecfile.Format{
		"a/B.FVECS": vecfile.Fvecs, "b.key.gz": vecfile.Lowe, "c.sift": vecfile.Lowe, "d.csv": "", "npy": "",
	} {
		if got, _ := vecfile.FormatOf(name); got != want {
			t.Errorf("FormatOf(%q) = %q, want %q", name, got, want)
		}
	}
	for head, want := range map[string]vecfile.Format{
		"\x93NUMPY\x01": vecfile.Npy, "3 128\n1.5 2 3 -0.5\n 1": vecfile.Lowe, "3 128\n4 50\n": "", "": "",
		"1 2\n1 2 3 4 5 6\n": vecfile.COLMAP, "9 128\r\n1 2 3 4 5 6": vecfile.COLMAP, "2\n1\n1 2 3 4 5 6 7": vecfile.Oxford,
		"2 6\n1 2 3 4 5 6\n": "", "128\n5\n7\n": "", "2 128\n" + strings.Repeat("1 ", 128): "",
	} {
		if got, _ := vecfile.Sniff([]byte(head)); got != want {
			t.Errorf("Sniff(%q) = %q, want %q", head, got, want)
		}
	}
}

func TestPublicFiles(t *testing.T) {
	for name, want := range map[string]string{
		"siftsmall_query.fvecs": "100 335028 [1 3 11 110 62 22 4 0]",
		"lowe_box.sift":         "638 2209700 [3 12 23 38 10 15 78 20]",
	} {
		data, err := os.ReadFile(shareddata.Path(t, "public/"+name))
		if err != nil {
			t.Fatal(err)
		}
		format, _ := vecfile.FormatOf(name)
		rows, err := asFile(format, data)
		if err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprint(len(rows), int(floats.Sum(slices.Concat(rows...))), rows[0][:8]); got != want {
			t.Errorf("%s: rows, sum and first cell are %s, want %s", name, got, want)
		}
	}
}

// FuzzReader holds a file and a pipe to the same rows, or both to an error.
func FuzzReader(f *testing.F) {
	formats := []vecfile.Format{vecfile.Fvecs, vecfile.Bvecs, vecfile.Ivecs, vecfile.Fbin, vecfile.U8bin, vecfile.Npy, vecfile.Lowe, vecfile.COLMAP, vecfile.Oxford}
	seeds := slices.Clone(samples)
	for _, fault := range faults {
		seeds = append(seeds, fault.sample)
	}
	for _, s := range seeds {
		f.Add(uint8(slices.Index(formats, s.format)), s.data)
	}
	f.Fuzz(func(t *testing.T, choice uint8, data []byte) {
		format := formats[int(choice)%len(formats)]
		rows, err := asFile(format, data)
		if err == nil {
			wantRows(t, format, data, rows)
			return
		}
		_, pipeErr := asPipe(format, data)
		for _, err := range []error{err, pipeErr} {
			if fault, ok := errors.AsType[*vecfile.Error](err); !ok || fault.Offset < 0 || fault.Offset > int64(len(data)) {
				t.Errorf("got %v, want a fault within the %d bytes", err, len(data))
			}
		}
	})
}

// FuzzSniff holds that whatever is recognised can be read without a panic, in either order of bins.
func FuzzSniff(f *testing.F) {
	f.Add([]byte("128\n1\n1 2 0 0 0" + strings.Repeat(" 7", 128)))
	f.Add([]byte("1 2\n1 2 3 4 5 6\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		format, ok := vecfile.Sniff(data)
		if !ok {
			return
		}
		r, err := vecfile.NewReader(bytes.NewReader(data), format, -1)
		if err != nil {
			return
		}
		defer r.Close()
		if format == vecfile.Oxford {
			r.UseLowesBins()
		}
		for row, err := r.Next(); err == nil; row, err = r.Next() {
			if len(row) != r.Width() {
				t.Fatalf("a row of %d values, want %d", len(row), r.Width())
			}
		}
	})
}

func BenchmarkMillionRows(b *testing.B) {
	const rows, width = 1_000_000, 36
	for _, fortran := range []string{"False", "True"} {
		b.Run("fortran="+fortran, func(b *testing.B) {
			file := npy("'<f4'", fortran, fmt.Sprintf("(%d, %d)", rows, width), make([]byte, rows*width*4))
			b.SetBytes(int64(len(file)))
			for b.Loop() {
				r, err := vecfile.NewReader(bytes.NewReader(file), vecfile.Npy, int64(len(file)))
				for err == nil {
					_, err = r.Next()
				}
				if !errors.Is(err, io.EOF) {
					b.Fatal(err)
				}
			}
		})
	}
}
