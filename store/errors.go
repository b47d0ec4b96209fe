package store

import (
	"errors"
	"fmt"
	"runtime/debug"
)

// The root package offers these under the same names, and says when each occurs.
var (
	ErrNotFound    = errors.New("no such record")
	ErrLocked      = errors.New("database is locked")
	ErrCorrupt     = errors.New("database is damaged")
	ErrNotDatabase = errors.New("not an lcotdb database")
	ErrNewerFormat = errors.New("database has a newer format")
	ErrClosed      = errors.New("database is closed")
	ErrReadOnly    = errors.New("database is open read-only")
	ErrBadRecord   = errors.New("bad record")
)

// corrupt returns an ErrCorrupt that says what is wrong.
func corrupt(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrCorrupt, fmt.Sprintf(format, args...))
}

// Reading a mapped file faults if the disk fails, or if another program cuts the
// file short. With
//
//	defer catchFault(trapFaults(), &err)
//
// that is an error of the calling function, and not the end of the process.
func trapFaults() (wasTrapping bool) { return debug.SetPanicOnFault(true) }

func catchFault(wasTrapping bool, err *error) {
	debug.SetPanicOnFault(wasTrapping)
	switch cause := recover(); cause.(type) {
	case nil:
	case interface{ Addr() uintptr }:
		*err = corrupt("the file became unreadable while it was open; check the disk, and what else writes to it")
	default:
		panic(cause)
	}
}
