package lcotdb

import (
	"cmp"
	"context"
	"io/fs"
	"time"

	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/store"
)

// A DB is an open database file. It is safe for concurrent use: any number of
// reads run beside one write, and each sees the database as one commit left it.
// All that its methods return belongs to the caller.
type DB struct{ store *store.Store }

// Open opens the database at path, and creates it if there is none. Options may
// be nil. Opening reads nothing in bulk, and never writes to a file that it refuses.
func Open(path string, options *Options) (*DB, error) {
	options = cmp.Or(options, &Options{})
	storeOptions := store.Options{
		ReadOnly:    options.ReadOnly,
		LockTimeout: cmp.Or(options.LockTimeout, 2*time.Second),
		Accept:      func(stored Settings) error { return compareSettings(options.Settings, stored) },
	}
	if !options.MustExist {
		storeOptions.Create = func() (Settings, error) { return options.Settings, nil }
	}
	s, err := store.Open(path, storeOptions)
	if err != nil {
		if direct, ok := err.(*fs.PathError); ok { //nolint:errorlint // only then would the path be named twice
			err = direct.Err
		}
		return nil, &fs.PathError{Op: "open", Path: path, Err: err}
	}
	return &DB{s}, nil
}

// Close releases the file. Searches and a write that are under way either finish
// or fail with ErrClosed, and Close waits for them. An unfinished loop over
// records keeps the file open until its next step, and a Snapshot until it is
// closed. Closing twice does no harm.
func (db *DB) Close() error { return db.store.Close() }

// Abandon is Close, but it also removes the file if Open created it and no write
// has succeeded since. Defer it in place of Close, and a first write that fails
// leaves no empty database behind. It never removes another process's records.
func (db *DB) Abandon() error { return db.store.Abandon() }

// Settings returns the database's settings, with their defaults filled in.
func (db *DB) Settings() Settings { return db.store.Settings() }

// Space returns the space in which the database embeds its measures, for
// distances, barycenters and clusters that agree with its searches.
func (db *DB) Space() *lcot.Space { return db.store.Space() }

// Created reports whether Open made the file.
func (db *DB) Created() bool { return db.store.Created() }

// Info describes a database at one moment.
type Info struct {
	Records  int
	Segments int   // separately indexed runs of records; they merge by themselves
	Format   int   // the version of the file's format
	Bytes    int64 // the size of the file
}

// Info describes the database as it is now.
func (db *DB) Info() (info Info, err error) {
	err = db.store.View(func(snapshot *store.Snapshot) (err error) {
		info = Info{Records: snapshot.Len(), Segments: len(snapshot.Segments())}
		if info.Format, err = snapshot.Format(); err != nil {
			return err
		}
		info.Bytes, err = snapshot.FileSize()
		return err
	})
	return info, err
}

// Check reads the whole file. It verifies every checksum, the invariants of the
// trees, and that the indexes agree with the records. It returns nil, or the
// problems joined in one error, each wrapping ErrCorrupt.
func (db *DB) Check(ctx context.Context) error { return db.store.Check(ctx) }

// Repair rebuilds damaged indexes from the records, and returns how many
// segments that took. It never drops a record: one that is itself damaged is
// named in the error, to be put again or deleted.
func (db *DB) Repair(ctx context.Context) (rebuilt int, err error) { return db.store.Repair(ctx) }

// Compact gives back the space of deleted and replaced records, which the file
// otherwise keeps for reuse. It writes a new file beside the old one and swaps
// them atomically. Reads go on meanwhile, and writes wait.
func (db *DB) Compact(ctx context.Context) error { return db.store.Compact(ctx) }

// Backup writes a verified, compact copy of the database as it is now to a new
// file at path. Reads and writes go on meanwhile.
func (db *DB) Backup(ctx context.Context, path string) error { return db.store.Backup(ctx, path) }
