package main

import (
	"context"
	"errors"
	"io"
	"os"
	"runtime"
	"syscall"

	"golang.org/x/term"
)

func isTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// errClosedPipe means that whoever read standard output has had enough, as
// head does. That is no failure.
var errClosedPipe = errors.New("standard output was closed")

// A pipeWriter reports a broken pipe as errClosedPipe, which keeps it apart
// from the same error on a network connection.
type pipeWriter struct{ w io.Writer }

func (p pipeWriter) Write(b []byte) (int, error) {
	n, err := p.w.Write(b)
	if isBrokenPipe(err) {
		err = errClosedPipe
	}
	return n, err
}

func isBrokenPipe(err error) bool {
	if runtime.GOOS == "windows" {
		const brokenPipe, noData syscall.Errno = 109, 232
		return errors.Is(err, brokenPipe) || errors.Is(err, noData)
	}
	return errors.Is(err, syscall.EPIPE)
}

// An interruptibleReader stops waiting for a silent pipe or terminal once its
// context ends. The abandoned Read keeps buf, and is the last to use it.
type interruptibleReader struct {
	ctx context.Context
	r   io.Reader
	buf []byte
}

func (r *interruptibleReader) Read(p []byte) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	if r.buf == nil {
		r.buf = make([]byte, 256<<10)
	}
	var (
		n    int
		err  error
		buf  = r.buf[:min(len(p), len(r.buf))]
		done = make(chan struct{})
	)
	go func() {
		n, err = r.r.Read(buf)
		close(done)
	}()
	select {
	case <-done:
		// Ctrl-C also ends the program that feeds the pipe. What it wrote
		// until then must not pass for the whole input.
		if r.ctx.Err() == nil {
			return copy(p, buf[:n]), err
		}
	case <-r.ctx.Done():
	}
	return 0, r.ctx.Err()
}
