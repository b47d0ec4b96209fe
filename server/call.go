package server

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"io"
	"maps"
	"net/http"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/lcotdb/lcotdb/internal/api"
	"github.com/lcotdb/lcotdb/lcot"
)

// A call is one request and its answer. Its bytes are reused once that is sent.
type call struct {
	server  *server
	request *http.Request
	writer  http.ResponseWriter

	ctx    context.Context // ends when the client goes away, or the time is up
	tail   string          // the part of the path that the route has in braces
	params url.Values
	body   []byte

	status int
	header http.Header
	answer []byte // a route appends to it; JSON unless the header says otherwise

	hasUnreadBody bool
	isHeavy       bool // it has a place in that lane
	isSent        bool // the route streamed the answer itself
	heldBytes     int64
	heldAnswer    int // the part of heldBytes that is the answer's
}

var (
	calls    = sync.Pool{New: func() any { return new(call) }}
	jsonType = []string{"application/json"}
)

func (s *server) newCall(w http.ResponseWriter, r *http.Request) *call {
	c := calls.Get().(*call)
	c.server, c.request, c.writer, c.ctx = s, r, w, r.Context()
	c.status, c.header = http.StatusOK, w.Header()
	maps.Copy(c.header, commonHeaders)
	c.header["Content-Type"] = jsonType
	if r.Method != http.MethodPost {
		c.header.Set("Cache-Control", "no-store")
	}
	if c.hasUnreadBody = r.ContentLength != 0; c.hasUnreadBody {
		// This also bounds net/http's own wait for the body of a refused request.
		_ = http.NewResponseController(w).SetReadDeadline(c.deadline()) // not every writer has deadlines
	}
	return c
}

func (c *call) deadline() time.Time { return time.Now().Add(c.server.options.Timeout) }

func (c *call) release() {
	c.server.heldBytes.Add(-c.heldBytes)
	if cap(c.body) <= smallBytes && cap(c.answer) <= smallBytes {
		*c = call{body: c.body[:0], answer: c.answer[:0]}
		calls.Put(c)
	}
}

// parseParams refuses a parameter that would be ignored, such as a misspelt filter.
func (c *call) parseParams(route *route) (err error) {
	if c.request.URL.RawQuery == "" {
		return nil
	}
	if c.params, err = url.ParseQuery(c.request.URL.RawQuery); err != nil {
		return badRequest("the parameters cannot be read (%w); percent-encode their values, so that %% is %%25 and ; is %%3B", err)
	}
	for name, values := range c.params {
		switch {
		case len(route.params) == 0:
			return badRequest("unknown parameter %.40q; %s %s takes none", name, route.method, route.path)
		case !slices.Contains(route.params, name):
			return badRequest("unknown parameter %.40q; %s %s takes %s", name, route.method, route.path, strings.Join(route.params, ", "))
		case len(values) > 1 && name != "where" && name != "id":
			return badRequest("the parameter %q is there twice", name)
		}
	}
	return nil
}

// count returns a parameter that is a whole number from 0 to most.
func (c *call) count(name string, byDefault, most int) (int, error) {
	if !c.params.Has(name) {
		return byDefault, nil
	}
	n, err := strconv.Atoi(c.params.Get(name))
	if err != nil || n < 0 || n > most {
		return 0, badRequest("%q must be a whole number from 0 to the limit of %d, not %.40q", name, most, c.params.Get(name))
	}
	return n, nil
}

// unit returns the parameter of that name, or else the database's unit.
func (c *call) unit() (lcot.Unit, error) {
	if !c.params.Has("unit") {
		return c.server.db.Settings().Unit, nil
	}
	unit, err := lcot.ParseUnit(c.params.Get("unit"))
	return unit, asBadRequest(err)
}

// readBody takes memory as the bytes arrive, and not as the request promises them.
func (c *call) readBody(limit int64) error {
	for c.hasUnreadBody && max(c.request.ContentLength, int64(len(c.body))) <= limit {
		if size := len(c.body); size == cap(c.body) {
			more := min(max(size, 4<<10), int(limit)+1-size)
			if size >= smallBytes {
				if err := c.hold(more); err != nil {
					return err
				}
			}
			c.body = append(make([]byte, 0, size+more), c.body...)
		}
		n, err := c.request.Body.Read(c.body[len(c.body):cap(c.body)])
		switch c.body = c.body[:len(c.body)+n]; {
		case errors.Is(err, io.EOF):
			c.hasUnreadBody = false
		case errors.Is(err, os.ErrDeadlineExceeded):
			return refuse(http.StatusRequestTimeout, "the body did not arrive within the limit of %v; send less at a time", c.server.options.Timeout)
		case err != nil:
			return badRequest("the body was cut short (%w); send it again", err)
		}
	}
	switch {
	case !c.hasUnreadBody && int64(len(c.body)) <= limit:
		return nil
	case limit == 0:
		return badRequest("this route takes no body")
	}
	return refuse(http.StatusRequestEntityTooLarge, "the body is over the limit of %d MiB; split it into several requests", limit>>20)
}

// json answers with a value.
func (c *call) json(value any) error {
	text, err := json.Marshal(value)
	c.answer = append(append(c.answer[:0], text...), '\n')
	return err
}

// checkSize is for a route to call as its answer grows.
func (c *call) checkSize() error {
	if len(c.answer) > api.MaxRecordsBytes {
		return badRequest("the answer is over the limit of %d MiB; ask for less at a time", api.MaxRecordsBytes>>20)
	}
	return cmp.Or(c.holdAnswer(), c.ctx.Err())
}

// holdAnswer counts what the answer has grown by.
func (c *call) holdAnswer() error {
	if more := cap(c.answer) - c.heldAnswer; cap(c.answer) > smallBytes && more > 0 {
		c.heldAnswer += more
		return c.hold(more)
	}
	return nil
}

func (c *call) send() {
	if c.isSent {
		return
	}
	if c.hasUnreadBody { // or net/http would wait for it before answering
		c.header.Set("Connection", "close")
	}
	c.header["Content-Length"] = []string{strconv.Itoa(len(c.answer))}
	c.writer.WriteHeader(c.status)
	_, _ = c.Write(c.answer) // there is nobody left to tell
}

// Write sends bytes to the client, who has the timeout to take them.
func (c *call) Write(data []byte) (int, error) {
	c.isSent = true
	_ = http.NewResponseController(c.writer).SetWriteDeadline(c.deadline()) // not every writer has deadlines
	return c.writer.Write(data)
}
