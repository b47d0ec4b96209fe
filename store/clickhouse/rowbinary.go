package clickhouse

import (
	"encoding/binary"
	"iter"
)

// In ClickHouse's RowBinary format, numbers are little-endian, a string or an
// array starts with its length as a varint, and a tuple is its fields in a row.

var littleEndian = binary.LittleEndian

func appendLength(dst []byte, n int) []byte { return binary.AppendUvarint(dst, uint64(n)) }

func appendString(dst []byte, s string) []byte { return append(appendLength(dst, len(s)), s...) }

func appendVector(dst []byte, vector []uint16) []byte {
	dst = appendLength(dst, len(vector))
	for _, x := range vector {
		dst = littleEndian.AppendUint16(dst, x)
	}
	return dst
}

// A decoder reads RowBinary. After a failure it returns zeros, so that callers
// need ask only once, at the end, whether it finished.
type decoder struct {
	rest   []byte
	failed bool
}

func (d *decoder) fail() { d.rest, d.failed = nil, true }

// finished reports whether all the input, and no more, was read.
func (d *decoder) finished() bool { return !d.failed && len(d.rest) == 0 }

func (d *decoder) take(n int) []byte {
	if n > len(d.rest) {
		d.fail()
		return make([]byte, n) // a number's size: lengths were checked before
	}
	taken := d.rest[:n]
	d.rest = d.rest[n:]
	return taken
}

func (d *decoder) uint16() uint16 { return littleEndian.Uint16(d.take(2)) }

func (d *decoder) uint32() uint32 { return littleEndian.Uint32(d.take(4)) }

func (d *decoder) uint64() uint64 { return littleEndian.Uint64(d.take(8)) }

func (d *decoder) int64() int64 { return int64(d.uint64()) }

// length reads a length, which cannot exceed the bytes that are left.
func (d *decoder) length() int {
	n, size := binary.Uvarint(d.rest)
	if size <= 0 || n > uint64(len(d.rest)-size) {
		d.fail()
		return 0
	}
	d.rest = d.rest[size:]
	return int(n)
}

// bytes returns a string's part of the input.
func (d *decoder) bytes() []byte { return d.take(d.length()) }

func (d *decoder) string() string { return string(d.bytes()) }

// array yields once for each element of an array, which the caller reads.
func (d *decoder) array() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i := range d.length() {
			if d.failed || !yield(i) {
				return
			}
		}
	}
}

func (d *decoder) vector() []uint16 {
	var vector []uint16
	for range d.array() {
		vector = append(vector, d.uint16())
	}
	return vector
}
