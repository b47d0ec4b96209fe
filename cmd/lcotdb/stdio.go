package main

import (
	"context"
	"errors"
	"io"
	"os"
	"runtime"
	"syscall"
	"time"

	"golang.org/x/term"
)

func isTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// errClosedPipe means that whoever read standard output has had enough, as
// head does. That is no failure.
var errClosedPipe = errors.New("standard output was closed")

// await runs a call that may block and cannot be cancelled. Once ctx has ended
// it gives the call a moment more, and then abandons it: the program is about
// to exit.
func await[T any](ctx context.Context, call func() (T, error)) (T, error) {
	const moment = 500 * time.Millisecond
	var (
		result, none T
		err          error
		done         = make(chan struct{})
	)
	go func() {
		defer close(done)
		result, err = call()
	}()
	select {
	case <-done:
		return result, err
	case <-ctx.Done():
	}
	select {
	case <-done:
		return result, err
	case <-time.After(moment):
		return none, ctx.Err()
	}
}

// A pipeWriter stops waiting for a stalled reader once its context ends. It
// reports a broken pipe as errClosedPipe, which keeps that apart from the same
// error on a network connection.
type pipeWriter struct {
	ctx context.Context
	w   io.Writer
}

func (p pipeWriter) Write(b []byte) (int, error) {
	n, err := await(p.ctx, func() (int, error) { return p.w.Write(b) })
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

// A pipeReader stops waiting for a silent pipe or terminal once its context ends.
type pipeReader struct {
	ctx context.Context
	r   io.Reader
}

func (p pipeReader) Read(b []byte) (n int, err error) {
	if p.ctx.Err() == nil {
		n, err = await(p.ctx, func() (int, error) { return p.r.Read(b) })
	}
	// Ctrl-C also ends the program that feeds the pipe. What that wrote until
	// then must not pass for the whole input.
	if p.ctx.Err() != nil {
		return 0, p.ctx.Err()
	}
	return n, err
}
