package clickhouse

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/lcotdb/lcotdb"
)

func open(t *testing.T, url string, opts *Options) *Table {
	t.Helper()
	table, err := Open(url, opts)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { table.Close() })
	return table
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Fatalf("got the error %v, want one with %q", err, part)
		}
	}
}

func wantKind(t *testing.T, err, kind error) {
	t.Helper()
	if !errors.Is(err, kind) {
		t.Fatalf("got the error %v, want %v", err, kind)
	}
}

// mock returns a table whose server is handler.
func mock(t *testing.T, options string, handler http.HandlerFunc) *Table {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return open(t, "clickhouse://"+server.Listener.Addr().String()+"/d/t"+options, nil)
}

func listNames(t *testing.T, table *Table) ([]string, error) {
	return table.names(t.Context(), table.servers[0], "name", "x")
}

// twoNames is a whole reply to listNames.
var twoNames = littleEndian.AppendUint64(appendString(appendString(appendLength(nil, 2), "a"), strings.Repeat("b", 70)), endMark)

func TestOnlyAWholeReplyIsAccepted(t *testing.T) {
	const failure = "Code: 241, e.displayText() = DB::Exception: Memory limit exceeded, e.what() = DB::Exception\n"
	var reply []byte
	table := mock(t, "", func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(reply) })

	reply = twoNames
	if names, err := listNames(t, table); err != nil || len(names) != 2 {
		t.Fatalf("got %q, %v", names, err)
	}
	for cut := range len(twoNames) + 1 {
		reply = slices.Concat(twoNames[:cut], []byte(failure))
		_, err := listNames(t, table)
		wantError(t, err, "Memory limit exceeded (code 241)")
		if reply = twoNames[:cut]; cut < len(twoNames) {
			_, err = listNames(t, table)
			wantError(t, err, "cut short")
		}
	}
	reply = []byte(failure)
	wantError(t, table.client.exec(t.Context(), table.servers[0], "x"), "Memory limit exceeded")
}

func TestAReplyThatStops(t *testing.T) {
	begin := func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		_, _ = w.Write(twoNames[:5])
		w.(http.Flusher).Flush()
	}
	stall := func(w http.ResponseWriter, r *http.Request) {
		begin(w, r)
		<-r.Context().Done()
	}
	_, err := listNames(t, mock(t, "?timeout=50ms", stall))
	wantKind(t, err, context.DeadlineExceeded)
	wantError(t, err, "in 50ms", "?timeout=")

	_, err = listNames(t, mock(t, "", func(w http.ResponseWriter, r *http.Request) {
		begin(w, r)
		panic(http.ErrAbortHandler)
	}))
	wantError(t, err, "no full answer")

	ctx, cancel := context.WithCancel(t.Context())
	_, err = mock(t, "", func(w http.ResponseWriter, r *http.Request) {
		cancel()
		stall(w, r)
	}).Info(ctx)
	wantKind(t, err, context.Canceled)
}

func TestThePasswordIsSentAndNeverShown(t *testing.T) {
	const secret = "open  sesame&'"
	t.Setenv(passwordVariable, secret)
	for _, prefix := range []string{"", "Code: 516. DB::Exception: ", strings.Repeat("x", 390)} {
		_, err := listNames(t, mock(t, "", func(w http.ResponseWriter, r *http.Request) {
			user, password, _ := r.BasicAuth()
			if user != "default" || password != secret || r.URL.RawQuery != "" {
				t.Errorf("got %q and %q at %s", user, password, r.URL)
			}
			http.Error(w, fmt.Sprint(prefix, password, r.Header["Authorization"]), http.StatusForbidden)
		}))
		wantError(t, err, "***")
		if strings.Contains(err.Error(), "open") || strings.Contains(err.Error(), "ZGVmYXVsdD") {
			t.Errorf("the error shows the password: %v", err)
		}
	}
}

func TestRedirectsAreNotFollowed(t *testing.T) {
	_, err := listNames(t, mock(t, "", func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != "/" {
			t.Error("the redirect was followed")
		}
		http.Redirect(w, r, "/elsewhere", http.StatusTemporaryRedirect)
	}))
	wantError(t, err, "redirect")
}

func TestTLS(t *testing.T) {
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(twoNames) }))
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	defer server.Close()
	url := "clickhouse://" + server.Listener.Addr().String() + "/d/t"

	_, err := listNames(t, open(t, url+"?tls=true", nil))
	wantError(t, err, "certificate")
	trusted := &tls.Config{RootCAs: server.Client().Transport.(*http.Transport).TLSClientConfig.RootCAs}
	if _, err := listNames(t, open(t, url, &Options{TLS: trusted})); err != nil {
		t.Error(err)
	}
}

func TestUseAfterClose(t *testing.T) {
	table := mock(t, "", func(http.ResponseWriter, *http.Request) { t.Error("a closed table sent a request") })
	table.Close()
	_, err := table.Info(t.Context())
	wantKind(t, err, lcotdb.ErrClosed)
}
