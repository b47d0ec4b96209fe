package input

import (
	"archive/zip"
	"context"
	"errors"
	"io"

	"github.com/lcotdb/lcotdb/internal/read/spool"
)

// randomAccess returns the source's bytes for reading in any order. It copies a
// pipe, or unpacked gzip data, to a file that lasts until the source is closed.
func (s *source) randomAccess() (*io.SectionReader, error) {
	if file, ok := s.Reader.(io.ReaderAt); ok && s.size >= 0 {
		return io.NewSectionReader(contextReaderAt{s.ctx, file, s.progress}, 0, s.size), nil
	}
	file, err := spool.Copy(s)
	if err != nil {
		return nil, err
	}
	s.cleanups = append(s.cleanups, file.Close)
	return io.NewSectionReader(contextReaderAt{s.ctx, file, nil}, 0, file.Size()), nil
}

// A contextReaderAt ends with its context, and reports its progress.
type contextReaderAt struct {
	ctx      context.Context
	r        io.ReaderAt
	progress func(int64)
}

func (c contextReaderAt) ReadAt(p []byte, offset int64) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := c.r.ReadAt(p, offset)
	if c.progress != nil {
		c.progress(int64(n))
	}
	return n, withoutPath(err)
}

// openZip reads an archive's list of files, which package zip holds in memory.
func openZip(data *io.SectionReader) (*zip.Reader, error) {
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
