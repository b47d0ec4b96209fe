// Package countdown lets a test cancel a call at a chosen point of its work.
package countdown

import (
	"context"
	"sync/atomic"
)

// A Context reports that it is cancelled once Err has been called so many times. Its Done
// channel is that of its parent. It is safe for concurrent use.
type Context struct {
	context.Context
	left atomic.Int64
}

// New returns a context whose first calls of Err, this many, return nil.
func New(parent context.Context, calls int) *Context {
	c := &Context{Context: parent}
	c.left.Store(int64(calls))
	return c
}

// Err implements context.Context.
func (c *Context) Err() error {
	if c.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

// Left returns how many calls remain. It is negative after some have failed.
func (c *Context) Left() int { return int(c.left.Load()) }
