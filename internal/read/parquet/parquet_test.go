package parquet

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

var allCodecs = []compress.Codec{&pq.Uncompressed, &pq.Snappy, &pq.Gzip, &pq.Zstd, &pq.Brotli, &pq.Lz4Raw}

func write[T any](tb testing.TB, rows []T, options ...pq.WriterOption) []byte {
	tb.Helper()
	var data bytes.Buffer
	if err := pq.Write(&data, rows, options...); err != nil {
		tb.Fatal(err)
	}
	return data.Bytes()
}

// readAll returns each column's rows by its name.
func readAll(data []byte) (map[string][]string, error) {
	f, err := Open(io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))))
	if err != nil {
		return nil, err
	}
	columns := map[string][]string{}
	for i, column := range f.Columns {
		cursor := f.Cursor(i)
		var texts []string
		for len(texts) < 100_000 {
			text, err := cursor.Next()
			if errors.Is(err, io.EOF) {
				break
			} else if err != nil {
				return nil, err
			}
			texts = append(texts, string(text))
		}
		cursor.Close()
		if columns[column.Name] = texts; int64(len(texts)) != min(f.RowCount, 100_000) {
			panic("a column does not have the file's rows")
		}
	}
	return columns, nil
}

type encodedRow struct {
	Plain    float64   `parquet:"plain,plain"`
	Split    float32   `parquet:"split,split"`
	Delta    int64     `parquet:"delta,delta"`
	Delta32  int32     `parquet:"delta32,delta"`
	Indexed  string    `parquet:"indexed,dict"`
	Lengths  string    `parquet:"lengths"`
	Prefixes string    `parquet:"prefixes,delta"`
	Flag     bool      `parquet:"flag"`
	Null     *float64  `parquet:"null,dict"`
	List     []float64 `parquet:"list,list"`
}

func encodedRows(count int) (rows []encodedRow, want map[string][]string) {
	random := rand.New(rand.NewPCG(1, 2))
	want = map[string][]string{}
	for i := range count {
		name := "site " + strconv.Itoa(random.IntN(300))
		row := encodedRow{
			Plain: 360 * random.Float64(), Split: float32(random.IntN(7200)-3600) / 100, Delta: random.Int64() - 1<<62, Delta32: int32(random.Uint32()),
			Indexed: name, Lengths: name, Prefixes: name, Flag: i%3 == 0,
		}
		null := ""
		if x := float64(i % 7); i%5 > 1 {
			row.Null, null = &x, fmt.Sprint(x)
		}
		for range random.IntN(5) {
			row.List = append(row.List, float64(random.IntN(2000)-1000)/100)
		}
		for column, value := range map[string]any{
			"plain": row.Plain, "split": row.Split, "delta": row.Delta, "delta32": row.Delta32, "indexed": name, "lengths": name, "prefixes": name,
			"flag": row.Flag, "null": null, "list": strings.Trim(fmt.Sprint(row.List), "[]"),
		} {
			want[column] = append(want[column], fmt.Sprint(value))
		}
		rows = append(rows, row)
	}
	return rows, want
}

func checkColumns(t *testing.T, data []byte, want map[string][]string) {
	t.Helper()
	got, err := readAll(data)
	if err != nil {
		t.Fatal(err)
	}
	for name, texts := range want {
		if !slices.Equal(got[name], texts) {
			t.Errorf("%s:\ngot  %.300s\nwant %.300s", name, strings.Join(got[name], "|"), strings.Join(texts, "|"))
		}
	}
}

func TestEncodingsAndCodecs(t *testing.T) {
	rows, want := encodedRows(700)
	for _, codec := range allCodecs {
		for version := 1; version <= 2; version++ {
			t.Run(fmt.Sprint(codec, version), func(t *testing.T) {
				checkColumns(t, write(t, rows, pq.Compression(codec), pq.DataPageVersion(version), pq.MaxRowsPerRowGroup(300), pq.PageBufferSize(1000)), want)
			})
		}
	}
}

func TestRowsAreDecodedAhead(t *testing.T) {
	written, want := encodedRows(batchFields / 4) // a few batches
	data := write(t, written, pq.Compression(&pq.Zstd), pq.MaxRowsPerRowGroup(500))
	f, err := Open(io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))))
	if err != nil {
		t.Fatal(err)
	}
	defer f.Wait()
	columns, fields := []int{0, 1, 2, 3, 4, 5, 6, 8, 9}, make([][]byte, len(f.Columns))
	rows := f.Rows(columns)
	for row := range written {
		if err := rows.Next(fields); err != nil {
			t.Fatal(err)
		}
		if row%3000 == 0 { // another cursor must not disturb them
			f.Wait()
			if text, err := f.Cursor(7).Next(); err != nil || string(text) != "true" {
				t.Fatalf("got %q, %v", text, err)
			}
		}
		for _, column := range columns {
			if name := f.Columns[column].Name; string(fields[column]) != want[name][row] {
				t.Fatalf("row %d of %s is %q, want %q", row, name, fields[column], want[name][row])
			}
		}
	}
	if err := rows.Next(fields); !errors.Is(err, io.EOF) {
		t.Errorf("after the last row: %v", err)
	}
}

func TestLargeDictionaries(t *testing.T) {
	type row struct {
		X    *float64 `parquet:"x,dict"`
		Name string   `parquet:"name,dict"`
	}
	rows, want := make([]row, 90_000), map[string][]string{}
	for i := range rows {
		x, text := float64(i)/4, ""
		if rows[i].Name = "n" + strconv.Itoa(i%300); i != 50_000 {
			rows[i].X, text = &x, fmt.Sprint(x)
		}
		want["x"], want["name"] = append(want["x"], text), append(want["name"], rows[i].Name)
	}
	// The indexes take one, two and three bytes, and the second row group has a small dictionary.
	checkColumns(t, write(t, rows, pq.MaxRowsPerRowGroup(89_900)), want)
}

// Arrow ends a page at 1 MiB, which can be a million indexes into a dictionary.
func TestAWideTableOfLongPagesFitsTheLimit(t *testing.T) {
	const rows, bins = 1 << 20, 72
	type row struct {
		Count *int64 `parquet:"count,dict"`
	}
	seven := int64(7)
	data := write(t, slices.Repeat([]row{{&seven}}, rows), pq.PageBufferSize(64<<20))
	f, err := Open(io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))))
	if err != nil {
		t.Fatal(err)
	}
	for bin := range bins {
		cursor := f.Cursor(0)
		if text, err := cursor.Next(); err != nil || string(text) != "7" || cursor.count != rows {
			t.Fatalf("bin %d: got %q, %v from a page of %d", bin, text, err, cursor.count)
		}
	}
}

func TestTypes(t *testing.T) {
	type place struct {
		Height *int32 `parquet:"height"`
	}
	type row struct {
		Millis  int64            `parquet:"millis,timestamp(millisecond:utc)"`
		Micros  int64            `parquet:"micros,timestamp(microsecond:local)"`
		Nanos   int64            `parquet:"nanos,timestamp(nanosecond:utc)"`
		Spark   deprecated.Int96 `parquet:"spark"`
		Date    int32            `parquet:"date,date"`
		Clock   int64            `parquet:"clock,time(microsecond)"`
		Cents   int32            `parquet:"cents,decimal(2:9)"`
		Wide    [9]byte          `parquet:"wide,decimal(3:20)"`
		Large   uint64           `parquet:"large"`
		Medium  uint32           `parquet:"medium"`
		Odd     float64          `parquet:"odd"`
		UUID    [16]byte         `parquet:"uuid,uuid"`
		Place   place            `parquet:"place"`
		Gaps    []*int32         `parquet:"gaps,list"`
		Cells   [][]int32        `parquet:"cells,list"`
		Unnamed []int32          `parquet:"unnamed"`
	}
	at, ten := time.Date(2024, 2, 29, 8, 30, 5, 20_000_000, time.UTC), int32(10)
	checkColumns(t, write(t, []row{
		{
			at.UnixMilli(), at.UnixMicro(), at.UnixNano() + 1, deprecated.Int96{1e9, 0, 2_460_370}, 19782, 30_600_000_000, 35050, [9]byte{7: 0x30, 8: 0x39},
			math.MaxUint64, math.MaxUint32, math.NaN(), [16]byte{0: 0xab, 15: 1}, place{&ten}, []*int32{&ten, nil}, [][]int32{{1, 2}, {3, 4}}, []int32{5, 6},
		},
		{Millis: -1, Spark: deprecated.Int96{2: unixJulianDay}, Date: -1, Cents: -5, Wide: [9]byte(bytes.Repeat([]byte{0xff}, 9)), Odd: 1e-300},
	}), map[string][]string{
		"millis":       {"2024-02-29T08:30:05.02Z", "1969-12-31T23:59:59.999Z"},
		"micros":       {"2024-02-29T08:30:05.02", "1970-01-01T00:00:00"},
		"nanos":        {"2024-02-29T08:30:05.020000001Z", "1970-01-01T00:00:00Z"},
		"spark":        {"2024-02-29T00:00:01Z", "1970-01-01T00:00:00Z"},
		"date":         {"2024-02-29", "1969-12-31"},
		"clock":        {"08:30:00", "00:00:00"},
		"cents":        {"350.50", "-0.05"},
		"wide":         {"12.345", "-0.001"},
		"large":        {"18446744073709551615", "0"},
		"medium":       {"4294967295", "0"},
		"odd":          {"NaN", "1e-300"},
		"uuid":         {"ab000000-0000-0000-0000-000000000001", "00000000-0000-0000-0000-000000000000"},
		"place.height": {"10", ""},
		"gaps":         {"10 NA", ""},
		"cells":        {"1 2 3 4", ""},
		"unnamed":      {"5 6", ""},
	})
}

func marshal(tb testing.TB, value any) []byte {
	tb.Helper()
	data, err := thrift.Marshal(new(thrift.CompactProtocol), value)
	if err != nil {
		tb.Fatal(err)
	}
	return data
}

func withFooter(pages, footer []byte) []byte {
	return append(le.AppendUint32(slices.Concat([]byte("PAR1"), pages, footer), uint32(len(footer))), "PAR1"...)
}

// A onePage describes a file with one column of int32 in one page, whose parts need not agree.
type onePage struct {
	rows, size int32
	optional   bool
	codec      format.CompressionCodec
	encoding   format.Encoding
	data       string
}

func (p onePage) file(tb testing.TB) []byte {
	tb.Helper()
	pages := append(marshal(tb, &format.PageHeader{
		UncompressedPageSize: max(p.size, int32(len(p.data))), CompressedPageSize: int32(len(p.data)),
		DataPageHeader: thrift.New(format.DataPageHeader{NumValues: p.rows, Encoding: p.encoding, DefinitionLevelEncoding: format.RLE}),
	}), p.data...)
	column := format.SchemaElement{Name: "x", Type: thrift.New(format.Int32)}
	if p.optional {
		column.RepetitionType = thrift.New(format.Optional)
	}
	meta := format.ColumnMetaData{Type: format.Int32, Codec: p.codec, NumValues: int64(p.rows), TotalCompressedSize: int64(len(pages)), DataPageOffset: 4}
	return withFooter(pages, marshal(tb, &format.FileMetaData{
		Schema: []format.SchemaElement{{NumChildren: thrift.New[int32](1)}, column}, NumRows: int64(p.rows),
		RowGroups: []format.RowGroup{{NumRows: int64(p.rows), Columns: []format.ColumnChunk{{MetaData: meta}}}},
	}))
}

func allocated(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestFalseLengthsAreRefusedWithoutLargeAllocations(t *testing.T) {
	const huge = "\xfe\xff\xff\xff\x07" // 2^31 - 2, as a varint
	sound := onePage{rows: 1, data: "\x07\x00\x00\x00"}.file(t)
	checkColumns(t, sound, map[string][]string{"x": {"7"}})
	bomb := func(codec compress.Codec) []byte {
		packed, err := codec.Encode(nil, make([]byte, 32<<20))
		if err != nil {
			t.Fatal(err)
		}
		return onePage{rows: 1, codec: codec.CompressionCodec(), data: string(packed)}.file(t)
	}
	for name, c := range map[string]struct {
		data  []byte
		cause string
	}{
		"cut":            {sound[:len(sound)-1], "does not end in PAR1"},
		"empty":          {nil, "cut short"},
		"encrypted":      {[]byte("PARE\x00\x00\x00\x00PARE"), "encrypted"},
		"long footer":    {[]byte("PAR1\xff\xff\xff\xffPAR1"), "outside the file"},
		"long list":      {withFooter(nil, []byte("\x29\xfc"+huge)), "a list is longer"},
		"deep footer":    {withFooter(nil, bytes.Repeat([]byte{0xfc}, 1<<20)), "nest too deeply"},
		"large page":     {onePage{rows: 1, size: math.MaxInt32}.file(t), "256 MiB for a page"},
		"endless rows":   {onePage{rows: math.MaxInt32}.file(t), "1,000 values"},
		"missing values": {onePage{rows: 2, data: "1234"}.file(t), "does not hold the values"},
		"long run":       {onePage{rows: 1, optional: true, data: "\x06\x00\x00\x00" + huge + "\x01"}.file(t), "does not hold the values"},
		"long indexes":   {onePage{rows: 1, encoding: format.RLEDictionary, data: "\x01" + huge + "\x00"}.file(t), "does not hold the values"},
		"no dictionary":  {onePage{rows: 1, encoding: format.RLEDictionary, data: "\x01\x02\x00"}.file(t), "not in its dictionary"},
		"long deltas":    {onePage{rows: 1, encoding: format.DeltaBinaryPacked, data: "\x80\x01\x04" + huge + "\x00"}.file(t), "does not hold the values"},
		"bad LZ4":        {onePage{rows: 1, codec: format.Lz4Raw, data: "\xff\xff\xff\xff"}.file(t), "cannot be unpacked"},
		"LZO":            {onePage{rows: 1, codec: format.LZO, data: "1234"}.file(t), "compression LZO"},
		"Snappy bomb":    {bomb(&pq.Snappy), "cannot be unpacked"},
		"gzip bomb":      {bomb(&pq.Gzip), "cannot be unpacked"},
		"zstd bomb":      {bomb(&pq.Zstd), "cannot be unpacked"},
	} {
		var err error
		if size := allocated(func() { _, err = readAll(c.data) }); err == nil || !strings.Contains(err.Error(), c.cause) || size > 8<<20 {
			t.Errorf("%s: got %v after allocating %d bytes, want %q", name, err, size, c.cause)
		}
	}
}

func TestAPageIsCheckedAgainstItsCRC(t *testing.T) {
	data := write(t, []struct{ X int64 }{{0x1122334455}, {0x6677889900}, {0x3344556677}})
	data[bytes.Index(data, le.AppendUint64(nil, 0x3344556677))]++
	if _, err := readAll(data); err == nil || !strings.Contains(err.Error(), "checksum") {
		t.Errorf("got %v", err)
	}
}

func FuzzFile(f *testing.F) {
	rows, _ := encodedRows(9)
	for i, codec := range allCodecs {
		f.Add(write(f, rows, pq.Compression(codec), pq.DataPageVersion(1+i%2), pq.MaxRowsPerRowGroup(6)))
	}
	// These have no checksums, so that changes reach the decoders.
	f.Add(onePage{rows: 3, optional: true, data: "\x02\x00\x00\x00\x03\x05abcdefgh"}.file(f))
	f.Add(onePage{rows: 3, encoding: format.DeltaBinaryPacked, data: "\x80\x01\x04\x03\x02\x02\x01\x00\x00\x00\x02\x00\x00\x00"}.file(f))
	f.Fuzz(func(t *testing.T, data []byte) {
		if _, err := readAll(data); err != nil && !strings.Contains(err.Error(), "Parquet file") {
			t.Errorf("the error does not name the format: %v", err)
		}
	})
}
