package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"os"
	"path/filepath"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/imagehist"
	"github.com/lcotdb/lcotdb/internal/values/keypoint"
	"github.com/lcotdb/lcotdb/internal/write/output"
	"github.com/lcotdb/lcotdb/internal/write/rose"
	"github.com/lcotdb/lcotdb/match"
)

// maxComparisons is the most queries that one picture shows.
const maxComparisons = 8

// A matchPlot draws each query beside its best match. The database holds no pixels, so
// they come from the pictures' files. Without its file, a side is an empty frame.
type matchPlot struct {
	app     *app
	db      *lcotdb.DB
	dbPath  string
	path    string       // of the plot
	stdin   bytes.Buffer // what was read of it
	shown   []matchResult
	queries int
}

func (p *matchPlot) add(found matchResult) {
	if p.queries++; p.path != "" && len(p.shown) < maxComparisons {
		p.shown = append(p.shown, found)
	}
}

func (p *matchPlot) figure(ctx context.Context) (rose.Figure, error) {
	if len(p.shown) < p.queries {
		p.app.notef("the picture shows the first %d of %d queries", len(p.shown), p.queries)
	}
	rows := make([]rose.Comparison, len(p.shown))
	for i, found := range p.shown {
		rows[i] = rose.Comparison{Query: p.queryPhoto(found), Stored: rose.Photo{Title: "No match"}}
		if len(found.matches) == 0 {
			continue
		}
		if err := p.addMatch(ctx, &rows[i], found.matches[0]); err != nil {
			return rose.Figure{}, err
		}
	}
	return rose.Comparisons(rows), nil
}

func (p *matchPlot) queryPhoto(found matchResult) rose.Photo {
	places := make([]rose.Pixel, len(found.keypoints))
	for i, k := range found.keypoints {
		places[i].X, _ = k.Meta["x"].Float()
		places[i].Y, _ = k.Meta["y"].Float()
	}
	var picture image.Image
	var err error
	if found.path == "-" {
		picture, err = imagehist.Decode(&p.stdin)
	} else if picture, err = decodeFile(found.path); errors.Is(err, imagehist.ErrNotImage) {
		absolute, _ := filepath.Abs(found.path)
		if beside, ok := keypoint.Picture(p.dbPath, "", lcotdb.Meta{keypoint.PathKey: lcotdb.String(absolute)}); ok {
			picture, err = decodeFile(beside)
		}
	}
	if errors.Is(err, imagehist.ErrNotImage) {
		err = errors.New("it is a file of descriptors, with no picture of the same name beside it")
	}
	return p.photo(found.name(), "query · "+plural(len(places), "keypoint"), picture, err, places)
}

func (p *matchPlot) addMatch(ctx context.Context, row *rose.Comparison, m match.Match) error {
	var inliers, outline []rose.Pixel
	for _, inlier := range m.Inliers {
		row.Query.Inliers, inliers = append(row.Query.Inliers, rose.Pixel(inlier.Query)), append(inliers, rose.Pixel(inlier.Stored))
	}
	for _, corner := range m.Outline(row.Query.Size.X, row.Query.Size.Y) {
		outline = append(outline, rose.Pixel(corner))
	}
	first := lcotdb.Record{Meta: lcotdb.Meta{keypoint.ImageKey: lcotdb.String(m.Image)}} // if its IDs have another form
	for record, err := range descriptorsOf(ctx, p.db, m.Image) {
		if err != nil {
			return err
		}
		first = record
		break
	}
	var picture image.Image
	err := errors.New("its picture's file was not found; put it back, or ingest it from where it is now")
	if path, ok := keypoint.Picture(p.dbPath, first.ID, first.Meta); ok {
		if isSameFile(path, p.path) {
			return fmt.Errorf("--plot would overwrite the stored image %s; name another file", p.path)
		}
		picture, err = decodeFile(path)
	}
	row.Stored = p.photo(m.Image, "best match · "+plural(len(inliers), "inlier"), picture, err, inliers)
	row.Stored.Inliers, row.Stored.Outline = inliers, outline
	return nil
}

// photo returns a picture that holds these places. If there is none, it warns of why, and
// returns an empty frame around them.
func (p *matchPlot) photo(name, caption string, picture image.Image, why error, places []rose.Pixel) rose.Photo {
	extent := rose.Pixel{X: 1, Y: 1}
	for _, place := range places {
		extent = rose.Pixel{X: max(extent.X, place.X), Y: max(extent.Y, place.Y)}
	}
	var photo rose.Photo
	if why == nil {
		if photo = rose.NewPhoto(picture); extent.X > photo.Size.X+1 || extent.Y > photo.Size.Y+1 {
			why = errors.New("its keypoints lie outside its picture, which must have changed since they were taken")
		}
	}
	if why != nil {
		p.app.warnf("%s", output.Escape(fmt.Sprintf("%s is drawn as an empty frame: %v", name, why)))
		const room = 1.05
		photo, caption = rose.Photo{Size: rose.Pixel{X: room * extent.X, Y: room * extent.Y}}, caption+" · no picture"
	}
	photo.Title, photo.Caption = name, caption
	return photo
}

// decodeFile opens only a plain file: a named pipe has been read once, and would block.
func decodeFile(path string) (image.Image, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, errors.New("a pipe cannot be read twice; give it as - on standard input")
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return imagehist.Decode(file)
}

func isSameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}
