package server

import (
	"bytes"
	"encoding/json"
	"fmt"
	"image"
	"image/png"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/image/tiff"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/testkit/dbtest"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/sift"
)

// What the page does with these routes is tested in a browser, by package browsertest.

func pageOver(t *testing.T, settings lcotdb.Settings, options *Options, records ...lcotdb.Record) http.Handler {
	db := dbtest.Open(t, dbtest.Path(t), &lcotdb.Options{Settings: settings})
	dbtest.Check(t, db.Put(t.Context(), records...))
	return New(db, options)
}

// askPage sends a GET, or a POST if there is a body.
func askPage(handler http.Handler, target, body string) *httptest.ResponseRecorder {
	r, w := httptest.NewRequest(http.MethodGet, target, strings.NewReader(body)), httptest.NewRecorder()
	if r.Host = "localhost"; body != "" {
		r.Method = http.MethodPost
	}
	handler.ServeHTTP(w, r)
	return w
}

func TestPageFilesAreSelfContained(t *testing.T) {
	handler := pageOver(t, lcotdb.Settings{}, &Options{Token: "token"})
	if w := askPage(handler, "/?from=link", ""); w.Code != http.StatusOK || w.Header().Get("Content-Security-Policy") != pagePolicy {
		t.Fatalf("the page came with status %d and %v", w.Code, w.Header())
	}
	elsewhere := regexp.MustCompile(`https?://[^"]*|\sstyle=|<style|\son[a-z]+=|<script>`)
	for _, file := range dbtest.Must(fs.ReadDir(assets, "assets")) {
		w := askPage(handler, "/assets/"+file.Name(), "")
		if w.Code != http.StatusOK || w.Header().Get("Content-Type") == "" {
			t.Errorf("%s came with status %d and %v", file.Name(), w.Code, w.Header())
		}
		for _, found := range elsewhere.FindAllString(w.Body.String(), -1) {
			if found != "http://www.w3.org/2000/svg" {
				t.Errorf("%s holds %q", file.Name(), found)
			}
		}
	}
	for _, name := range []string{"", "../page.go", "..%2Fpage.go", "missing.js"} {
		if w := askPage(handler, "/assets/"+name, ""); w.Code != http.StatusNotFound {
			t.Errorf("%q came with status %d", name, w.Code)
		}
	}
}

func TestPageDrawsAnyMeasure(t *testing.T) {
	records := dbtest.Records(dbtest.Random(1), 0, 20)
	for i, weights := range [][]float64{{5}, {1e308, 1e308, 0}, {5e-324, 0}, slices.Repeat([]float64{1, 0, 3}, 1000)} {
		records = append(records, lcotdb.Record{ID: fmt.Sprint("odd", i), Measure: dbtest.Must(lcot.Histogram(weights))})
	}
	for _, settings := range []lcotdb.Settings{{}, {Unit: 365}, {Unit: 7, Config: lcot.Config{Axial: true}}} {
		handler := pageOver(t, settings, nil, records...)
		requests := [][2]string{{"/page/database"}, {"/page/records"}, {"/page/map"}, {"/page/map?where=id=odd0"}, {"/page/query", `{"bins":[1e-9,0]}`}}
		for _, record := range records[16:] {
			requests = append(requests, [2]string{"/page/query", `{"k":30,"any-rotation":true,"id":"` + record.ID + `"}`})
		}
		for _, request := range requests {
			if w := askPage(handler, request[0], request[1]); w.Code != http.StatusOK || strings.Contains(w.Body.String(), "NaN") || strings.Contains(w.Body.String(), "Inf") {
				t.Errorf("%+v: %s gave status %d and %.200s", settings, request, w.Code, w.Body)
			}
		}
	}
}

func TestPageRefusals(t *testing.T) {
	handler := pageOver(t, lcotdb.Settings{}, nil, dbtest.Records(dbtest.Random(1), 0, 120)...)
	for _, c := range []struct {
		target, body string
		status       int
		text         string
	}{
		{"/page/query", `{"id":"1","k":101}`, 400, "limit of 100"},
		{"/page/query", `{"id":["1","2"]}`, 400, "one query"},
		{"/page/query", `{"from":[]}`, 400, "one query"},
		{"/page/card?id=gone", "", 404, "gone"},
		{"/page/map?clusters=11", "", 400, "limit of 10"},
		{"/page/match", "GIF89a", 400, "not made from pictures"},
		{"/page/match", strings.Repeat("x", maxPictureBytes+1), 413, "32 MiB"},
		{"/page/picture?name=1", "", 404, "shows no pictures"},
	} {
		if w := askPage(handler, c.target, c.body); w.Code != c.status || !strings.Contains(w.Body.String(), c.text) {
			t.Errorf("%s %.40s gave status %d and %.200s", c.target, c.body, w.Code, w.Body)
		}
	}
}

func TestPageEscapesHiddenCharacters(t *testing.T) {
	const id = "a\u202egpj\n"
	record := lcotdb.Record{ID: id, Measure: dbtest.Measure(dbtest.Random(1)), Meta: lcotdb.Meta{id: lcotdb.String(id)}}
	var got card
	dbtest.Check(t, json.Unmarshal(askPage(pageOver(t, lcotdb.Settings{}, nil, record), "/page/card?id="+url.QueryEscape(id), "").Body.Bytes(), &got))
	if shown := `a\u202egpj\n`; got.ID != id || got.Title != shown || got.Meta[0] != [2]string{shown, shown} {
		t.Errorf("got %q, %q and %q", got.ID, got.Title, got.Meta)
	}
}

// sidewaysWebP is 2 pixels wide and 3 high, with EXIF that turns it to 3 by 2.
const sidewaysWebP = "RIFFN\x00\x00\x00WEBPVP8X\x0a\x00\x00\x00\x08\x00\x00\x00\x01\x00\x00\x02\x00\x00" +
	"VP8L\x0e\x00\x00\x00\x2f\x01\x80\x00\x00\x07\x10\x11\xfd\x0fDD\xff\x03" +
	"EXIF\x1a\x00\x00\x00II\x2a\x00\x08\x00\x00\x00\x01\x00\x12\x01\x03\x00\x01\x00\x00\x00\x06\x00\x00\x00\x00\x00\x00\x00"

func TestPageServesOnlyListedPicturesUnderItsFolder(t *testing.T) {
	var asPNG, asTIFF bytes.Buffer
	dbtest.Check(t, png.Encode(&asPNG, image.NewGray(image.Rect(0, 0, 3, 2))))
	dbtest.Check(t, tiff.Encode(&asTIFF, image.NewGray(image.Rect(0, 0, 3, 2)), nil))
	home := t.TempDir()
	for name, data := range map[string][]byte{
		"photos/a.png": asPNG.Bytes(), "photos/deep/b.png": asPNG.Bytes(), "photos/scan.tif": asTIFF.Bytes(),
		"photos/sideways.webp": []byte(sidewaysWebP),
		"photos/unlisted.png":  asPNG.Bytes(), "photos/notes.png": []byte("<script>"), "private.png": asPNG.Bytes(), "photos2/c.png": asPNG.Bytes(),
	} {
		dbtest.Check(t, os.MkdirAll(filepath.Dir(filepath.Join(home, name)), 0o777))
		dbtest.Check(t, os.WriteFile(filepath.Join(home, name), data, 0o666))
	}
	for link, target := range map[string]string{"photos/in.png": "a.png", "photos/out.png": "../private.png", "photos/up": home, "album": "photos"} {
		if err := os.Symlink(target, filepath.Join(home, link)); err != nil {
			t.Skip(err)
		}
	}
	absolute := filepath.ToSlash(dbtest.Must(filepath.EvalSymlinks(home)))
	served := []string{"a.png", "photos/a.png", "../photos/deep/b.png", absolute + "/photos/a.png", "photos/in.png", "photos/scan.tif", "sideways.webp"}
	refused := []string{
		"private.png", "../private.png", "photos/../private.png", absolute + "/private.png", absolute + "/photos2/c.png",
		"photos/out.png", "photos/up/private.png", "photos/notes.png", "photos/deep", "photos/gone.png", "a.png\x00",
	}
	var records []lcotdb.Record
	for _, name := range slices.Concat(served, refused) {
		flat := dbtest.Must(lcot.Histogram(slices.Repeat([]float64{1}, 128)))
		records = append(records, lcotdb.Record{ID: name, Measure: flat, Meta: lcotdb.Meta{"image": lcotdb.String(name)}})
	}
	refused = append(refused, "unlisted.png", "photos/unlisted.png", "")

	for _, c := range []struct {
		settings lcotdb.Settings
		folder   string
		served   []string
	}{
		{lcotdb.Settings{Feature: "hue"}, "photos", served},
		{sift.Options{}.Settings(), "album", served},
		{lcotdb.Settings{}, "photos", nil}, // its IDs are not the names of pictures
	} {
		folder := dbtest.Must(os.OpenRoot(filepath.Join(home, c.folder)))
		defer folder.Close()
		handler := pageOver(t, c.settings, &Options{Pictures: folder}, records...)
		for _, name := range slices.Concat(served, refused) {
			w := askPage(handler, "/page/picture?name="+url.QueryEscape(name), "")
			config, format, _ := image.DecodeConfig(w.Body)
			isShown := config.Width == 3 && format != "tiff" && w.Header().Get("Content-Type") == "image/"+format
			if want := slices.Contains(c.served, name); isShown != want || !want && w.Code != http.StatusNotFound {
				t.Errorf("feature %q: %q gave status %d and format %q", c.settings.Feature, name, w.Code, format)
			}
		}
	}
}

func TestPageSuggestsFiltersThatMayMatch(t *testing.T) {
	meta := lcotdb.Meta{"angle": lcotdb.Float(-2.7), "image": lcotdb.String("a/b.png"), "n": lcotdb.Int(3), "note": lcotdb.String("a, b")}
	if got, want := exampleFilters(meta), []string{"image=a/b.png", "n=3"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestPageGroupsByKey(t *testing.T) {
	for values, want := range map[string]string{
		`"b","a","b",null`:             "a:1 b:2 no k:1",
		`10,9,"x",true,""`:             `9:1 10:1 "":1 true:1 x:1`,
		`1,2,3,4,5,6,7,8,9,10,11,"NA"`: "1 to 2:2 3 to 4:2 5 to 6:2 7 to 8:2 9:1 10:1 11:1 not a number:1",
		`0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,1,2,3,4,5,6,7,8,9,10.123456`: "0:16 1 to 2:2 3 to 4:2 5 to 6:2 7 to 8:2 9:1 10.123:1",
		`"a","b","c","d","e","f","g","h","i","j","k","l","l"`:         "l:2 a:1 b:1 c:1 d:1 e:1 f:1 g:1 h:1 i:1 other values:2",
	} {
		var list []*lcotdb.Value
		dbtest.Check(t, json.Unmarshal([]byte("["+values+"]"), &list))
		records := make([]lcotdb.Record, len(list))
		for i, value := range list {
			if value != nil {
				records[i].Meta = lcotdb.Meta{"k": *value}
			}
		}
		groups, labels := groupByKey(records, "k")
		for _, label := range labels {
			groups[label].Size++
		}
		var got []string
		for _, g := range groups {
			got = append(got, fmt.Sprint(g.Name, ":", g.Size))
			if !bytes.Contains(dbtest.Must(assets.ReadFile("assets/palette.css")), []byte("."+g.Colour+" {")) {
				t.Errorf("the palette has no %s", g.Colour)
			}
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s\n got %s\nwant %s", values, strings.Join(got, " "), want)
		}
	}
}
