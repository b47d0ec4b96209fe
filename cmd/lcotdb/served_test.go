package main

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/api"
	"github.com/lcotdb/lcotdb/internal/testkit/dbtest"
	"github.com/lcotdb/lcotdb/server"
)

const servedToken = "a-token-that-must-not-be-printed"

// handlerOf serves a file under a prefix, to those with the token.
func handlerOf(t *testing.T, path string) http.Handler {
	t.Setenv(api.TokenVariable, servedToken)
	db := dbtest.Open(t, path, &lcotdb.Options{ReadOnly: true})
	return http.StripPrefix("/roses", server.New(db, &server.Options{Token: servedToken}))
}

func urlOf(t *testing.T, handler http.Handler) string {
	s := httptest.NewServer(handler)
	t.Cleanup(s.Close)
	return s.URL + "/roses/"
}

// wantSameByURL runs a command, in which DB stands for the database, on a file and on its server.
func wantSameByURL(t *testing.T, path, url, stdin, command string) {
	t.Helper()
	var results [2]string
	for i, db := range []string{path, url} {
		status, stdout, stderr := runInProcess(t, stdin, strings.Fields(strings.Replace(command, "DB", db, 1))...)
		results[i] = fmt.Sprintln(status, stderr, stdout)
		if status == exitUsage {
			t.Errorf("%s: %s", command, stderr)
		}
	}
	if results[0] != results[1] {
		t.Errorf("%s gave\n%.600s\nby URL, and from the file\n%.600s", command, results[1], results[0])
	}
}

func TestAServerAnswersAsItsFileDoes(t *testing.T) {
	for name, source := range map[string]string{
		"angles":    "winds.csv --id station,date:month --angle direction --weight speed --where speed>0",
		"centered":  "winds.csv --id station,date:month --angle direction --bins 7 --centered",
		"axial":     "joints.csv --id outcrop --angle strike --axial",
		"hours":     "visits.csv --id species --angle time --unit hour",
		"cells":     "format-2-cells.db",
		"reference": "format-2-reference.db",
	} {
		t.Run(name, func(t *testing.T) {
			path := dbtest.Path(t)
			if strings.HasSuffix(source, ".db") {
				path = filepath.Join(samples, source)
			} else if status, _, stderr := runInProcess(t, "", strings.Fields("ingest "+path+" "+samples+"/"+source)...); status != 0 {
				t.Fatal(stderr)
			}
			url := urlOf(t, handlerOf(t, path))
			_, records, _ := runInProcess(t, "", "export", path)
			id := strings.Split(records, `"`)[3]
			for _, command := range []string{
				"info DB", "get DB " + id, "get DB -o json " + id + " " + id, "get DB -o csv --unit rad " + id, "get DB ..",
				"query DB --id " + id, "query DB --id nothing", "query DB --radius inf -o csv --id " + id,
				"query DB --from - -k 2 --offset 1 -o json", "query DB --from - --radius 3.3 -o json", "query DB --from - --mutual",
				"query DB --hist 3,0,1,8 --centered --any-rotation -k 3 -o json", "query DB --hist 3,0,1,8 --metric cot -k 2 -o json",
				"query DB --hist 3,0,1,8 --hist 1,1,2,1 --ratio 0.99 --checks 3", "query DB --hist 3,0,1,8 --where month>6 --where mnth!=1",
			} {
				wantSameByURL(t, path, url, records, command)
			}
		})
	}
}

func TestSearchesAreSplitToFitAServer(t *testing.T) {
	path := dbtest.Path(t)
	writeDB(t, path, randomHistograms(t, 1, api.MaxK+50))
	url := urlOf(t, handlerOf(t, path))
	wantSameByURL(t, path, url, "", "query DB --id r1 --radius 180 --offset 3 -o csv")
	wantSameByURL(t, path, url, strings.Repeat(`{"id":"q","bins":[1,2,3]}`+"\n", 12), "query DB --from - -k 2 --offset 9000 -o csv")
	// A k that stood in for the limit would make these searches go on past their checks.
	wantSameByURL(t, path, url, "", "query DB --id r1 --radius 180 --checks 300 -o csv")
	wantSameByURL(t, path, url, "", "query DB --hist 1,2,3 --hist 2,1 --radius 20 --checks 50 --offset 2 -o csv")
	wantSameByURL(t, path, url, "", "query DB --id r1 --radius 5 --checks 20000 -o csv")
	wantFailure(t, "holds too many hits", "query", url, "--id", "r1", "--radius", "180", "--checks", "20000")
	wantFailure(t, "the limit is 10000", "query", url, "--id", "r1", "-k", "10001", "--checks", "5")
}

func wantFailure(t *testing.T, want string, args ...string) {
	t.Helper()
	if status, stdout, stderr := runInProcess(t, "", args...); status == 0 || !strings.Contains(stderr, want) || strings.Contains(stdout+stderr, servedToken) {
		t.Errorf("%v: status %d and %q, want %q and no token", args, status, stderr, want)
	}
}

func TestFailuresOfAServerAreExplained(t *testing.T) {
	path := dbtest.Path(t)
	writeDB(t, path, randomHistograms(t, 1, 5))
	url := urlOf(t, handlerOf(t, path))
	wantFailure(t, "only query, get, info and backup", "export", url)
	wantFailure(t, "only query, get, info and backup", "ingest", url, "-")
	wantFailure(t, "serving the file", "delete", path, "r1", "--lock-wait", "0")
	wantFailure(t, "does not answer as an lcotdb server", "info", url+"other")
	wantFailure(t, "does not answer as an lcotdb server", "info", urlOf(t, http.RedirectHandler(url+"v1/info", http.StatusFound)))
	wantFailure(t, api.TokenVariable, "info", strings.Replace(url, "//", "//"+servedToken+"@", 1))
	wantFailure(t, api.TokenVariable, "info", url+"?token="+servedToken)
	stopped := httptest.NewServer(nil)
	stopped.Close()
	wantFailure(t, "cannot reach the server", "query", stopped.URL, "--id", "r1")
	t.Setenv(api.TokenVariable, servedToken+"x")
	wantFailure(t, api.TokenVariable, "get", url, "r1")
}

func TestABackupByURLIsWholeOrAbsent(t *testing.T) {
	path, folder := dbtest.Path(t), t.TempDir()
	writeDB(t, path, randomHistograms(t, 1, 50))
	handler, dest := handlerOf(t, path), filepath.Join(folder, "copy.db")
	for want, spoil := range map[string]func(http.Header, []byte) []byte{
		"cut short":       func(_ http.Header, file []byte) []byte { return file[:len(file)/2] },
		"digest is wrong": func(_ http.Header, file []byte) []byte { file[len(file)/2]++; return file },
		"no sound database": func(header http.Header, file []byte) []byte {
			file = bytes.ReplaceAll(file, []byte("r17"), []byte("r71"))
			digest := sha256.Sum256(file)
			header.Set("Repr-Digest", "sha-256=:"+base64.StdEncoding.EncodeToString(digest[:])+":")
			return file
		},
	} {
		wantFailure(t, want, "backup", urlOf(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			answer := httptest.NewRecorder()
			handler.ServeHTTP(answer, r)
			body := answer.Body.Bytes()
			if maps.Copy(w.Header(), answer.Header()); strings.HasSuffix(r.URL.Path, "backup") {
				body = spoil(w.Header(), body)
			}
			_, _ = w.Write(body)
		})), dest)
		if left := dbtest.Must(os.ReadDir(folder)); len(left) > 0 {
			t.Fatalf("%s: left %v", want, left)
		}
	}
	url := urlOf(t, handler)
	if status, _, stderr := runInProcess(t, "", "backup", url, dest); status != 0 || !strings.Contains(stderr, "copied 50 records") {
		t.Fatal(stderr)
	}
	wantSameByURL(t, path, dest, "", "export DB")
	wantSameByURL(t, path, url, "", "backup DB "+dest)
	if left := dbtest.Must(os.ReadDir(folder)); len(left) != 1 {
		t.Errorf("left %v", left)
	}
}
