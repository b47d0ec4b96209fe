// Package parquet streams the columns of a Parquet file as text, a page at a time.
//
// It builds on the format, Thrift and encoding packages of parquet-go, and not
// on its file reader. That one allocates whatever a length in the file asks
// for, and Go cannot recover from running out of memory. Here each length is
// checked before it is used.
//
//	"PAR1" | row group ... | footer | footer length (uint32) | "PAR1"
//
// A row group holds a chunk for each column, and a chunk is a run of pages.
package parquet

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/parquet-go/parquet-go/format"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
)

const (
	maxFooterBytes = 64 << 20
	maxRowBytes    = 64 << 20
	maxPageBytes   = 256 << 20
	maxHeldBytes   = 512 << 20 // the pages of all the columns being read

	// A run of equal values takes a few bytes however long it is, so a tiny file
	// can hold rows without end. Beyond manyValues, they must take some room.
	manyValues    = 1 << 25
	valuesPerByte = 1000
)

var le = binary.LittleEndian

func damaged(cause string, args ...any) error {
	return fmt.Errorf("the Parquet file is damaged or cut short (%s); copy or write it again", fmt.Sprintf(cause, args...))
}

func tooLarge(limit string) error {
	return fmt.Errorf("the Parquet file passes the limit of %s; unless it is damaged, write it again in smaller parts, or save it as CSV", limit)
}

// recoverDamage turns a decoder's panic over malformed bytes into an error.
func recoverDamage(err *error) {
	if cause := recover(); cause != nil {
		*err = damaged("%v", cause)
	}
}

// The parts of the footer that are needed. Its statistics would take most of the memory.
type (
	footer struct {
		Schema    []format.SchemaElement `thrift:"2,required"`
		Rows      int64                  `thrift:"3,required"`
		RowGroups []rowGroup             `thrift:"4,required"`
		Metadata  []struct {
			Key   string `thrift:"1,required"`
			Value string `thrift:"2,optional"`
		} `thrift:"5,optional"`
	}
	rowGroup struct {
		Columns []struct {
			OtherFile string `thrift:"1,optional"`
			Chunk     chunk  `thrift:"3,optional"`
		} `thrift:"1,required"`
		Rows int64 `thrift:"3,required"`
	}
	chunk struct {
		Type             format.Type             `thrift:"1,required"`
		Codec            format.CompressionCodec `thrift:"4,required"`
		Values           int64                   `thrift:"5,required"`
		Size             int64                   `thrift:"7,required"`
		DataOffset       int64                   `thrift:"9,required"`
		DictionaryOffset int64                   `thrift:"11,optional"`
	}
)

// A File is an open Parquet file. It and its cursors are not safe for concurrent use.
type File struct {
	Columns  []Column
	RowCount int64
	Zone     string // the first named time zone that pandas attached to a column, which is not applied

	// DecimalComma makes numbers agree with text that has a decimal comma.
	DecimalComma bool

	data   *io.SectionReader
	groups []rowGroup
	held   int64 // bytes reserved by the open cursors, and for the scratch buffers
	codecs codecs

	// Pages are decoded one at a time, so all the columns share these scratch buffers.
	packed, unpacked, levels []byte
	indexes                  []int32
	scratch                  int64 // reserved for them

	decoding sync.WaitGroup
}

var pandasZone = scalar.Pattern(`"timezone": ?"(\w{1,20}/[\w/+-]{1,40})"`)

// Open reads a file's footer.
func Open(data *io.SectionReader) (f *File, err error) {
	defer recoverDamage(&err)
	f = &File{data: data}
	text, err := f.readFooter()
	if err != nil {
		return nil, err
	}
	var meta footer
	if _, err := unmarshal(text, &meta); err != nil {
		return nil, damaged("its footer: %v", err)
	}
	if f.Columns, err = readSchema(meta.Schema); err != nil {
		return nil, err
	}
	for _, item := range meta.Metadata {
		if item.Key != "pandas" {
			continue
		}
		if zone := pandasZone().FindStringSubmatch(item.Value); zone != nil {
			f.Zone = zone[1]
		}
	}
	for _, group := range meta.RowGroups {
		if group.Rows < 0 || group.Rows > meta.Rows-f.RowCount || len(group.Columns) != len(f.Columns) {
			return nil, damaged("a row group does not match the footer")
		}
		if f.RowCount += group.Rows; group.Rows > 0 {
			f.groups = append(f.groups, group)
		}
	}
	if f.RowCount != meta.Rows {
		return nil, damaged("the footer promises %d rows, and its row groups %d", meta.Rows, f.RowCount)
	}
	return f, f.checkCount(f.RowCount)
}

func (f *File) checkCount(values int64) error {
	if values > manyValues && values/valuesPerByte > f.data.Size() {
		return tooLarge("1,000 values in a column for each of its bytes")
	}
	return nil
}

func (f *File) readFooter() ([]byte, error) {
	end := f.data.Size() - 8
	trailer, err := f.read(end, 8)
	if err != nil {
		return nil, err
	}
	switch size := int64(le.Uint32(trailer)); {
	case string(trailer[4:]) == "PARE":
		return nil, errors.New("the Parquet file is encrypted; write it again without encryption")
	case string(trailer[4:]) != "PAR1":
		return nil, damaged("it does not end in PAR1")
	case size > maxFooterBytes && size < end:
		return nil, tooLarge("64 MiB for its footer")
	default:
		return f.read(end-size, size)
	}
}

// read returns bytes that are valid until the next call.
func (f *File) read(offset, size int64) ([]byte, error) {
	if offset < 0 || size < 0 || size > f.data.Size()-offset {
		return nil, damaged("a part of it would lie outside the file")
	}
	f.packed = resize(f.packed, int(size))
	if n, err := f.data.ReadAt(f.packed, offset); n < len(f.packed) {
		if errors.Is(err, io.EOF) {
			err = damaged("it shrank while it was read")
		}
		return nil, err
	}
	return f.packed, nil
}

// resize returns n elements of any value, reusing s if it has the room.
func resize[T any](s []T, n int) []T {
	if n > cap(s) {
		return make([]T, n, n+min(n/8, 1<<20))
	}
	return s[:n]
}
