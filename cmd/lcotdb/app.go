package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"
	"time"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/write/output"
	"github.com/lcotdb/lcotdb/lcot"
)

// An app holds what every command shares: the streams and the global flags.
type app struct {
	ctx context.Context // ends on Ctrl-C or SIGTERM

	stdin            io.Reader // a blocked Read ends when the command is interrupted
	stdout           io.Writer // unbuffered; for results only
	stderr           io.Writer // raw: messages go through notef and warnf
	stderrIsTerminal bool

	format   output.Format
	unit     lcot.Unit // zero unless --unit was given
	lockWait time.Duration
}

func newApp(ctx context.Context, stdin io.Reader, stdout, stderr io.Writer) *app {
	a := &app{
		ctx:              ctx,
		stdin:            pipeReader{ctx, stdin},
		stdout:           pipeWriter{ctx, stdout},
		stderr:           stderr,
		stderrIsTerminal: isTerminal(stderr),
	}
	if isTerminal(stdout) {
		// CSV has no escapes of its own.
		a.stdout = output.NewTerminalWriter(a.stdout)
	}
	return a
}

// notef writes a line to standard error, with control characters escaped.
func (a *app) notef(format string, args ...any) {
	fmt.Fprintln(output.NewTerminalWriter(a.stderr), fmt.Sprintf(format, args...))
}

// warnf is notef for something that may make the result wrong.
func (a *app) warnf(format string, args ...any) {
	a.notef("warning: "+format, args...)
}

// unitFor returns the unit in which this command reads and writes angles.
func (a *app) unitFor(settings lcotdb.Settings) lcot.Unit {
	return cmp.Or(a.unit, settings.Unit, lcot.Degrees)
}

// openToRead opens an existing database, sharing it with other readers.
func (a *app) openToRead(path string) (*lcotdb.DB, error) {
	return a.open(path, lcotdb.Options{ReadOnly: true})
}

// update changes an existing database, locking other processes out meanwhile.
func (a *app) update(path string, change func(*lcotdb.DB) error) error {
	db, err := a.open(path, lcotdb.Options{MustExist: true})
	if err != nil {
		return err
	}
	return errors.Join(change(db), db.Close())
}

// open opens a database file and explains the usual failures.
func (a *app) open(path string, opts lcotdb.Options) (*lcotdb.DB, error) {
	switch {
	case isURL(path) && !isCluster(path):
		return nil, withHint(usagef("DB must be a file here: only query, get, info and backup take a server's URL"),
			"'lcotdb backup URL FILE' makes a copy to read, and 'lcotdb serve --write' takes changes over HTTP")
	case isURL(path):
		// The URL is not repeated, since it may hold a password.
		return nil, usagef("DB must be a file here: only query and info read a cluster URL")
	case path == "-" || path == "":
		return nil, usagef("DB must be the name of a file, not %q", path)
	case a.lockWait < 0:
		return nil, usagef("--lock-wait must not be negative")
	}
	opts.LockTimeout = max(a.lockWait, time.Nanosecond) // zero would mean the library's default
	db, err := await(a.ctx, func() (*lcotdb.DB, error) { return lcotdb.Open(path, &opts) })
	switch {
	case errors.Is(err, fs.ErrNotExist) && (opts.ReadOnly || opts.MustExist):
		return nil, withHint(missingError(path), "'lcotdb ingest' creates one")
	case errors.Is(err, lcotdb.ErrLocked):
		return nil, withHint(err, "to wait longer, add --lock-wait 1m; if 'lcotdb serve' or an application is serving the file, give query, get, info or backup the server's URL in its place")
	case errors.Is(err, lcotdb.ErrNotDatabase):
		return nil, withHint(err, "the database is the first argument, before any other file")
	}
	return db, err
}

// A missingError is the path of a database that does not exist.
type missingError string

func (path missingError) Error() string { return string(path) + ": no such database" }
func (missingError) Unwrap() error      { return fs.ErrNotExist }

// isURL reports whether a DB argument names a server or a cluster rather than a file.
func isURL(arg string) bool {
	scheme, _, found := strings.Cut(arg, "://")
	return found && len(scheme) > 1 && !strings.ContainsAny(scheme, `/\`)
}

// plural counts things, as in "1 record" and "3 records".
func plural(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
