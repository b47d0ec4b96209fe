//go:build browser

package browsertest

import (
	"bytes"
	"io"
	"net/http"
	"sync/atomic"
)

// A slowServer can keep one request waiting, so that a test decides the order of events.
type slowServer struct {
	http.Handler
	next atomic.Pointer[heldRequest]
}

// A heldRequest waits until the test closes release, or the page gives it up.
type heldRequest struct {
	path                        string
	arrived, release, cancelled chan struct{}
}

// hold makes the next request for a path wait.
func (s *slowServer) hold(path string) *heldRequest {
	held := &heldRequest{path, make(chan struct{}), make(chan struct{}), make(chan struct{})}
	s.next.Store(held)
	return held
}

func (s *slowServer) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if held := s.next.Load(); held != nil && held.path == r.URL.Path && s.next.CompareAndSwap(held, nil) {
		// Only once the body has been read does net/http notice that the client has gone.
		body, _ := io.ReadAll(r.Body)
		r.Body = io.NopCloser(bytes.NewReader(body))
		close(held.arrived)
		select {
		case <-held.release:
		case <-r.Context().Done():
			close(held.cancelled)
			return
		}
	}
	s.Handler.ServeHTTP(w, r)
}
