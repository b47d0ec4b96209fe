package parquet

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math/bits"

	"github.com/parquet-go/parquet-go/encoding/rle"
	"github.com/parquet-go/parquet-go/format"
)

const (
	maxHeaderBytes = 16 << 20 // a page's header may hold its least and greatest strings

	// A dictionary of up to this many numbers is kept as text, which is quicker and larger.
	maxTextDictionary = 1 << 14
)

// A page is a decoded data page.
type page struct {
	count, at                int     // the values, with the nulls, and how many have been consumed
	repetitions, definitions []uint8 // empty in a page without lists or nulls

	taken     int // the values consumed that were not null
	values    values
	isIndexed bool // the values are indexes into the dictionary
}

// nextPage reads on to the chunk's next data page that has values.
func (c *Cursor) nextPage() (err error) {
	defer recoverDamage(&err)
	for c.at, c.count, c.taken = 0, 0, 0; c.count == 0; {
		if c.chunk.Values == 0 || c.chunk.Size <= 0 {
			return damaged("a column ends before its rows do")
		}
		header, packed, err := c.readPage()
		if err != nil {
			return err
		}
		switch size := int(header.UncompressedPageSize); {
		case header.Type == format.DictionaryPage && header.DictionaryPageHeader.Valid:
			err = c.decodeDictionary(int(header.DictionaryPageHeader.V.NumValues), packed, size)
		case header.Type == format.DataPage && header.DataPageHeader.Valid:
			err = c.decodeV1(header.DataPageHeader.V, packed, size)
		case header.Type == format.DataPageV2 && header.DataPageHeaderV2.Valid:
			err = c.decodeV2(header.DataPageHeaderV2.V, packed, size)
		default:
			err = damaged("a page has an unknown type")
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *Cursor) readPage() (header format.PageHeader, packed []byte, err error) {
	headerSize := 0
	for window := int64(256); headerSize == 0; window *= 16 {
		data, err := c.file.read(c.chunk.DataOffset, min(window, c.file.data.Size()-c.chunk.DataOffset))
		if err != nil {
			return header, nil, err
		}
		headerSize, err = unmarshal(data, &header)
		if mayBeLonger := headerSize == 0 && errors.Is(err, io.ErrUnexpectedEOF) && window < maxHeaderBytes; err != nil && !mayBeLonger {
			return header, nil, damaged("the page header at byte %d: %v", c.chunk.DataOffset, err)
		}
	}
	start, size := c.chunk.DataOffset+int64(headerSize), int64(header.CompressedPageSize)
	if max(header.CompressedPageSize, header.UncompressedPageSize) > maxPageBytes {
		return header, nil, tooLarge("256 MiB for a page")
	}
	if packed, err = c.file.read(start, size); err != nil {
		return header, nil, err
	}
	if header.CRC != 0 && uint32(header.CRC) != crc32.ChecksumIEEE(packed) {
		return header, nil, damaged("the page at byte %d fails its checksum", c.chunk.DataOffset)
	}
	c.chunk.DataOffset, c.chunk.Size = start+size, c.chunk.Size-int64(headerSize)-size
	return header, packed, nil
}

func (c *Cursor) decodeDictionary(count int, packed []byte, size int) error {
	// As text, a value takes at most twice its bytes, or else the length of a timestamp.
	asText, kept := c.valueSize() == 0 || count <= maxTextDictionary, int64(size)+int64(count)
	if asText {
		kept = 3*int64(size) + 48*int64(count)
	}
	if err := cmp.Or(c.reserve(&c.file.scratch, int64(size)), c.reserve(&c.held.dictionary, kept)); err != nil {
		return err
	}
	data, err := c.unpack(c.chunk.Codec, packed, size)
	if err != nil {
		return err
	}
	if c.dictionaryCount = count; !asText {
		return c.decodePlain(&c.dictionary, data, count)
	}
	if err := c.decodePlain(&c.values, data, count); err != nil {
		return err
	}
	c.dictionary.reset(0)
	for i := range count {
		c.dictionary.add(c.format(c.dictionary.data, c.values.get(i)))
	}
	return nil
}

// begin accepts a data page's count of values and its unpacked size.
func (c *Cursor) begin(count int32, size int) error {
	if count < 0 || int64(count) > c.chunk.Values {
		return damaged("a page has more values than its column")
	}
	c.count, c.chunk.Values = int(count), c.chunk.Values-int64(count)
	return c.reserve(&c.file.scratch, int64(size)+6*int64(count)) // a value has two levels and an index
}

// In version 1 the levels are compressed with the values, and each run of levels follows its size.
func (c *Cursor) decodeV1(header format.DataPageHeader, packed []byte, size int) error {
	if c.maxDefinition > 0 && header.DefinitionLevelEncoding != format.RLE || c.IsList() && header.RepetitionLevelEncoding != format.RLE {
		return unsupported("an obsolete encoding of nulls")
	}
	if err := c.begin(header.NumValues, size); err != nil {
		return err
	}
	data, err := c.unpack(c.chunk.Codec, packed, size)
	if err != nil {
		return err
	}
	w := walker{rest: data}
	var repetitions, definitions []byte
	if c.IsList() {
		repetitions = w.sized()
	}
	if c.maxDefinition > 0 {
		definitions = w.sized()
	}
	return c.decodeData(header.Encoding, repetitions, definitions, w.rest)
}

// In version 2 only the values are compressed, and the header has the sizes of the levels.
func (c *Cursor) decodeV2(header format.DataPageHeaderV2, packed []byte, size int) error {
	if err := c.begin(header.NumValues, size); err != nil {
		return err
	}
	w := walker{rest: packed}
	repetitions := w.take(uint64(header.RepetitionLevelsByteLength))
	definitions := w.take(uint64(header.DefinitionLevelsByteLength))
	codec := c.chunk.Codec
	if header.IsCompressed.Valid && !header.IsCompressed.V || len(w.rest) == 0 {
		codec = format.Uncompressed
	}
	data, err := c.unpack(codec, w.rest, size-len(repetitions)-len(definitions))
	if err != nil {
		return err
	}
	return c.decodeData(header.Encoding, repetitions, definitions, data)
}

func (c *Cursor) unpack(codec format.CompressionCodec, packed []byte, size int) ([]byte, error) {
	if size < 0 {
		return nil, damaged("a page has a negative size")
	}
	f := c.file
	f.unpacked = resize(f.unpacked, size)
	return f.unpacked, f.codecs.decompress(codec, f.unpacked[:size:size], packed)
}

func (c *Cursor) decodeData(encoding format.Encoding, repetitions, definitions, data []byte) (err error) {
	f, present := c.file, c.count
	if c.definitions = c.definitions[:0]; c.IsList() {
		if c.repetitions, err = decodeLevels(c.repetitions, repetitions, c.maxRepetition, c.count); err != nil {
			return err
		}
	}
	if c.maxDefinition > 0 {
		if f.levels, err = decodeLevels(f.levels, definitions, c.maxDefinition, c.count); err != nil {
			return err
		}
		present = bytes.Count(f.levels, []byte{c.maxDefinition})
	}
	if c.IsList() || present < c.count {
		c.definitions = append(c.definitions, f.levels...)
	}
	if err := c.reserve(&c.held.levels, int64(cap(c.repetitions))+int64(cap(c.definitions))); err != nil {
		return err
	}
	if present == 0 {
		return nil
	}
	return c.decodeValues(encoding, data, present)
}

func decodeLevels(levels, data []byte, greatest uint8, count int) ([]uint8, error) {
	width := bits.Len8(greatest)
	runs, err := checkRuns(data, width, count)
	if err != nil {
		return nil, err
	}
	if levels, err = (&rle.Encoding{BitWidth: width}).DecodeLevels(levels, runs); err != nil {
		return nil, damaged("%v", err)
	}
	for _, level := range levels[:count] {
		if level > greatest {
			return nil, damaged("a value lies deeper than its column")
		}
	}
	return levels[:count], nil
}

func unsupported(what string) error {
	return fmt.Errorf("the Parquet file uses %s, which cannot be read; write it again with the default settings of a current program", what)
}
