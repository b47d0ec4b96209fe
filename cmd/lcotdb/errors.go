package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"regexp"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lcotdb/lcotdb"
)

// The exit statuses.
const (
	exitSuccess = 0
	exitFailure = 1
	exitUsage   = 2
)

// A usageError is a mistake in the command line itself.
type usageError struct{ error }

func usagef(format string, args ...any) error {
	return usageError{fmt.Errorf(format, args...)}
}

// explainNumber rewords the refusal of a flag's number, which would name strconv's functions.
func explainNumber(_ *cobra.Command, err error) error {
	bad, ok := errors.AsType[*strconv.NumError](err)
	if !ok {
		return err
	}
	cure := "give a whole number"
	switch {
	case errors.Is(bad, strconv.ErrRange):
		cure = "the number is too large"
	case bad.Func == "ParseFloat":
		cure = "give a plain number, such as 1.5"
	case bad.Func == "ParseBool":
		cure = "give true, false or no value"
	}
	return errors.New(strings.Replace(err.Error(), bad.Error(), cure, 1))
}

// A failure is an error of a command that was properly asked for.
type failure struct{ error }

func (f failure) Unwrap() error { return f.error }

// markFailures tells a command's own errors from those of cobra, which are
// all about usage but have no type to say so.
func markFailures(run func(*cobra.Command, []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		err := run(cmd, args)
		if _, usage := errors.AsType[usageError](err); usage || err == nil {
			return err
		}
		return failure{err}
	}
}

// A hintedError carries the cure, which is printed on a line of its own.
type hintedError struct {
	error
	hint string
}

func (h hintedError) Unwrap() error { return h.error }

func withHint(err error, hint string) error { return hintedError{err, hint} }

// report prints the error that cmd ended with, and returns the exit status.
func (a *app) report(cmd *cobra.Command, err error) int {
	if err == nil || errors.Is(err, errClosedPipe) {
		return exitSuccess
	}
	if a.ctx.Err() != nil && (errors.Is(err, a.ctx.Err()) || errors.Is(err, context.Cause(a.ctx))) {
		a.notef("lcotdb: interrupted")
		return exitFailure
	}
	// Indented, a line break in someone's text cannot pass for a new message.
	a.notef("lcotdb: %s", strings.ReplaceAll(hidePasswords(strings.TrimSpace(err.Error())), "\n", "\n  "))
	if hinted, ok := errors.AsType[hintedError](err); ok {
		a.notef("hint: %s", hinted.hint)
	} else if _, atOpen := errors.AsType[*fs.PathError](err); errors.Is(err, lcotdb.ErrCorrupt) && !atOpen { // check must open it too
		a.notef("hint: 'lcotdb check DB' lists all the damage, and 'lcotdb check DB --repair' makes a repair")
	}
	if _, ok := errors.AsType[failure](err); ok {
		return exitFailure
	}
	a.notef("Run '%s --help' for usage.", cmd.CommandPath())
	return exitUsage
}

// hidePasswords covers for messages that quote an argument, which may be a
// URL with a secret in the wrong place.
func hidePasswords(message string) string {
	message = regexp.MustCompile(`://[^/\s]*:\S*@`).ReplaceAllLiteralString(message, "://***@")
	return regexp.MustCompile(`([?&#](?:password|token)=)[^&\s"]*`).ReplaceAllString(message, "${1}***")
}
