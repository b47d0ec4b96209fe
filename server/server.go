// Package server puts an open database on HTTP: a JSON API for any language, and
// a page to explore it in a browser. An application that holds a file open can
// thus let others search it and back it up.
//
//	mux.Handle("/roses/", http.StripPrefix("/roses", server.New(db, nil)))
//
// The handler describes its API at /v1/openapi.json. By default it only reads,
// and answers only connections to a loopback address. It limits the size and the
// time of each request once the headers are in; the http.Server should limit the
// time for those, with ReadHeaderTimeout.
package server

import (
	"cmp"
	"context"
	"net/http"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/api"
)

// Options say what a handler allows. The zero value is the safest.
type Options struct {
	// Write allows requests to add and delete records.
	Write bool

	// Token, unless empty, must come with every request for data, as a bearer token; the page
	// asks its user for it. Without one, only loopback is served. One of white space alone admits nobody.
	Token string

	// Hosts are the names, besides localhost, by which clients may reach the server.
	// Refusing others keeps out a web page whose own name was pointed at this machine.
	Hosts []string

	// Timeout limits each of a request's steps: receiving it, working on it and
	// sending the answer. A backup need only keep moving. The default is 30 seconds.
	Timeout time.Duration

	// Pictures, unless nil, is the folder from which the page may show the pictures
	// that the database lists. No other file is ever read.
	Pictures *os.Root

	// Name is the page's title.
	Name string

	// Mathematical makes the page draw zero on the right and angles anticlockwise.
	Mathematical bool
}

type server struct {
	db      *lcotdb.DB
	options Options
	routes  []route

	searches, heavy, writes, backups *lane
	heldBytes                        atomic.Int64 // of the large bodies and answers in memory
	recentFilters                    filterCache
}

// New returns a handler for db. Options may be nil. The caller still owns db, and
// may use it meanwhile; once it is closed, requests fail with status 503.
func New(db *lcotdb.DB, options *Options) http.Handler {
	s := &server{
		db:       db,
		options:  *cmp.Or(options, &Options{}),
		searches: newLane("searches and reads", maxSearches, 0),
		heavy:    newLane("large searches", maxHeavy, maxWaitingHeavy),
		writes:   newLane("writes", 1, maxWaitingWrites),
		backups:  newLane("backups", maxBackups, 0),
	}
	s.options.Hosts = slices.Clone(s.options.Hosts)
	// A token from a file often ends in a line break. A blank one stays, and matches no request's.
	s.options.Token = cmp.Or(strings.TrimSpace(s.options.Token), s.options.Token)
	if s.options.Timeout <= 0 {
		s.options.Timeout = defaultTimeout
	}
	s.routes = append(s.apiRoutes(), s.pageRoutes()...)
	return s
}

// A route is one operation, and what ServeHTTP must check before it runs.
type route struct {
	method string
	path   string // a last part in braces stands for all the rest, slashes included
	serve  func(*call) error

	params  []string // the query parameters that it takes
	maxBody int64
	lane    *lane // nil if it costs next to nothing
	writes  bool
	untimed bool // its work may outlast the timeout
	isPage  bool // it holds no data, so it needs no token, and any site may link to it with any parameters
}

func (s *server) apiRoutes() []route {
	const get, post, remove = http.MethodGet, http.MethodPost, http.MethodDelete
	return []route{
		{method: get, path: "/v1/info", serve: s.info},
		{method: get, path: "/v1/openapi.json", serve: serveOpenAPI},
		{method: post, path: "/v1/query", serve: s.query, lane: s.searches, maxBody: api.MaxQueryBytes},
		{method: get, path: "/v1/records", serve: s.listRecords, lane: s.searches, params: []string{"where", "limit", "offset", "after", "id", "unit"}},
		{method: get, path: "/v1/records/{id}", serve: s.getRecord, lane: s.searches, params: []string{"unit"}},
		{method: post, path: "/v1/records", serve: s.putRecords, lane: s.writes, writes: true, maxBody: api.MaxRecordsBytes, params: []string{"append", "unit"}},
		{method: remove, path: "/v1/records", serve: s.deleteRecords, lane: s.writes, writes: true, params: []string{"id"}},
		{method: remove, path: "/v1/records/{id}", serve: s.deleteRecord, lane: s.writes, writes: true},
		{method: get, path: "/v1/backup", serve: s.backup, lane: s.backups, untimed: true},
	}
}

// match reports whether path is the route's, and returns the part in braces.
// An http.ServeMux would not do, since it redirects an ID such as "a//b".
func (r *route) match(path string) (tail string, ok bool) {
	if prefix, _, hasTail := strings.Cut(r.path, "{"); hasTail {
		return strings.CutPrefix(path, prefix)
	}
	return "", path == r.path
}

func (s *server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	c := s.newCall(w, r)
	defer c.release()
	if err := s.serve(c); err != nil {
		c.fail(err)
	}
	c.send()
}

// serve leaves the answer in the call. A slow client holds no place in a lane,
// since its body is read before that is taken, and the answer is sent after.
func (s *server) serve(c *call) error {
	if err := s.checkHost(c.request); err != nil {
		return err
	}
	route, err := s.find(c)
	if err != nil || !route.isPage {
		if err := cmp.Or(s.checkToken(c), checkOrigin(c.request), err); err != nil {
			return err
		}
		if err := c.parseParams(route); err != nil {
			return err
		}
	}
	if err := c.readBody(route.maxBody); err != nil {
		return err
	}
	if route.lane != nil && !route.untimed {
		var cancel context.CancelFunc
		c.ctx, cancel = context.WithTimeout(c.ctx, s.options.Timeout)
		defer cancel()
	}
	if route.lane == nil {
		return route.serve(c)
	}
	return route.lane.run(c.ctx, func() error { return route.serve(c) })
}

func (s *server) find(c *call) (*route, error) {
	path, method := c.request.URL.Path, c.request.Method
	if !strings.HasPrefix(path, "/") { // the prefix that was stripped ended in a slash
		path = "/" + path
	}
	if method == http.MethodHead {
		method = http.MethodGet
	}
	var allowed []string
	needsWrite := false
	for i := range s.routes {
		route := &s.routes[i]
		switch tail, ok := route.match(path); {
		case !ok:
		case route.writes && !s.options.Write:
			needsWrite = needsWrite || route.method == method
		case route.method == method:
			c.tail = tail
			return route, nil
		default:
			allowed = append(allowed, route.method)
		}
	}
	if allowed == nil {
		return nil, refuse(http.StatusNotFound, "there is nothing at %.80q; /v1/openapi.json lists the routes", path)
	}
	c.header.Set("Allow", strings.Join(allowed, ", "))
	if needsWrite {
		return nil, refuse(http.StatusMethodNotAllowed, "the server is read-only; to change records, start it with writing allowed")
	}
	return nil, refuse(http.StatusMethodNotAllowed, "%.80q takes %s, not %.20s", path, strings.Join(allowed, " or "), method)
}
