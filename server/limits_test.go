package server

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/api"
	"github.com/lcotdb/lcotdb/internal/testkit/dbtest"
)

// begin sends the start of a request to the fixture's own server, and no more.
func (f *fixture) begin(line, headers, body string) *net.TCPConn {
	conn := dbtest.Must(net.Dial("tcp", f.site.Listener.Addr().String())).(*net.TCPConn)
	f.t.Cleanup(func() { conn.Close() })
	dbtest.Check(f.t, conn.SetDeadline(time.Now().Add(20*time.Second)))
	dbtest.Must(fmt.Fprintf(conn, "%s HTTP/1.1\r\nHost: localhost\r\n%s\r\n\r\n%s", strings.Replace(line, " ", " "+prefix, 1), headers, body))
	return conn
}

func (f *fixture) replyOn(conn net.Conn) reply {
	f.t.Helper()
	response, err := http.ReadResponse(bufio.NewReader(conn), nil)
	dbtest.Check(f.t, err)
	defer response.Body.Close()
	return reply{f.t, "a request on its own connection", response.StatusCode, response.Header, dbtest.Must(io.ReadAll(response.Body))}
}

func length(bytes int) string { return fmt.Sprint("Content-Length: ", bytes) }

func TestLargeBodiesAreRefusedUnread(t *testing.T) {
	f := newFixture(t, 1, &Options{Write: true, Timeout: time.Hour})
	f.replyOn(f.begin("POST /v1/query", length(api.MaxQueryBytes+1), "")).want(413, "8 MiB")
	f.replyOn(f.begin("POST /v1/records", length(api.MaxRecordsBytes+1), "")).want(413, "64 MiB")
	f.replyOn(f.begin("GET /v1/info", length(1), "")).want(400, "no body")
	full := `{"bins":[1]}` + strings.Repeat(" ", api.MaxQueryBytes-len(`{"bins":[1]}`))
	f.replyOn(f.begin("POST /v1/query", "Transfer-Encoding: chunked", fmt.Sprintf("%x\r\n%s \r\n", len(full)+1, full))).want(413, "8 MiB")
	f.do("POST /v1/query", full).want(200, `"rank":1`)
}

func TestMemoryOfAllRequestsIsLimited(t *testing.T) {
	f := newFixture(t, 1, nil)
	f.heldBytes.Add(maxHeldBytes)
	f.replyOn(f.begin("POST /v1/query", length(2*smallBytes), strings.Repeat(" ", smallBytes))).want(429, "256 MiB")
	f.do("POST /v1/query", `{"bins":[`+strings.Repeat("[1],", 2000)+`[1]]}`).want(429, "256 MiB")
	f.do("POST /v1/query", `{"bins":[1]}`).want(200, "")
	eventually(t, "the refused requests hold nothing", func() bool { return f.heldBytes.Load() == maxHeldBytes })
}

func TestSlowSenders(t *testing.T) {
	f := newFixture(t, 1, &Options{Write: true, Timeout: time.Hour})
	for range maxSearches + 1 {
		f.begin("POST /v1/query", length(100), "{")
	}
	const line = `{"id":"a","bins":[1]}` + "\n"
	writer := f.begin("POST /v1/records", length(2*len(line)), line)
	f.do("POST /v1/query", `{"bins":[1]}`).want(200, "")
	f.do("POST /v1/records", `{"id":"b","bins":[1]}`).want(200, "")
	dbtest.Check(t, writer.CloseWrite())
	f.replyOn(writer).want(400, "cut short")
	f.do("GET /v1/records/a", "").want(404, "")

	hasty := newFixture(t, 1, &Options{Timeout: 50 * time.Millisecond})
	hasty.replyOn(hasty.begin("POST /v1/query", length(100), "{")).want(408, "50ms")
}

func TestStalledBackupIsCutOffVisibly(t *testing.T) {
	f := newFixture(t, 300, &Options{Timeout: 500 * time.Millisecond})
	for i := range f.records { // more than the sockets hold
		f.records[i].Meta = lcotdb.Meta{"note": lcotdb.String(strings.Repeat("x", 60<<10))}
	}
	dbtest.Check(t, f.db.Put(t.Context(), f.records...))
	response, err := http.ReadResponse(bufio.NewReader(f.begin("GET /v1/backup", length(0), "")), nil)
	dbtest.Check(t, err)
	defer response.Body.Close()
	eventually(t, "the server gives up", func() bool { return f.backups.admitted.Load() == 0 })
	if _, err := io.Copy(io.Discard, response.Body); !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("reading the rest gave %v, want an unexpected end", err)
	}
}

func TestFullLanesRefuseAtOnce(t *testing.T) {
	f := newFixture(t, 1, &Options{Write: true, Timeout: time.Hour})
	for _, c := range []struct {
		*lane
		line, body string
	}{
		{f.searches, "POST /v1/query", `{"bins":[1]}`},
		{f.heavy, "POST /v1/query", `{"bins":[[1],[2]],"k":10000}`},
		{f.writes, "POST /v1/records", `{"id":"a","bins":[1]}`},
		{f.backups, "GET /v1/backup", ""},
	} {
		ctx, free := context.WithCancel(t.Context())
		for range c.room {
			go c.run(ctx, func() error { <-ctx.Done(); return nil }) //nolint:errcheck // it only takes a place
		}
		eventually(t, "the lane is full", func() bool { return c.admitted.Load() == c.room })
		if got := f.do(c.line, c.body).want(429, c.what); got.header.Get("Retry-After") == "" {
			t.Errorf("%s has no Retry-After", got.what)
		}
		f.do("GET /v1/info", "").want(200, "")
		free()
		eventually(t, "the lane is empty", func() bool { return c.admitted.Load() == 0 })
		f.do(c.line, c.body).want(200, "")
	}
}

// endless is a search of minutes on the fixture of 1,000 records.
var endless = `{"metric":"cot","any-rotation":true,"k":1000,"hist":[` + strings.Repeat(slowList+",", 99) + slowList + `]}`

var slowList = "[" + strings.Repeat("1,2,3,", 1000) + "9]"

func TestSearchEndsWithItsClient(t *testing.T) {
	f := newFixture(t, 1000, &Options{Timeout: time.Hour})
	conn := f.begin("POST /v1/query", length(len(endless)), endless)
	eventually(t, "the search runs", func() bool { return len(f.heavy.running) == 1 })
	conn.Close()
	eventually(t, "the search ends", func() bool { return f.searches.admitted.Load() == 0 })
}

func TestSearchEndsAtTheTimeLimit(t *testing.T) {
	newFixture(t, 1000, &Options{Timeout: time.Second}).do("POST /v1/query", endless).want(503, "limit of 1s")
}
