// Package spool copies a stream to a temporary file, for the formats that
// cannot be read from start to end.
package spool

import (
	"errors"
	"fmt"
	"io"
	"os"
)

// Limit keeps a small gzip file from filling the disk.
const Limit = 1 << 30

// ErrTooLarge is the refusal of more than Limit bytes.
var ErrTooLarge = errors.New("this format must be copied to disk when it is piped or compressed, and the copy would pass the limit of 1 GiB; " +
	"unpack or save it as a plain file, which can have any size")

// A File is a copy of a stream.
type File struct {
	*io.SectionReader
	file    *os.File
	hasName bool
}

// Copy reads r to its end.
func Copy(r io.Reader) (*File, error) {
	file, err := os.CreateTemp("", "lcotdb-")
	if err != nil {
		return nil, fmt.Errorf("cannot make a temporary copy (%w); give a plain file, or set TMPDIR", err)
	}
	// A file without a name vanishes even if the process is killed. Windows
	// removes a file only once it is closed.
	f := &File{file: file, hasName: os.Remove(file.Name()) != nil}
	size, err := io.Copy(file, io.LimitReader(r, Limit+1))
	if size > Limit {
		err = ErrTooLarge
	}
	if err != nil {
		f.Close()
		return nil, err
	}
	f.SectionReader = io.NewSectionReader(file, 0, size)
	return f, nil
}

// Close removes the copy.
func (f *File) Close() {
	f.file.Close()
	if f.hasName {
		os.Remove(f.file.Name())
	}
}
