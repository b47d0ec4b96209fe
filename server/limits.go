package server

import (
	"context"
	"net/http"
	"sync/atomic"
	"time"
)

// The limits that all clients share. Those of one request are in package api.
const (
	defaultTimeout = 30 * time.Second

	maxSearches      = 128
	maxHeavy         = 2  // of those that need much memory; the others wait
	maxWaitingHeavy  = 62 // which leaves half of maxSearches to the small ones
	maxWaitingWrites = 128
	maxBackups       = 2

	heavyBodyBytes = 256 << 10 // parsing a query can take many times its size
	maxHeldBytes   = 256 << 20 // of bodies and answers
	smallBytes     = 64 << 10  // what a request may hold without counting, so that large ones cannot shut it out
)

// A lane limits the requests of one kind. So many run, so many more wait, and the
// rest are refused at once.
type lane struct {
	what     string
	running  chan struct{}
	admitted atomic.Int64
	room     int64
}

func newLane(what string, running, waiting int) *lane {
	return &lane{what: what, running: make(chan struct{}, running), room: int64(running + waiting)}
}

func (l *lane) run(ctx context.Context, work func() error) error {
	defer l.admitted.Add(-1)
	if l.admitted.Add(1) > l.room {
		return refuse(http.StatusTooManyRequests, "the server is at its limit of %d %s at once; try again shortly", l.room, l.what)
	}
	select {
	case l.running <- struct{}{}:
	case <-ctx.Done():
		return ctx.Err()
	}
	defer func() { <-l.running }()
	return work()
}

// heavily does work that needs much memory.
func (c *call) heavily(work func() error) error {
	if c.isHeavy {
		return work()
	}
	c.isHeavy = true
	defer func() { c.isHeavy = false }()
	return c.server.heavy.run(c.ctx, work)
}

// hold counts more bytes as this call's until it ends, if the server has room.
func (c *call) hold(bytes int) error {
	c.heldBytes += int64(bytes)
	if c.server.heldBytes.Add(int64(bytes)) > maxHeldBytes {
		return refuse(http.StatusTooManyRequests, "the server is at its limit of %d MiB of requests and answers at once; try again shortly", maxHeldBytes>>20)
	}
	return nil
}
