package parquet

import (
	"encoding/binary"
	"errors"
	"io"

	"github.com/parquet-go/parquet-go/encoding/thrift"
)

const (
	maxDepth    = 32      // of Thrift values, and of the schema
	maxListSize = 1 << 20 // columns or row groups
)

// unmarshal decodes the Thrift struct at the start of data, and returns its
// size. It walks the struct first, because the decoder allocates a list before
// it reads the elements, and recurses without limit.
func unmarshal(data []byte, value any) (size int, err error) {
	w := walker{rest: data}
	if w.skip(thrift.STRUCT, 0); w.err != nil {
		return 0, w.err
	}
	size = len(data) - len(w.rest)
	return size, thrift.Unmarshal(new(thrift.CompactProtocol), data[:size], value)
}

// A walker steps over bytes. After its first error it reads only zeros.
type walker struct {
	rest []byte
	err  error
}

func (w *walker) fail(err error) {
	if w.rest = nil; w.err == nil {
		w.err = err
	}
}

func (w *walker) take(n uint64) (taken []byte) {
	if n > uint64(len(w.rest)) {
		w.fail(io.ErrUnexpectedEOF)
		return nil
	}
	taken, w.rest = w.rest[:n], w.rest[n:]
	return taken
}

func (w *walker) byte() byte {
	if taken := w.take(1); taken != nil {
		return taken[0]
	}
	return 0
}

func (w *walker) varint() uint64 {
	x, n := binary.Uvarint(w.rest)
	if n <= 0 {
		w.fail(io.ErrUnexpectedEOF)
		return 0
	}
	w.rest = w.rest[n:]
	return x
}

// skip steps over a value in Thrift's compact protocol. Parquet uses no maps.
func (w *walker) skip(kind thrift.Type, depth int) {
	if depth > maxDepth {
		w.fail(errors.New("values nest too deeply"))
		return
	}
	switch kind {
	case thrift.TRUE, thrift.FALSE, thrift.I8:
		w.take(1)
	case thrift.I16, thrift.I32, thrift.I64:
		w.varint()
	case thrift.DOUBLE:
		w.take(8)
	case thrift.BINARY:
		w.take(w.varint())
	case thrift.LIST:
		w.skipList(depth)
	case thrift.STRUCT:
		for head := w.byte(); head != 0; head = w.byte() {
			if head>>4 == 0 {
				w.varint() // the field's ID
			}
			if kind := thrift.Type(head & 15); kind != thrift.TRUE && kind != thrift.FALSE {
				w.skip(kind, depth+1)
			}
		}
	default:
		w.fail(errors.New("a value has an unknown type"))
	}
}

func (w *walker) skipList(depth int) {
	head := w.byte()
	size := uint64(head >> 4)
	if size == 15 {
		size = w.varint()
	}
	if size > maxListSize {
		w.fail(errors.New("a list is longer than the limit of 1,048,576"))
	}
	for ; size > 0 && w.err == nil; size-- {
		w.skip(thrift.Type(head&15), depth+1)
	}
}
