package store

import (
	"errors"
	"fmt"
)

// The root package offers these under the same names, and says when each occurs.
var (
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
