package server

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/write/recordfmt"
	"github.com/lcotdb/lcotdb/lcot"
)

// A refusal is an error with the status to answer it with.
type refusal struct {
	error
	status int
}

func (r refusal) Unwrap() error { return r.error }

func refuse(status int, format string, args ...any) error {
	return refusal{fmt.Errorf(format, args...), status}
}

func badRequest(format string, args ...any) error {
	return refuse(http.StatusBadRequest, format, args...)
}

// asBadRequest blames the request for err, which may be nil, unless statusOf
// knows of another cause.
func asBadRequest(err error) error {
	if _, isRefusal := errors.AsType[refusal](err); err == nil || isRefusal {
		return err
	}
	return refusal{err, http.StatusBadRequest}
}

func statusOf(err error) int {
	switch refused, isRefusal := errors.AsType[refusal](err); {
	case errors.Is(err, lcotdb.ErrCorrupt):
		return http.StatusInternalServerError
	case errors.Is(err, lcotdb.ErrNotFound):
		return http.StatusNotFound
	case errors.Is(err, lcotdb.ErrReadOnly):
		return http.StatusForbidden
	case errors.Is(err, lcotdb.ErrClosed), errors.Is(err, lcotdb.ErrLocked), errors.Is(err, context.Canceled), errors.Is(err, context.DeadlineExceeded):
		return http.StatusServiceUnavailable
	case isRefusal:
		return refused.status
	case errors.Is(err, lcotdb.ErrBadRecord), errors.Is(err, lcot.ErrBadMeasure), errors.Is(err, lcotdb.ErrUnsupported):
		return http.StatusBadRequest
	}
	return http.StatusInternalServerError
}

// fail replaces the answer with an error.
func (c *call) fail(err error) {
	c.status, c.header["Content-Type"] = statusOf(err), jsonType
	message := fmt.Sprintf("%.2000s", err) // it may quote the request
	switch {
	case c.status == http.StatusTooManyRequests:
		c.header.Set("Retry-After", "1")
	case errors.Is(err, context.DeadlineExceeded):
		message = fmt.Sprintf("the request was stopped at the limit of %v, and changed nothing; ask for less at a time", c.server.options.Timeout)
	case errors.Is(err, context.Canceled):
		message = "the request was cancelled, and changed nothing"
	}
	// This is an api.Refusal. Package json would make the < and > of a filter unreadable.
	c.answer = append(recordfmt.AppendJSONString(append(c.answer[:0], `{"error":`...), message), "}\n"...)
}
