package input

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
	"github.com/lcotdb/lcotdb/lcot"
)

func parquetOf[T any](t *testing.T, rows ...T) string {
	t.Helper()
	var data bytes.Buffer
	if err := parquet.Write(&data, rows, parquet.MaxRowsPerRowGroup(2)); err != nil {
		t.Fatal(err)
	}
	return data.String()
}

func TestParquetLongForm(t *testing.T) {
	type row struct {
		Station string    `parquet:"station,dict"`
		Dir     *float64  `parquet:"dir"`
		T       time.Time `parquet:"t"`
		Remark  string    `parquet:"remark,plain"`
	}
	at := time.Date(2024, 1, 31, 18, 30, 0, 0, time.UTC)
	data := parquetOf(t, row{"007", new(1.125), at, "a"}, row{"B", nil, at, "unused text"}, row{"007", new(350.0), at.Add(6 * time.Hour), "z"})
	comma := byStation
	comma.Table.Notation = scalar.CommaOnly
	const want = "007 1.125:1 350:1"
	damaged := strings.ReplaceAll(data, "unused text", "UNUSED TEXT")
	checkSamples(t, []sample{
		{name: "nulls", content: data, opts: byStation, want: want, skipped: `1 with no value in column "dir"`},
		{name: "gzip", content: gzipped(data), opts: byStation, want: want},
		{name: "decimal comma", content: data, opts: comma, want: want},
		{name: "times", content: data, opts: Options{Angle: "t", ID: list("t:month"), Settings: inUnit(lcot.Hours)}, want: "1 18.5:2; 2 0.5:1"},
		{name: "a filter", content: data, opts: Options{Angle: "dir", Where: list("t<2024-02-01")}, want: "f 1.125:1"},
		{name: "a miss lists the columns", content: data, opts: weighted, refusal: `the file has the columns 1 "station", 2 "dir"`},
		{name: "cut", content: data[:len(data)/2], opts: byStation, refusal: "damaged or cut short"},
		{name: "damage is never skipped", content: damaged, opts: Options{Angle: "dir", ID: list("remark"), SkipInvalid: true}, refusal: `column "remark": the Parquet file is damaged`},
	})
	if records, _, err := readFiles(t, byStation, writeFile(t, "f", damaged)); err != nil || len(records) != 1 {
		t.Errorf("damage in a column that is not needed gave %d records and %v", len(records), err)
	}
}

func TestParquetWideForm(t *testing.T) {
	type compass struct {
		Site       string
		N, E, S, W int32
	}
	type withList struct {
		Counts []float32 `parquet:"counts,list"`
		Site   string    `parquet:"site"`
		Year   int64     `parquet:"year"`
	}
	type twoLists struct{ Day, Night []int32 }
	type angles struct{ Angles []float64 }
	type exported struct {
		ID   string  `parquet:"id"`
		Bins []int64 `parquet:"bins,list"`
		Meta struct {
			K int32 `parquet:"k"`
		} `parquet:"meta"`
	}
	a := withList{[]float32{5, 0.1, 3}, "a", 2020}
	ragged := parquetOf(t, withList{Site: "empty"}, a, withList{[]float32{1, 2}, "b", 2021})
	two := parquetOf(t, twoLists{[]int32{1, 2}, []int32{3, 4}})
	checkSamples(t, []sample{
		{name: "columns", content: parquetOf(t, compass{"a", 5, 2, 3, 9}), want: "a [5 2 3 9]@315"},
		{name: "a list", content: parquetOf(t, a), want: "a [5 0.1 3]"},
		{name: "with flags", content: parquetOf(t, a), opts: Options{ID: list("year"), Meta: list("site"), Centered: true}, want: `2020 [5 0.1 3]@300 {"site":"a"}`},
		{name: "ragged", content: ragged, refusal: "the list has 0 items, but the first has 3"},
		{name: "ragged, skipped", content: ragged, opts: Options{SkipInvalid: true}, want: "a [5 0.1 3]", warning: "line 3", skipped: "2 invalid"},
		{name: "two lists", content: two, refusal: "--bin-columns"},
		{name: "one of two", content: two, opts: Options{BinColumns: list("night")}, want: "f:0 [3 4]"},
		{name: "a list is no angle", content: two, opts: Options{Angle: "day"}, refusal: "holds a list in each row"},
		{name: "angles are no bins", content: parquetOf(t, angles{[]float64{10, 20}}), refusal: "may be observations"},
		{name: "the columns of export", content: parquetOf(t, exported{ID: "a", Bins: []int64{1, 2}}, exported{ID: "b", Bins: []int64{1, 2, 3}}), want: `a [1 2] {"k":0}; b [1 2 3] {"k":0}`},
	})
}

func npy(shape, fortranOrder string, values ...byte) string {
	header := fmt.Sprintf("{'descr': '|u1', 'fortran_order': %s, 'shape': (%s)}\n", fortranOrder, shape)
	return string(binary.LittleEndian.AppendUint16([]byte("\x93NUMPY\x01\x00"), uint16(len(header)))) + header + string(values)
}

// npz packs names and arrays, given in turn.
func npz(method uint16, items ...string) string {
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	for i := 0; i < len(items); i += 2 {
		w, _ := archive.CreateHeader(&zip.FileHeader{Name: items[i] + ".npy", Method: method})
		_, _ = io.WriteString(w, items[i+1])
	}
	archive.Close()
	return data.String()
}

func TestNpz(t *testing.T) {
	const want = "f:0 [1 2]; f:1 [3 4]"
	matrix := npy("2, 2", "False", 1, 2, 3, 4)
	stored, two := npz(zip.Store, "a", matrix), npz(zip.Deflate, "a", npy("1, 2", "False", 9, 8), "b", matrix)
	var second Options
	second.Table.Sheet = "b"
	checkSamples(t, []sample{
		{name: "stored", content: stored, want: want},
		{name: "Fortran order", content: gzipped(npz(zip.Deflate, "a", npy("2, 2", "True", 1, 3, 2, 4))), want: want},
		{name: "beside a vector", content: npz(zip.Deflate, "ids", npy("2,", "False", 7, 8), "b", matrix), want: want, warning: `only the array "b"`},
		{name: "two matrices", content: two, refusal: `["a" "b"]; name the one`},
		{name: "one of two", content: two, opts: second, want: want},
		{name: "no such array", content: stored, opts: second, refusal: "not among the arrays"},
		{name: "cut", content: stored[:len(stored)-9], refusal: ".npz file is damaged"},
		{name: "changed", content: strings.Replace(stored, "\x01\x02\x03\x04", "\x01\x02\x03\x05", 1), opts: Options{SkipInvalid: true}, refusal: ".npz file is damaged"},
		{name: "a false shape", content: npz(zip.Deflate, "a", npy("1000000000000, 2", "True", 1)), refusal: "promises 1000000000000 rows"},
		{name: "a bomb", content: npz(zip.Deflate, "a", npy("65, 1048576", "False", make([]byte, 65<<20)...)), refusal: "200 times its packed size"},
		{name: "a large stream in Fortran order", content: gzipped(npy("1000000000, 2", "True")), refusal: "limit of 1 GiB"},
	})
}

func TestPipesLeaveNoTemporaryFile(t *testing.T) {
	folder := t.TempDir()
	t.Setenv("TMPDIR", folder)
	t.Setenv("TMP", folder)
	matrix := npy("2, 2", "True", 1, 3, 2, 4)
	for _, data := range []string{matrix, npz(zip.Store, "a", matrix), parquetOf(t, struct{ B0, B1 int32 }{1, 2}, struct{ B0, B1 int32 }{3, 4})} {
		records, _, err := readFiles(t, Options{Stdin: strings.NewReader(data)}, "-")
		if err != nil || len(records) != 2 || records[1].Measure.Weight(0) != 3 {
			t.Errorf("%.4q: got %v, %v", data, records, err)
		}
		if _, _, err := readFiles(t, Options{Stdin: strings.NewReader(data[:len(data)-1])}, "-"); err == nil {
			t.Errorf("%.4q was read without its last byte", data)
		}
	}
	if left, err := os.ReadDir(folder); err != nil || len(left) > 0 {
		t.Errorf("left %v, %v", left, err)
	}
}
