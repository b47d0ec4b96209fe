package server

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/api"
	"github.com/lcotdb/lcotdb/internal/testkit/dbtest"
)

// A fixture is a server on loopback, mounted under a prefix as an application would.
type fixture struct {
	*server
	t       *testing.T
	records []lcotdb.Record
	site    *httptest.Server
}

const prefix = "/roses"

func newFixture(t *testing.T, records int, options *Options) *fixture {
	f := &fixture{t: t, records: dbtest.Records(dbtest.Random(1), 0, records)}
	db := dbtest.Open(t, dbtest.Path(t), nil)
	dbtest.Check(t, db.Put(t.Context(), f.records...))
	f.server = New(db, options).(*server)
	f.site = httptest.NewServer(http.StripPrefix(prefix, f.server))
	t.Cleanup(f.site.Close)
	return f
}

type reply struct {
	t      *testing.T
	what   string
	status int
	header http.Header
	body   []byte
}

// do sends a request such as "GET /v1/info", with headers such as "Host: a".
func (f *fixture) do(line, body string, headers ...string) reply {
	f.t.Helper()
	method, path, _ := strings.Cut(line, " ")
	request := dbtest.Must(http.NewRequestWithContext(f.t.Context(), method, f.site.URL+prefix+path, strings.NewReader(body)))
	for _, header := range headers {
		name, value, _ := strings.Cut(header, ": ")
		if request.Header.Set(name, value); name == "Host" {
			request.Host = value
		}
	}
	response, err := f.site.Client().Do(request)
	dbtest.Check(f.t, err)
	defer response.Body.Close()
	what := strings.Join(append([]string{line[:min(len(line), 100)], body[:min(len(body), 100)]}, headers...), " ")
	return reply{f.t, what, response.StatusCode, response.Header, dbtest.Must(io.ReadAll(response.Body))}
}

// want checks the status, and that the body, or an error's message, holds the text.
func (r reply) want(status int, text string) reply {
	r.t.Helper()
	got := string(r.body)
	if r.status >= http.StatusBadRequest {
		var refusal api.Refusal
		if err := json.Unmarshal(r.body, &refusal); err != nil || refusal.Error == "" || strings.Contains(refusal.Error, " --") {
			r.t.Errorf("%s: the refusal %s is no error in JSON, or names a flag", r.what, r.body)
		}
		got = refusal.Error
	}
	if r.status != status || !strings.Contains(got, text) {
		r.t.Errorf("%s: got %d %.300s\nwant %d with %q", r.what, r.status, got, status, text)
	}
	return r
}

// decoded returns a successful answer, which may have no key that T lacks.
func decoded[T any](r reply) (value T) {
	r.t.Helper()
	r.want(http.StatusOK, "")
	decoder := json.NewDecoder(bytes.NewReader(r.body))
	decoder.DisallowUnknownFields()
	dbtest.Check(r.t, decoder.Decode(&value))
	return value
}

func asJSON(value any) string { return string(dbtest.Must(json.Marshal(value))) }

// eventually waits for what another goroutine is about to bring about.
func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for end := time.Now().Add(20 * time.Second); !holds(); time.Sleep(time.Millisecond) {
		if time.Now().After(end) {
			t.Fatal("gave up waiting until " + what)
		}
	}
}
