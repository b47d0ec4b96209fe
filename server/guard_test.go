package server

import (
	"context"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/lcotdb/lcotdb/internal/api"
)

// eachDataRoute calls check with a request line for every route that is not the page itself.
func (f *fixture) eachDataRoute(check func(line string)) {
	for _, route := range f.routes {
		if !route.isPage {
			check(route.method + " " + strings.Replace(route.path, "{id}", f.records[0].ID, 1))
		}
	}
}

func TestReadOnlyByDefault(t *testing.T) {
	f := newFixture(t, 1, nil)
	f.do("POST /v1/records", `{"id":"a","bins":[1]}`).want(405, "read-only")
	f.do("DELETE /v1/records/"+f.records[0].ID, "").want(405, "read-only")
	f.do("DELETE /v1/records?id="+f.records[0].ID, "").want(405, "read-only")
	f.do("GET /v1/info", "").want(200, `"records":1,`).want(200, `"writable":false`)
}

func TestHosts(t *testing.T) {
	f := newFixture(t, 1, &Options{Hosts: []string{"Roses.example"}})
	for _, host := range []string{"localhost", "LOCALHOST.:80", "127.0.0.1:9", "[::1]:9", "roses.example:443"} {
		f.do("GET /v1/info", "", "Host: "+host).want(200, "")
	}
	for _, host := range []string{"other.example", "localhost.other.example", "127.0.0.1.other.example:9", "sub.roses.example", "192.0.2.1"} {
		f.do("GET /", "", "Host: "+host).want(403, "does not answer")
		f.eachDataRoute(func(line string) { f.do(line, "", "Host: "+host).want(403, "does not answer") })
	}
}

func TestOtherOrigins(t *testing.T) {
	f := newFixture(t, 1, &Options{Write: true})
	for _, headers := range [][]string{
		{"Origin: http://other.example"}, {"Origin: null"}, {"Origin: http://127.0.0.1:1"},
		{"Sec-Fetch-Site: cross-site"}, {"Sec-Fetch-Site: same-site", "Origin: " + f.site.URL},
	} {
		f.eachDataRoute(func(line string) { f.do(line, "", headers...).want(403, "another origin") })
		if got := f.do("OPTIONS /v1/records", "", headers...).want(403, ""); got.header.Get("Access-Control-Allow-Origin") != "" {
			t.Errorf("%s was allowed", got.what)
		}
	}
	for _, headers := range [][]string{{"Origin: " + f.site.URL}, {"Sec-Fetch-Site: none"}, {"Sec-Fetch-Site: same-origin", "Origin: https://proxy.example"}} {
		f.do("POST /v1/records", `{"id":"a","bins":[1]}`, headers...).want(200, "")
	}
	f.do("GET /v1/info", "").want(200, `"records":2,`)
}

func TestToken(t *testing.T) {
	const token = "made-up-token"
	f := newFixture(t, 1, &Options{Token: token + "\n", Write: true})
	for _, wrong := range []string{"", "Bearer", "Bearer made-up", "Bearer " + token + "2", "Basic " + token, token} {
		f.eachDataRoute(func(line string) {
			if got := f.do(line, "", "Authorization: "+wrong).want(401, "token"); strings.Contains(string(got.body), "made-up") {
				t.Errorf("%s: the refusal repeats the token: %s", got.what, got.body)
			}
		})
	}
	f.do("GET /v1/nothing?token="+token, "").want(401, "token")
	f.do("GET /v1/info", "", "Authorization: bearer "+token, "Host: 192.0.2.1").want(200, `"records":1,`)
	f.do("GET /v1/info", "", "Authorization: Bearer "+token, "Host: other.example").want(403, "does not answer")
}

func TestABlankTokenAdmitsNobody(t *testing.T) {
	f := newFixture(t, 1, &Options{Token: " \n"})
	for _, header := range []string{"", "Bearer", "Bearer  "} {
		f.do("GET /v1/info", "", "Authorization: "+header).want(401, "token")
	}
}

// An application may mount the handler on any listener. No socket is opened here.
func TestOnlyLoopbackWithoutAToken(t *testing.T) {
	for token, want := range map[string]int{"": 403, "made-up": 200} {
		ctx := context.WithValue(t.Context(), http.LocalAddrContextKey, &net.TCPAddr{IP: net.IPv4(192, 0, 2, 1)})
		request, recorder := httptest.NewRequestWithContext(ctx, http.MethodGet, "http://localhost/v1/info", nil), httptest.NewRecorder()
		request.Header.Set("Authorization", "Bearer "+token)
		if newFixture(t, 0, &Options{Token: token}).ServeHTTP(recorder, request); recorder.Code != want {
			t.Errorf("with the token %q: got %d %s, want %d", token, recorder.Code, recorder.Body, want)
		}
	}
}

func TestEveryAnswerIsInert(t *testing.T) {
	f := newFixture(t, 1, nil)
	f.eachDataRoute(func(line string) {
		got := f.do(line, "")
		if header := got.header; !strings.HasPrefix(header.Get("Content-Security-Policy"), "default-src 'none'") ||
			header.Get("X-Content-Type-Options") != "nosniff" || strings.Contains(header.Get("Content-Type"), "html") || header.Get(api.VersionHeader) == "" {
			t.Errorf("%s has the headers %v", got.what, header)
		}
	})
}
