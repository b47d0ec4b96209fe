package server

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/api"
	"github.com/lcotdb/lcotdb/internal/testkit/dbtest"
	"github.com/lcotdb/lcotdb/lcot"
)

func idsOf(page api.Page) (ids []string) {
	for _, text := range page.Records {
		var record struct{ ID string }
		_ = json.Unmarshal(text, &record) // a failure leaves a wrong ID
		ids = append(ids, record.ID)
	}
	return ids
}

func TestPagesOfRecords(t *testing.T) {
	f := newFixture(t, 200, nil)
	// More segments, and dead rows in the first.
	dbtest.Check(t, f.db.Put(t.Context(), dbtest.Records(dbtest.Random(2), 190, 20)...))
	dbtest.Check(t, f.db.Put(t.Context(), f.records[50:53]...))
	dbtest.Must(f.db.Delete(t.Context(), f.records[0].ID, f.records[120].ID))
	for where, least := range map[string]int64{"": 0, "&where=n>=100&where=n>=7": 100} {
		var want, byCursor, byOffset []string
		for record, err := range f.db.Records(t.Context()) {
			if dbtest.Check(t, err); record.Meta["n"].Compare(lcotdb.Int(least)) >= 0 {
				want = append(want, record.ID)
			}
		}
		for after, more := "", true; more; more = after != "" {
			page := decoded[api.Page](f.do("GET /v1/records?limit=26&after="+after+where, ""))
			byCursor, after = append(byCursor, idsOf(page)...), page.Next
			byOffset = append(byOffset, idsOf(decoded[api.Page](f.do(fmt.Sprint("GET /v1/records?limit=26&offset=", len(byOffset), where), "")))...)
			if page.Total != len(want) || len(page.Records) == 0 {
				t.Fatalf("a page of %d has the total %d, want %d", len(page.Records), page.Total, len(want))
			}
		}
		if !slices.Equal(byCursor, want) || !slices.Equal(byOffset, want) {
			t.Errorf("with %q, after gave %v\nand offset %v\nwant %v", where, byCursor, byOffset, want)
		}
	}
	f.do("GET /v1/records?offset=999", "").want(200, `{"records":[],"total":208}`)
	f.do("GET /v1/records?limit=0&where=m=1", "").want(200, `"total":0,"warnings":["m=1`)
	for params, want := range map[string]string{
		"limit=1001": "limit of 1000", "offset=-1": "from 0", "limit=1&limit=2": "twice", "wher=n=1": `unknown parameter "wher"`,
		"where=id+like+a%": "percent-encode", "where=n": `"where"`, "id=1&limit=1": "no filter or page", "unit=0": "unit",
	} {
		f.do("GET /v1/records?"+params, "").want(400, want)
	}
}

func TestPageOfLargeRecordsEndsEarly(t *testing.T) {
	f := newFixture(t, 80, nil)
	for i := range f.records {
		f.records[i].Meta = lcotdb.Meta{"note": lcotdb.String(strings.Repeat("x", 60<<10))}
	}
	dbtest.Check(t, f.db.Put(t.Context(), f.records...))
	first := decoded[api.Page](f.do("GET /v1/records", ""))
	if rest := decoded[api.Page](f.do("GET /v1/records?after="+first.Next, "")); first.Next == "" || len(first.Records)+len(rest.Records) != 80 {
		t.Errorf("the pages have %d and %d records, want 80 in two", len(first.Records), len(rest.Records))
	}
	eventually(t, "the answers' memory is given back", func() bool { return f.heldBytes.Load() == 0 })
}

func TestAnyIDMakesTheRoundTrip(t *testing.T) {
	f := newFixture(t, 0, &Options{Write: true})
	for _, id := range []string{"JFK/1", "a//b", "/a/", ".", "..", "../info", "100%", "a%2Fb", "a b+c?d#e&f;", `\"`, "<img src=x onerror=alert(1)>", "風\n\x00"} {
		record := `{"id":` + asJSON(id) + `,"bins":[1,2]}`
		for _, path := range []string{"/v1/records/" + url.PathEscape(id), "/v1/records/" + strings.ReplaceAll(url.PathEscape(id), "%2F", "/"), "/v1/records?id=" + url.QueryEscape(id)} {
			f.do("POST /v1/records", record).want(200, `"added":1`)
			page := api.Page{Records: []json.RawMessage{f.do("GET "+path, "").want(200, "").body}}
			if strings.Contains(path, "?") {
				page = decoded[api.Page](f.do("GET "+path, ""))
			}
			if got := idsOf(page); !slices.Equal(got, []string{id}) {
				t.Errorf("GET %s gave %q", path, got)
			}
			f.do("DELETE "+path, "").want(200, `{"deleted":1}`)
			f.do("GET "+path, "").want(404, "no such record")
		}
	}
	f.do("DELETE /v1/records/absent", "").want(404, "no such record")
	f.do("DELETE /v1/records/", "").want(404, "no such record")
	f.do("DELETE /v1/records", "").want(400, `"id"`)
}

func TestWritesAreAllOrNothing(t *testing.T) {
	f := newFixture(t, 0, &Options{Write: true})
	const good = `{"id":"a","bins":[1,2]}` + "\n"
	for bad, want := range map[string]string{
		`{"bins":[1]}`: "line 2: bad record: the ID is empty", `{"id":"b","bins":[0]}`: "line 2", `{"id":"b","bins":[1`: "line 2: broken JSON",
		`{"id":"b","angles":[999]}`: "line 2: the angle 999", "{\"id\":\"\xff\",\"bins\":[1]}": "UTF-8", `id,bin_0`: "line 2",
	} {
		f.do("POST /v1/records", good+bad).want(400, want)
	}
	f.do("POST /v1/records", `[{"id":"a","bins":[1]},{"id":"b","bins":[-1]}]`).want(400, "record 2, on line 1: bad measure")
	f.do("GET /v1/info", "").want(200, `"records":0,`)

	f.do("POST /v1/records", "[\n"+good+",\n"+`{"id":"a","bins":[1,1],"site":"x"}]`).want(200, `"added":1,"replaced":0,"repeated":1,"appended":0,"warnings":["the keys`)
	f.do("POST /v1/records?append", good).want(200, `"appended":1`)
	f.do("POST /v1/records?append=true", `{"id":"a","bins":[1,2,3]}`).want(400, "bins")
	f.do("GET /v1/records/a", "").want(200, `"bins":[2,3]`)
	f.do("POST /v1/records?unit=hour", `{"id":"a","angles":[6]}`).want(200, `"replaced":1`)
	f.do("GET /v1/records/a", "").want(200, `"angles":[90]`)
}

func TestRecordsComeBackToTheBit(t *testing.T) {
	from, to := newFixture(t, 100, nil), newFixture(t, 0, &Options{Write: true})
	to.do("POST /v1/records", asJSON(decoded[api.Page](from.do("GET /v1/records?unit=turn", "")).Records)).want(200, `"added":100`)
	dbtest.NewModel(from.db.Space(), from.records...).Compare(t, to.db)
}

func TestInfoHoldsAllSettings(t *testing.T) {
	for _, config := range []lcot.Config{
		{Axial: true, Reference: dbtest.Must(lcot.Histogram([]float64{1, 2, 3}))},
		{Cells: 4, CellWeights: lcot.CellWeights{Floor: 2}},
	} {
		f := newFixture(t, 0, nil)
		f.db = dbtest.Open(t, dbtest.Path(t), &lcotdb.Options{Settings: lcotdb.Settings{Config: config, Unit: 365, Feature: "x"}})
		info, settings := decoded[api.Info](f.do("GET /v1/info", "")).Split()
		if info != dbtest.Must(f.db.Info()) || asJSON(settings) != asJSON(f.db.Settings()) {
			t.Errorf("got %+v and %+v, want %+v", info, settings, f.db.Settings())
		}
	}
}

func TestBackup(t *testing.T) {
	f, temporary, path := newFixture(t, 100, nil), t.TempDir(), dbtest.Path(t)
	t.Setenv("TMPDIR", temporary)
	got := f.do("GET /v1/backup", "").want(200, "")
	digest := sha256.Sum256(got.body)
	for name, want := range map[string]string{
		"Content-Length": strconv.Itoa(len(got.body)), api.RecordsHeader: "100", "Repr-Digest": "sha-256=:" + base64.StdEncoding.EncodeToString(digest[:]) + ":",
	} {
		if got.header.Get(name) != want {
			t.Errorf("%s is %q, want %q", name, got.header.Get(name), want)
		}
	}
	dbtest.Check(t, os.WriteFile(path, got.body, 0o600))
	dbtest.NewModel(f.db.Space(), f.records...).Compare(t, dbtest.Open(t, path, nil))
	eventually(t, "the copy is removed", func() bool { return len(dbtest.Must(os.ReadDir(temporary))) == 0 })

	t.Setenv("TMPDIR", path) // which is no folder
	t.Setenv("TMP", path)
	f.do("GET /v1/backup", "").want(500, "TMPDIR")

	t.Setenv("TMPDIR", temporary)
	t.Setenv("TMP", temporary)
	dbtest.Check(t, f.db.Close())
	for _, line := range []string{"GET /v1/backup", "GET /v1/info", "GET /v1/records"} {
		f.do(line, "").want(503, "closed")
	}
}

// An HTTP/2 stream is reset once its deadline passes, even if nothing is being written.
func TestBackupOutlastsTheWriteTimeout(t *testing.T) {
	f := newFixture(t, 1, nil)
	writer := &deadlineRecorder{ResponseRecorder: httptest.NewRecorder()}
	f.ServeHTTP(writer, httptest.NewRequestWithContext(t.Context(), http.MethodGet, "http://localhost/v1/backup", nil))
	if len(writer.deadlines) < 2 || !writer.deadlines[0].IsZero() || writer.deadlines[1].IsZero() {
		t.Errorf("the deadlines are %v; want none for the copy, and then one for each write", writer.deadlines)
	}
}

type deadlineRecorder struct {
	*httptest.ResponseRecorder
	deadlines []time.Time
}

func (r *deadlineRecorder) SetWriteDeadline(deadline time.Time) error {
	r.deadlines = append(r.deadlines, deadline)
	return nil
}
