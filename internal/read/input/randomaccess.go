package input

import (
	"context"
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
