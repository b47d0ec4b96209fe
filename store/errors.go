package store

import (
	"errors"
	"fmt"
	"runtime/debug"

	"github.com/lcotdb/lcotdb/record"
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
	ErrBadRecord   = record.ErrBadRecord
	ErrSettings    = errors.New("wrong settings")
)

var (
	errChanged = corrupt("the file changed or became unreadable while it was open; " +
		"check the disk and what else writes to it, then open it again")
	errLostMetaPage = corrupt("one of the file's two meta pages fails its checksum, so the last write may be missing; " +
		"restore a backup, or accept the file as it is with a repair")
	errSpareMetaPage = corrupt("one of the file's two meta pages fails its checksum, though nothing is lost; " +
		"a repair writes it again")
)

func cannotWrite(err error) error {
	return fmt.Errorf("cannot write the file (%w); if the disk is full, make room and try again", err)
}

// corrupt returns an ErrCorrupt that says what is wrong.
func corrupt(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrCorrupt, fmt.Sprintf(format, args...))
}

// A damagePanic carries an ErrCorrupt up to catchFault.
type damagePanic struct{ error }

// trapFaults and catchFault go together. Reading a mapped file faults if the disk
// fails, or if another program cuts the file short, and a failed checksum panics
// with a damagePanic. With
//
//	defer catchFault(trapFaults(), &err)
//
// either is an error of the calling function, and not the end of the process.
func trapFaults() (wasTrapping bool) { return debug.SetPanicOnFault(true) }

func catchFault(wasTrapping bool, err *error) {
	debug.SetPanicOnFault(wasTrapping)
	switch cause := recover().(type) {
	case nil:
	case damagePanic:
		*err = cause.error
	case interface{ Addr() uintptr }:
		*err = errChanged
	default:
		panic(cause)
	}
}

// catchBoltPanic is catchFault for a function that runs none of the caller's code.
// bbolt panics on a page that is not what it was when the file was opened.
func catchBoltPanic(wasTrapping bool, err *error) {
	debug.SetPanicOnFault(wasTrapping)
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%w (%v)", errChanged, cause)
	}
}
