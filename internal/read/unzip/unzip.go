// Package unzip opens zip archives that may be made to exhaust memory.
package unzip

import (
	"archive/zip"
	"errors"
	"io"
)

// BombLimit describes what IsBomb tests, for a message.
const BombLimit = "200 times its packed size"

// IsBomb reports whether a file is large, and packed far more tightly than real
// data is. Deflate shrinks one repeated value a thousandfold.
func IsBomb(file *zip.File) bool {
	size := file.UncompressedSize64 // package zip reads no more than this
	return size > 64<<20 && size/200 > file.CompressedSize64
}

// Open reads an archive's list of files, which package zip holds in memory.
func Open(data *io.SectionReader) (*zip.Reader, error) {
	limited := &limitedReaderAt{data, 8 << 20}
	archive, err := zip.NewReader(limited, data.Size())
	limited.left = 1 << 62
	return archive, err
}

type limitedReaderAt struct {
	r    io.ReaderAt
	left int64
}

func (l *limitedReaderAt) ReadAt(p []byte, offset int64) (int, error) {
	if l.left -= int64(len(p)); l.left < 0 {
		return 0, errors.New("its list of files passes the limit of 8 MiB")
	}
	return l.r.ReadAt(p, offset)
}
