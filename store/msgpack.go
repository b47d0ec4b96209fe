package store

import (
	"bytes"
	"errors"
	"io"
	"math"
	"slices"
	"sync"

	"github.com/vmihailenco/msgpack/v5"
	"github.com/vmihailenco/msgpack/v5/msgpcode"

	"github.com/lcotdb/lcotdb/record"
)

// An encoder appends msgpack values to out. That cannot fail, so its methods
// drop the library's errors.
type encoder struct {
	out     []byte
	lib     *msgpack.Encoder
	keys    []string
	weights []float64
}

func newEncoder() *encoder {
	e := new(encoder)
	e.lib = msgpack.NewEncoder(e)
	return e
}

func (e *encoder) Write(p []byte) (int, error) { e.out = append(e.out, p...); return len(p), nil }
func (e *encoder) WriteByte(b byte) error      { e.out = append(e.out, b); return nil }

func (e *encoder) array(length int) { _ = e.lib.EncodeArrayLen(length) }
func (e *encoder) int(i int)        { _ = e.lib.EncodeInt(int64(i)) }
func (e *encoder) string(s string)  { _ = e.lib.EncodeString(s) }
func (e *encoder) float(f float64)  { e.value(Float(f)) }

// bytes makes room for a byte string, which the caller fills.
func (e *encoder) bytes(length int) []byte {
	_ = e.lib.EncodeBytesLen(length)
	start := len(e.out)
	e.out = slices.Grow(e.out, length)[:start+length]
	return e.out[start:]
}

func (e *encoder) value(v Value) {
	if i, ok := v.Int(); ok {
		_ = e.lib.EncodeInt(i)
	} else if f, ok := v.Float(); ok {
		_ = e.lib.EncodeFloat64(f)
	} else if b, ok := v.Bool(); ok {
		_ = e.lib.EncodeBool(b)
	} else {
		e.string(v.String())
	}
}

// meta sorts the keys, so that equal records have equal bytes.
func (e *encoder) meta(meta Meta) {
	e.keys = e.keys[:0]
	for key := range meta {
		e.keys = append(e.keys, key)
	}
	slices.Sort(e.keys)
	_ = e.lib.EncodeMapLen(len(meta))
	for _, key := range e.keys {
		e.string(key)
		e.value(meta[key])
	}
}

var errMalformed = errors.New("malformed")

// A decoder reads msgpack values one by one. The library would allocate by any
// length that it reads, so each is checked here against the bytes that remain.
// After the first error, every method returns zero.
type decoder struct {
	data    []byte
	reader  bytes.Reader
	lib     *msgpack.Decoder
	failed  bool
	keys    [16]string // of the latest metadata, since the next usually has the same
	weights []float64
}

var decoders = sync.Pool{New: func() any {
	d := new(decoder)
	d.lib = msgpack.NewDecoder(&d.reader)
	return d
}}

// decoding returns a decoder of data, to be ended by finish.
func decoding(data []byte) *decoder {
	d := decoders.Get().(*decoder)
	d.data, d.failed = data, false
	d.reader.Reset(data)
	return d
}

func (d *decoder) skipRest() { d.reader.Reset(nil) }

// finish reports whether all was well, and all of the data was read.
func (d *decoder) finish() error {
	failed := d.failed || d.reader.Len() > 0
	d.data = nil
	d.reader.Reset(nil)
	decoders.Put(d)
	if failed {
		return errMalformed
	}
	return nil
}

// require fails the decoder unless ok, and reports whether it is still sound.
func (d *decoder) require(ok bool) bool {
	d.failed = d.failed || !ok
	return !d.failed
}

func (d *decoder) length(n int, err error) int {
	if !d.require(err == nil && n >= 0 && n <= d.reader.Len()) {
		return 0
	}
	return n
}

func (d *decoder) array() int { return d.length(d.lib.DecodeArrayLen()) }

func (d *decoder) arrayOf(length int) { d.require(d.array() == length) }

// arrayOfEither starts an array whose last elements are optional, and returns its length.
func (d *decoder) arrayOfEither(short, long int) int {
	length := d.array()
	d.require(length == short || length == long)
	return length
}

// bytes reads a string or byte string, and returns a view of it.
func (d *decoder) bytes() []byte {
	length := d.length(d.lib.DecodeBytesLen())
	start := len(d.data) - d.reader.Len()
	_, _ = d.reader.Seek(int64(length), io.SeekCurrent) // within the data, so it cannot fail
	return d.data[start : start+length]
}

// count reads an integer from 0 to most.
func (d *decoder) count(most int) int {
	i, ok := d.value().Int()
	if !d.require(ok && i >= 0 && i <= int64(most)) {
		return 0
	}
	return int(i)
}

func (d *decoder) float() float64 {
	f, ok := d.value().Float()
	d.require(ok && !math.IsNaN(f) && !math.IsInf(f, 0))
	return f
}

func (d *decoder) value() (v Value) {
	code, err := d.lib.PeekCode()
	switch {
	case err != nil:
	case msgpcode.IsString(code):
		v = String(string(d.bytes()))
	case code == msgpcode.True || code == msgpcode.False:
		var b bool
		b, err = d.lib.DecodeBool()
		v = Bool(b)
	case code == msgpcode.Double:
		var f float64
		f, err = d.lib.DecodeFloat64()
		v = Float(f)
	default:
		var i int64
		i, err = d.lib.DecodeInt64()
		v = Int(i)
	}
	if !d.require(err == nil) {
		return Value{}
	}
	return v
}

// meta returns nil if there is none, or if not build.
func (d *decoder) meta(build bool) Meta { return d.metaInto(nil, build) }

// metaInto is meta that fills and returns an empty map, unless that is nil.
func (d *decoder) metaInto(meta Meta, build bool) Meta {
	if code, _ := d.lib.PeekCode(); !d.require(!msgpcode.IsExt(code)) {
		return nil
	}
	size := d.length(d.lib.DecodeMapLen())
	if size == 0 || !d.require(size <= record.MaxMetaBytes) {
		return meta
	}
	if build && meta == nil {
		meta = make(Meta, size)
	}
	for i := 0; i < size && !d.failed; i++ {
		if key, value := d.bytes(), d.value(); build {
			known := &d.keys[i%len(d.keys)]
			if *known != string(key) {
				*known = string(key)
			}
			meta[*known] = value
		}
	}
	return meta
}
