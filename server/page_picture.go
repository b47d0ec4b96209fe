package server

import (
	"bytes"
	"context"
	"errors"
	"image"
	"image/jpeg"
	"io"
	"net/http"
	"os"
	"path/filepath"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/imagehist"
	"github.com/lcotdb/lcotdb/internal/values/keypoint"
	"github.com/lcotdb/lcotdb/query"
	"github.com/lcotdb/lcotdb/sift"
)

// maxPictureBytes limits a picture that is dropped on the page, or shown there.
const maxPictureBytes = 32 << 20

// A circle is the part of a picture that a descriptor describes, in pixels.
type circle struct {
	X      float64 `json:"x"`
	Y      float64 `json:"y"`
	Radius float64 `json:"radius"`
}

// listing reports how the database names pictures: as the ID of the record that each
// became, or in the metadata of each one's descriptors. Any other database lists none.
func (s *server) listing() (byID, byMeta bool) {
	settings := s.db.Settings()
	_, err := imagehist.ParseFeature(settings.Feature)
	_, byMeta = sift.OptionsOf(settings)
	return err == nil, byMeta
}

func (s *server) showsPictures() bool {
	if s.options.Pictures == nil {
		return false
	}
	byID, byMeta := s.listing()
	return byID || byMeta
}

// pictureOf returns the name of the picture that a record came from, if any.
func (s *server) pictureOf(record lcotdb.Record) (name string, part circle) {
	byID, byMeta := s.listing()
	if byID {
		return record.ID, circle{}
	}
	image, hasImage := record.Meta[keypoint.ImageKey]
	if _, isFromTextFile := record.Meta[keypoint.PathKey]; !byMeta || !hasImage || isFromTextFile {
		return "", circle{}
	}
	const cellsOut, scalesPerCell = 2, 3
	x, _ := record.Meta["x"].Float()
	y, _ := record.Meta["y"].Float()
	scale, _ := record.Meta["scale"].Float()
	return image.String(), circle{x, y, min(cellsOut*scalesPerCell*scale, 1e6)}
}

// lists reports whether records came from a picture of this name.
func (s *server) lists(ctx context.Context, name string) (bool, error) {
	if byID, _ := s.listing(); byID {
		_, err := s.db.Get(ctx, name)
		if errors.Is(err, lcotdb.ErrNotFound) {
			return false, nil
		}
		return err == nil, err
	}
	for record, err := range s.db.Records(ctx, query.Eq(keypoint.ImageKey, name)) {
		picture, _ := s.pictureOf(record)
		return picture != "", err
	}
	return false, nil
}

// servePicture is the only route that reads a file. Whoever can write a record
// chooses the name, so the file must also lie under the folder and be a picture.
func (s *server) servePicture(c *call) error {
	if !s.showsPictures() {
		return refuse(http.StatusNotFound, "the server shows no pictures; start it on a database of images, with their folder")
	}
	name := c.params.Get("name")
	switch isListed, err := s.lists(c.ctx, name); {
	case err != nil:
		return err
	case !isListed:
		return refuse(http.StatusNotFound, "the database lists no picture %.200q", name)
	}
	// One refusal serves for every cause, so that it tells nothing of other files.
	missing := refuse(http.StatusNotFound, "the folder of pictures holds no picture %.200q within the limit of %d MiB", name, maxPictureBytes>>20)
	file, size := openUnder(s.options.Pictures, name)
	if file == nil {
		return missing
	}
	defer file.Close()
	_, format, err := image.DecodeConfig(io.NewSectionReader(file, 0, size))
	if err != nil {
		return missing
	}
	if err := c.hold(int(size)); err != nil {
		return err
	}
	c.answer = make([]byte, size)
	if _, err := io.ReadFull(file, c.answer); err != nil {
		return missing
	}
	// Few browsers show TIFF. Some ignore the orientation of a WebP, and marks would then miss their places.
	if format == "tiff" || format == "webp" && bytes.Contains(c.answer, []byte("EXIF")) {
		format = "jpeg"
		if err := c.heavily(c.convertToJPEG); err != nil {
			return err
		}
	}
	c.header.Set("Content-Type", "image/"+format)
	return nil
}

func (c *call) convertToJPEG() error {
	picture, err := imagehist.Decode(bytes.NewReader(c.answer))
	if err != nil {
		return refuse(http.StatusNotFound, "the picture cannot be read: %w", err)
	}
	c.answer = nil
	return jpeg.Encode(answerWriter{c}, picture, nil)
}

// openUnder opens the plain file that a stored name stands for, or returns nil.
// Root refuses whatever leads out of it, by ".." or by a link.
func openUnder(root *os.Root, name string) (file *os.File, size int64) {
	for _, path := range pathsUnder(root.Name(), filepath.FromSlash(name)) {
		// Stat comes first, since opening a named pipe would wait for a writer.
		if info, err := root.Stat(path); err == nil && info.Mode().IsRegular() && info.Size() <= maxPictureBytes {
			if file, err := root.Open(path); err == nil {
				return file, info.Size()
			}
		}
	}
	return nil, 0
}

// pathsUnder returns the paths within a folder that a name may mean. Nothing records
// where a relative name starts, so it may be at the folder or at any above it.
func pathsUnder(folder, name string) (paths []string) {
	absolute, _ := filepath.Abs(folder)
	resolved, _ := filepath.EvalSymlinks(absolute)
	for _, folder := range []string{absolute, resolved} {
		for start := folder; ; start = filepath.Dir(start) {
			target := name
			if !filepath.IsAbs(name) {
				target = filepath.Join(start, name)
			}
			if path, err := filepath.Rel(folder, target); err == nil && filepath.IsLocal(path) {
				paths = append(paths, path)
			}
			if filepath.IsAbs(name) || start == filepath.Dir(start) {
				break
			}
		}
	}
	return paths
}
