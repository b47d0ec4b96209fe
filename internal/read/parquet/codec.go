package parquet

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"io"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/s2"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
)

// codecs keeps the decompressors that are costly to make.
type codecs struct {
	zstd *zstd.Decoder
	gzip gzip.Reader
}

var errSize = errors.New("it does not have the size that it promises")

// decompress fills page, which must have no spare capacity. It never unpacks more than that.
func (c *codecs) decompress(codec format.CompressionCodec, page, packed []byte) (err error) {
	size := len(page)
	switch codec {
	case format.Uncompressed:
		size = len(packed)
		copy(page, packed)
	case format.Snappy:
		if size, err = s2.DecodedLen(packed); err == nil && size == len(page) {
			_, err = s2.Decode(page, packed)
		}
	case format.Gzip:
		if err = c.gzip.Reset(bytes.NewReader(packed)); err == nil {
			err = readExactly(&c.gzip, page)
		}
	case format.Brotli:
		err = readExactly(brotli.NewReader(bytes.NewReader(packed)), page)
	case format.Zstd:
		size, err = c.decompressZstd(page, packed)
	case format.Lz4, format.Lz4Raw:
		if codec == format.Lz4Raw || !decompressHadoopLZ4(page, packed) {
			size, err = lz4.UncompressBlock(packed, page)
		}
	default:
		return unsupported("the compression " + codec.String())
	}
	if err == nil && size != len(page) {
		err = errSize
	}
	if err != nil {
		return damaged("a page cannot be unpacked: %v", err)
	}
	return nil
}

// readExactly reads to the end of r, so that it verifies its checksum.
func readExactly(r io.Reader, page []byte) error {
	if _, err := io.ReadFull(r, page); err != nil {
		return err
	}
	if _, err := io.ReadFull(r, make([]byte, 1)); !errors.Is(err, io.EOF) {
		return errors.Join(err, errSize)
	}
	return nil
}

func (c *codecs) decompressZstd(page, packed []byte) (size int, err error) {
	if c.zstd == nil {
		c.zstd, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecodeAllCapLimit(true), zstd.WithDecoderMaxMemory(maxPageBytes))
		if err != nil {
			return 0, err
		}
	}
	unpacked, err := c.zstd.DecodeAll(packed, page[:0])
	copy(page, unpacked)
	return len(unpacked), err
}

// decompressHadoopLZ4 reads blocks that each follow their unpacked and packed
// sizes. Other writers put one bare block under the same codec.
func decompressHadoopLZ4(page, packed []byte) bool {
	for w := (walker{rest: packed}); len(w.rest) >= 8; {
		block := w.take(uint64(binary.BigEndian.Uint32(w.take(8)[4:])))
		size, err := lz4.UncompressBlock(block, page)
		if err != nil || w.err != nil {
			return false
		}
		page = page[size:]
	}
	return len(page) == 0
}
