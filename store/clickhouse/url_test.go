package clickhouse

import (
	"net/url"
	"reflect"
	"strings"
	"testing"
	"time"
)

func TestParseURL(t *testing.T) {
	plain := func(servers ...string) address {
		return address{servers: servers, database: "d", table: "t", timeout: time.Minute}
	}
	for text, want := range map[string]address{
		"clickhouse://h:9/d/t":        plain("h:9"),
		"ClickHouse://h/d/t/":         plain("h:8123"),
		"clickhouse://[::1],b:2/d/t?": plain("[::1]:8123", "b:2"),
		"clickhouse://a%40b@h/d/t?tls=true&timeout=3s&cluster=x%27": {
			user: "a@b", servers: []string{"h:8443"}, database: "d", table: "t", cluster: "x'", secure: true, timeout: 3 * time.Second,
		},
	} {
		if got, err := parseURL(text, false); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v; want %+v", text, got, err, want)
		}
	}
}

// badURLs maps a URL to a part of its error.
var badURLs = map[string]string{
	"":                                     "write clickhouse://",
	"http://u:sesame@h/d/t":                "write clickhouse://",
	"clickhouse://u:sesame@h/d/t":          passwordVariable,
	"clickhouse://u:@h/d/t":                passwordVariable,
	"clickhouse://u:12/sesame/x@h/d/t":     passwordVariable,
	"clickhouse://u:ses?a#m@e@h/d/t":       passwordVariable,
	"clickhouse://h/d/t?password=sesame":   passwordVariable,
	"clickhouse://h/d/t?password=sesame@x": passwordVariable,
	"clickhouse://u%3Asesame@h/d/t":        "colon",
	"clickhouse://h/d/t?pass=sesame":       "unknown option",
	"clickhouse://h/d/t?tls=sesame":        "true or false",
	"clickhouse://h/d/t?tls=1&tls=0":       "twice",
	"clickhouse://h/d/t?timeout=0":         "positive",
	"clickhouse://h/d/t?cluster=":          "needs a name",
	"clickhouse://h/d":                     "a database and a table",
	"clickhouse://h/d/t/u":                 "a database and a table",
	"clickhouse://h/d/t`;x":                "letters",
	"clickhouse:///d/t":                    "HOST",
	"clickhouse://h,/d/t":                  "HOST",
	"clickhouse://h:sesame/d/t":            "HOST",
	"clickhouse://[1.2.3.4]/d/t":           "IPv6",
	"clickhouse://h:65536/d/t":             "65535",
}

func TestBadURLsAreExplainedAndNotRepeated(t *testing.T) {
	for text, want := range badURLs {
		_, err := Open(text, nil)
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "sesame") {
			t.Errorf("%s: got %v, want an error about %q", text, err, want)
		}
	}
}

func FuzzParseURL(f *testing.F) {
	f.Add("clickhouse://u@a:1,[::1]/d/t?tls=1&timeout=1s&cluster=c")
	for text := range badURLs {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		a, err := parseURL(text, false)
		if err != nil {
			if strings.Contains(err.Error(), "sesame") {
				t.Fatalf("the error repeats the URL: %v", err)
			}
			return
		}
		if len(a.servers) == 0 || strings.ContainsAny(a.database+a.table, "`'\\ \n") {
			t.Fatalf("accepted %+v", a)
		}
		for _, server := range a.servers {
			if u, err := url.Parse("http://" + server); err != nil || u.Host != server {
				t.Fatalf("net/url reads the server %q as %v, %v", server, u, err)
			}
		}
	})
}
