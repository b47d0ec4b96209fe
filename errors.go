package lcotdb

import (
	"errors"

	"github.com/lcotdb/lcotdb/record"
	"github.com/lcotdb/lcotdb/store"
)

// Test for these with errors.Is; the errors that wrap them say more. A measure
// that is refused wraps lcot.ErrBadMeasure.
var (
	// ErrNotFound means that no record has the ID.
	ErrNotFound = store.ErrNotFound

	// ErrBadRecord means that an ID or metadata is empty, too large or not UTF-8.
	ErrBadRecord = record.ErrBadRecord

	// ErrLocked means that the file stayed in use for all of Options.LockTimeout.
	ErrLocked = store.ErrLocked

	// ErrCorrupt means that the file is damaged, in whatever way.
	ErrCorrupt = store.ErrCorrupt

	// ErrNotDatabase means that the file is empty or belongs to another program.
	ErrNotDatabase = store.ErrNotDatabase

	// ErrNewerFormat means that a later release wrote the file.
	ErrNewerFormat = store.ErrNewerFormat

	// ErrSettings means that Options.Settings are impossible, or are not those
	// that the database was created with.
	ErrSettings = store.ErrSettings

	// ErrClosed means that the DB was used after Close.
	ErrClosed = store.ErrClosed

	// ErrReadOnly means that a DB opened with Options.ReadOnly was written to.
	ErrReadOnly = store.ErrReadOnly

	// ErrUnsupported means that an option has no meaning for this database.
	ErrUnsupported = errors.ErrUnsupported
)
