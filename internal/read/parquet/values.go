package parquet

import (
	"github.com/parquet-go/parquet-go/encoding/delta"
	"github.com/parquet-go/parquet-go/encoding/rle"
	"github.com/parquet-go/parquet-go/format"
)

// values are byte strings laid end to end. Numbers are little-endian.
type values struct {
	data    []byte
	size    int      // of every value, or 0 if they vary
	offsets []uint32 // if they vary: where each starts, and where the last ends
}

func (v *values) reset(size int) {
	v.data, v.size, v.offsets = v.data[:0], size, append(v.offsets[:0], 0)
}

// add takes v.data with one more value appended.
func (v *values) add(data []byte) {
	v.data, v.offsets = data, append(v.offsets, uint32(len(data)))
}

func (v *values) get(i int) []byte {
	if v.size > 0 {
		return v.data[i*v.size:][:v.size]
	}
	return v.data[v.offsets[i]:v.offsets[i+1]]
}

var errValues = damaged("a page does not hold the values that it promises")

// sized takes bytes that follow their length, a uint32.
func (w *walker) sized() []byte {
	if prefix := w.take(4); prefix != nil {
		return w.take(uint64(le.Uint32(prefix)))
	}
	return nil
}

func (c *Cursor) decodeValues(encoding format.Encoding, data []byte, count int) (err error) {
	c.isIndexed = encoding == format.RLEDictionary || encoding == format.PlainDictionary //nolint:staticcheck // Older writers use it.
	if c.isIndexed {
		return c.decodeIndexes(data, count)
	}
	v, size := &c.values, c.valueSize()
	kept := int64(count) * int64(size)
	if v.reset(size); size == 0 {
		kept = int64(len(data)) + 4*int64(count)
	}
	if err := c.reserve(&c.held.values, kept); err != nil {
		return err
	}
	switch kind := c.element.Type.V; {
	case encoding == format.Plain:
		return c.decodePlain(v, data, count)
	case encoding == format.RLE && kind == format.Boolean:
		v.data, err = decodeLevels(v.data, (&walker{rest: data}).sized(), 1, count)
		return err
	case encoding == format.ByteStreamSplit && size > 0: // all the first bytes, then all the second, and so on
		if len(data) != count*size {
			return errValues
		}
		v.data = resize(v.data, len(data))
		for place := range size {
			for i, b := range data[place*count:][:count] {
				v.data[i*size+place] = b
			}
		}
		return nil
	case encoding == format.DeltaBinaryPacked && (kind == format.Int32 || kind == format.Int64):
		numbers, _, err := c.decodeDeltas(data, count)
		for _, x := range numbers {
			v.data = le.AppendUint64(v.data, uint64(x))[:len(v.data)+size]
		}
		return err
	case (encoding == format.DeltaByteArray || encoding == format.DeltaLengthByteArray) && kind >= format.ByteArray:
		return c.decodeDeltaStrings(data, count, encoding == format.DeltaByteArray)
	}
	return unsupported("the encoding " + encoding.String())
}

func (c *Cursor) decodePlain(v *values, data []byte, count int) error {
	w := walker{rest: data}
	switch v.reset(c.valueSize()); {
	case count < 0:
		return errValues
	case c.element.Type.V == format.Boolean:
		packed := w.take(uint64(count+7) / 8)
		for i := range min(count, 8*len(packed)) {
			v.data = append(v.data, packed[i/8]>>(i%8)&1)
		}
	case v.size > 0:
		v.data = append(v.data, w.take(uint64(count)*uint64(v.size))...)
	default:
		v.data = resize(v.data, len(data))[:0]
		for ; count > 0 && w.err == nil; count-- {
			v.add(append(v.data, w.sized()...))
		}
	}
	if w.err != nil {
		return errValues
	}
	return nil
}

// decodeIndexes keeps each index in as few bytes as it needs, since a page of each column is held.
func (c *Cursor) decodeIndexes(data []byte, count int) error {
	w := walker{rest: data}
	width := int(w.byte())
	runs, err := checkRuns(w.rest, width, count)
	if err != nil {
		return err
	}
	f, v, size := c.file, &c.values, max(1, (width+7)/8)
	if f.indexes, err = (&rle.Encoding{BitWidth: width}).DecodeInt32(f.indexes, runs); err != nil {
		return damaged("%v", err)
	}
	if err := c.reserve(&c.held.values, int64(count)*int64(size)); err != nil {
		return err
	}
	v.reset(size)
	v.data = resize(v.data, count*size+3) // each index is written whole, and the next overwrites its spare bytes
	for i, index := range f.indexes[:count] {
		if index < 0 || int(index) >= c.dictionaryCount {
			return damaged("a value is not in its dictionary")
		}
		le.PutUint32(v.data[i*size:], uint32(index))
	}
	return nil
}

// checkRuns returns the runs at the start of data that hold count values, in
// Parquet's hybrid of repeated values and bit-packed groups of eight.
func checkRuns(data []byte, width, count int) ([]byte, error) {
	const padding = 1 << 10 // writers fill up their last bit-packed run
	w := walker{rest: data}
	for left := uint64(count); left > 0; {
		head := w.varint()
		length, size := head>>1, uint64(width+7)/8
		if head&1 != 0 {
			length, size = 8*length, length*uint64(width)
		}
		if w.take(size); w.err != nil || length == 0 || max(length, head>>1) > left+padding {
			return nil, errValues
		}
		left -= min(length, left)
	}
	return data[:len(data)-len(w.rest)], nil
}

// decodeDeltas decodes count numbers from blocks of bit-packed differences, and
// returns the data after them. The low half of each is right for 32-bit numbers.
func (c *Cursor) decodeDeltas(data []byte, count int) (numbers []int64, rest []byte, err error) {
	if err := c.reserve(&c.file.scratch, int64(len(c.file.unpacked))+40*int64(count)); err != nil {
		return nil, nil, err
	}
	w := walker{rest: data}
	blockSize, miniblocks, total := w.varint(), w.varint(), w.varint()
	w.varint() // the first number
	if total != uint64(count) || miniblocks == 0 || blockSize < miniblocks || blockSize > 1<<16 {
		return nil, nil, errValues
	}
	for left := count - 1; left > 0 && w.err == nil; {
		w.varint() // the least difference
		for _, width := range w.take(miniblocks) {
			if left > 0 && width > 64 {
				return nil, nil, errValues
			} else if left > 0 {
				w.take(blockSize / miniblocks * uint64(width) / 8)
				left -= int(blockSize / miniblocks)
			}
		}
	}
	if w.err != nil {
		return nil, nil, errValues
	}
	if numbers, err = new(delta.BinaryPackedEncoding).DecodeInt64(nil, data); err != nil {
		return nil, nil, damaged("%v", err)
	}
	return numbers, w.rest, nil
}

// decodeDeltaStrings decodes strings that follow all their lengths. With
// prefixes, each also repeats the start of the string before it.
func (c *Cursor) decodeDeltaStrings(data []byte, count int, hasPrefixes bool) (err error) {
	var prefixes, lengths []int64
	if hasPrefixes {
		if prefixes, data, err = c.decodeDeltas(data, count); err != nil {
			return err
		}
	}
	if lengths, data, err = c.decodeDeltas(data, count); err != nil {
		return err
	}
	v, w := &c.values, walker{rest: data}
	var last []byte
	for i, length := range lengths {
		prefix, start := 0, len(v.data)
		if hasPrefixes {
			prefix = int(int32(prefixes[i]))
		}
		if prefix < 0 || prefix > len(last) {
			return errValues
		}
		v.add(append(append(v.data, last[:prefix]...), w.take(uint64(uint32(length)))...))
		if last = v.data[start:]; w.err != nil || v.size > 0 && len(last) != v.size {
			return errValues
		}
		// Growing the buffer takes the old one and the new one at once.
		if err := c.reserve(&c.held.values, 4*int64(count)+4*int64(len(v.data))); err != nil {
			return err
		}
	}
	return nil
}
