//go:build browser

package browsertest

import (
	"bytes"
	"image"
	"image/jpeg"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/imagehist"
	. "github.com/lcotdb/lcotdb/internal/testkit/dbtest" //nolint:revive // helpers of these tests
	"github.com/lcotdb/lcotdb/internal/values/keypoint"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/match"
	"github.com/lcotdb/lcotdb/server"
	"github.com/lcotdb/lcotdb/sift"
)

var photos = []string{"photos/garden.jpg", "photos/harbor.jpg", "photos/town.jpg"}

func samplePath(name string) string { return Must(filepath.Abs(filepath.Join("../../testdata", name))) }

func sample(name string) *bytes.Reader { return bytes.NewReader(Must(os.ReadFile(samplePath(name)))) }

func keypointsOf(name string) []lcotdb.Record {
	return Must(sift.Records(name, Must(sift.Extract(chromium, Must(imagehist.Decode(sample(name))), sift.Options{}))))
}

func folderAt(t *testing.T, path string) *os.Root {
	folder := Must(os.OpenRoot(path))
	t.Cleanup(func() { folder.Close() })
	return folder
}

// openWithPictures needs a token, which an image element alone could not send.
func openWithPictures(t *testing.T, db *lcotdb.DB) *tab {
	return open(t, listen(t, server.New(db, &server.Options{Pictures: folderAt(t, samplePath("photos")), Token: "token"})), "#token=token")
}

func (b *tab) drop(path string) {
	b.Helper()
	data := &input.DragData{Items: []*input.DragDataItem{}, Files: []string{path}, DragOperationsMask: 1}
	for _, step := range []input.DispatchDragEventType{"dragEnter", "dragOver", "drop"} {
		send(b, input.DispatchDragEvent, input.DispatchDragEventParams{Type: step, X: 600, Y: 400, Data: data})
	}
	b.awaitFile(filepath.Base(path))
}

func (b *tab) awaitFile(name string) {
	b.Helper()
	b.await(`texts("#dropped-caption, #query-title").join().startsWith($1)`, name)
	b.settle()
}

func TestDroppedPictureIsMatched(t *testing.T) {
	var records []lcotdb.Record
	for _, name := range photos {
		records = append(records, keypointsOf(name)...)
	}
	db := newDB(t, sift.Options{}.Settings(), records...)
	want := Must(match.Find(t.Context(), db, keypointsOf("snapshot.jpg"), 12))[0]
	b := openWithPictures(t, db)
	b.await(`one(".card .picture image")`)
	b.click(`[data-view="match"]`)
	b.want("#matches h2", "No picture yet")

	b.drop(samplePath("snapshot.jpg"))
	b.want("#matches h2", want.Image)
	b.want("#matches .distance", strconv.Itoa(len(want.Inliers))+" inliers")
	b.await(`one("#dropped image") && one("#matches image")`)
	corner, _ := want.Transform.Apply(match.Point{})
	b.check("the query's outline is on the match", `[...one("#matches polygon").points].some(({x, y}) => Math.hypot(x - $1, y - $2) < 2)`, corner.X, corner.Y)

	b.do(chromedp.SetUploadFiles(chromedp.CSS("#file"), []string{samplePath("stranger.jpg")}))
	b.awaitFile("stranger.jpg")
	b.want("#matches h2", "No match")
	b.travel(-1)
	b.want("#matches h2", want.Image)
	b.filter("image!=" + want.Image)
	b.want("#matches h2", "No match")
}

func TestUnusablePictures(t *testing.T) {
	huge := filepath.Join(t.TempDir(), "huge.png")
	Check(t, os.WriteFile(huge, make([]byte, 32<<20+1), 0o666))
	b := open(t, listen(t, server.New(newDB(t, lcotdb.Settings{Feature: "hue"}), nil)), "")
	b.excuse("status of 400")
	for path, reason := range map[string]string{
		samplePath("winds.csv"): "not a PNG",
		samplePath("photos"):    "may be a folder",
		huge:                    "32 MiB. Give a smaller copy",
	} {
		b.drop(path)
		b.wantPart("#error", reason)
	}
}

func TestPastedPicture(t *testing.T) {
	b := open(t, listen(t, server.New(newDB(t, lcotdb.Settings{Feature: "hue"}), nil)), "")
	// A spreadsheet's cell is copied both as text and as a picture. dispatchEvent is false if the page takes it.
	const paste = `((clipboardData) => {
		clipboardData.items.add(new File([Uint8Array.from(atob($2), (c) => c.charCodeAt())], "pasted.jpg"));
		clipboardData.setData("text/plain", "month=1");
		return one($1).dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true, cancelable: true}));
	})(new DataTransfer())`
	picture := Must(os.ReadFile(samplePath("snapshot.jpg")))
	b.check("the filter box keeps its text", paste, "#condition", picture)
	b.check("elsewhere the picture is taken", "!"+paste, "body", picture)
	b.await(`texts("#query-title") == "pasted.jpg"`)
}

func TestMatchWithoutItsPicture(t *testing.T) {
	ofPicture, ofTextFile := keypointsOf("snapshot.jpg"), keypointsOf("snapshot.jpg")
	for _, record := range ofTextFile {
		record.Meta[keypoint.PathKey] = lcotdb.String("snapshot.key")
	}
	empty := folderAt(t, t.TempDir())
	for _, c := range []struct {
		records []lcotdb.Record
		folder  *os.Root
		reason  string
	}{
		{ofPicture, nil, "--pictures"},
		{ofPicture, empty, "holds no picture"},
		{ofTextFile, empty, "Only its keypoints"},
	} {
		t.Run(c.reason, func(t *testing.T) {
			db := newDB(t, sift.Options{}.Settings(), c.records...)
			b := open(t, listen(t, server.New(db, &server.Options{Pictures: c.folder})), "#view=match")
			b.excuse("status of 404")
			b.drop(samplePath("snapshot.jpg"))
			b.await(`texts("#matches p").join().includes($1)`, c.reason)
			b.check("the outline and the inliers are in the frame", `all("#matches :is(.outline, .inliers)").filter((e) => {
				const [marks, frame] = [e, one("#matches .picture")].map((e) => e.getBoundingClientRect());
				return marks.top > frame.top && marks.bottom < frame.bottom && marks.height > frame.height / 3;
			}).length === 2`)
		})
	}
}

func TestLargePicturesAreShrunkAndTakeTurns(t *testing.T) {
	var wide bytes.Buffer
	Check(t, jpeg.Encode(&wide, image.NewGray(image.Rect(0, 0, 2560, 80)), nil))
	records := winds()[:10]
	handler := server.New(newDB(t, lcotdb.Settings{Feature: "hue"}, records...), &server.Options{Pictures: folderAt(t, t.TempDir())})
	asked, release := make(chan struct{}, len(records)), make(chan struct{})
	b := open(t, listen(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !strings.HasSuffix(r.URL.Path, "/picture") {
			handler.ServeHTTP(w, r)
			return
		}
		asked <- struct{}{}
		select {
		case <-release:
			_, _ = w.Write(wide.Bytes())
		case <-t.Context().Done():
		}
	})), "")
	b.receive(asked, "a picture is asked for")
	b.click(".card") // it would never be answered if pictures took every connection
	b.want("#query-title", records[0].ID)
	close(release)
	b.await(`all("#hits image").length >= 4`)
	b.await(`(window.copy ??= Object.assign(new Image(), {src: one("#hits image").href.baseVal})).complete`)
	b.check("the copy is small, and marks keep their pixels", `copy.naturalWidth === 1280 && one("#hits image").width.baseVal.value === 2560`)
}

func TestDroppedPictureIsSearchedByHue(t *testing.T) {
	feature := imagehist.Feature{Kind: imagehist.Hue}
	records := []lcotdb.Record{{ID: markup, Measure: Must(lcot.Histogram(slices.Repeat([]float64{1}, 36)))}}
	for _, name := range photos {
		records = append(records, lcotdb.Record{ID: name, Measure: Must(feature.Read(sample(name)))})
	}
	db := newDB(t, lcotdb.Settings{Feature: feature.String()}, records...)
	b := openWithPictures(t, db)
	b.excuse("status of 404")
	b.await(`all(".card image").length === 3 && texts(".card .picture small") == "No picture"`)

	b.drop(samplePath("snapshot.jpg"))
	hits := Must(db.Nearest(t.Context(), Must(feature.Read(sample("snapshot.jpg"))), 12))
	b.want("#query-title", "snapshot.jpg")
	b.wantHits(hits)
	b.await(`one("#query image")`)
	address := eval[string](b, "location.hash")
	b.travel(-1)
	b.want("#records-count", "1–4 of 4")
	b.visit(address)
	b.wantHits(hits)
}
