package input

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"

	"github.com/lcotdb/lcotdb/imagehist"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/record"
)

const (
	imageBatch   = 512         // images that wait to be decoded together
	pixelsAtOnce = 100_000_000 // decoded at one time, so that more cores do not take more memory
)

// An imageFile waits to be decoded, and then holds the outcome.
type imageFile struct {
	path    string
	origin  string // the path itself, or the folder in which it was found
	measure lcot.Measure
	err     error
}

func isImage(head []byte) bool {
	starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	return slices.ContainsFunc([]string{"\x89PNG", "\xff\xd8\xff", "GIF87a", "GIF89a", "II*\x00", "MM\x00*"}, starts) ||
		starts("RIFF") && bytes.HasPrefix(head[min(8, len(head)):], []byte("WEBP"))
}

func (r *Reader) feature() (imagehist.Feature, error) {
	if r.opts.Settings.Feature == "" {
		return imagehist.Feature{}, errors.New("images, and folders of them, need a database created with --feature hue or --feature orientation; for a folder of tables, name the files, as in data/*.csv")
	}
	if err := r.refuseTableFlags("an image"); err != nil {
		return imagehist.Feature{}, err
	}
	feature, err := imagehist.ParseFeature(r.opts.Settings.Feature)
	if err == nil && (r.opts.Centered || r.opts.Bins != 0 && r.opts.Bins != feature.Bins) {
		err = fmt.Errorf("the database takes %s of each image, which --bins and --centered cannot change; leave them out", feature)
	}
	return feature, err
}

// walkFolder visits the plain files below a folder, outside hidden folders.
func walkFolder(folder string, visit func(path string, size int64) error) error {
	root := folder + string(filepath.Separator) // the separator makes WalkDir follow a link to a folder
	return filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if entry.IsDir() && path != root && strings.HasPrefix(entry.Name(), ".") {
			return filepath.SkipDir
		}
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			return visit(path, info.Size())
		}
		return nil
	})
}

// Size returns the bytes in the files and folders, or -1 if that cannot be known.
func Size(paths []string) (total int64) {
	for _, path := range paths {
		switch info, err := os.Stat(path); {
		case err != nil || path == stdinPath:
			return -1
		case info.Mode().IsRegular():
			total += info.Size()
		case !info.IsDir() || walkFolder(path, func(_ string, size int64) error { total += size; return nil }) != nil:
			return -1
		}
	}
	return total
}

func (r *Reader) readFolder(ctx context.Context, folder string) error {
	feature, err := r.feature()
	if err != nil {
		return inFile(ctx, folder, err)
	}
	r.Report.describe(folder, "a folder of images, a record each by %s, with the path as its ID", feature)
	return walkFolder(folder, func(path string, _ int64) error {
		return r.queueImage(ctx, imageFile{path: path, origin: folder})
	})
}

func (r *Reader) queueImage(ctx context.Context, file imageFile) error {
	if r.images = append(r.images, file); len(r.images) < imageBatch {
		return ctx.Err()
	}
	return r.flushImages(ctx)
}

// flushImages decodes the waiting images on all cores, and emits them in order.
func (r *Reader) flushImages(ctx context.Context) error {
	files := r.images
	if r.images = nil; len(files) == 0 {
		return nil
	}
	feature, err := r.feature()
	if err != nil {
		return inFile(ctx, files[0].path, err)
	}
	var workers errgroup.Group
	workers.SetLimit(runtime.GOMAXPROCS(0))
	pixels := semaphore.NewWeighted(pixelsAtOnce)
	for i := range files {
		workers.Go(func() error {
			files[i].measure, files[i].err = r.decodeImage(ctx, files[i].path, feature, pixels)
			return ctx.Err()
		})
	}
	if err := workers.Wait(); err != nil {
		return err
	}
	for _, file := range files {
		if err := r.emitImage(file); err != nil {
			return inFile(ctx, file.path, err)
		}
	}
	return nil
}

func (r *Reader) decodeImage(ctx context.Context, path string, feature imagehist.Feature, pixels *semaphore.Weighted) (lcot.Measure, error) {
	file, err := os.Open(path)
	if err != nil {
		return lcot.Measure{}, withoutPath(err)
	}
	defer file.Close()
	// An image without a readable size gets its error from Read.
	config, _, _ := image.DecodeConfig(io.NewSectionReader(file, 0, 1<<62))
	share := int64(min(float64(config.Width)*float64(config.Height), pixelsAtOnce))
	if err := pixels.Acquire(ctx, max(share, 0)); err != nil {
		return lcot.Measure{}, err
	}
	defer pixels.Release(max(share, 0))
	return feature.Read(&contextReader{ctx, file, r.opts.Progress})
}

// readImageStream reads an image from a pipe.
func (r *Reader) readImageStream(src *source) error {
	feature, err := r.feature()
	if err != nil {
		return err
	}
	file := imageFile{path: src.path, origin: src.path}
	file.measure, file.err = feature.Read(src)
	return r.emitImage(file)
}

func (r *Reader) emitImage(file imageFile) error {
	r.origin = file.origin
	r.Report.Rows++
	r.Report.Pictures++
	name := displayName(file.path)
	rec := record.Record{ID: filepath.ToSlash(filepath.Clean(file.path)), Measure: file.measure}
	if file.path == stdinPath {
		rec.ID = "stdin"
	}
	keep, err := r.keepsRecord(rec)
	if keep {
		if err = file.err; err == nil {
			err = r.check(rec)
		}
	}
	switch {
	case errors.Is(err, imagehist.ErrNotImage) && file.path != file.origin:
		r.Report.skip("not an image").Rows++
	case errors.Is(err, imagehist.ErrNoColor) || errors.Is(err, imagehist.ErrNoGradient):
		r.Report.skip("with nothing to measure").Rows++
		// Each is named, past the usual limit on warnings.
		r.Report.Warnings = append(r.Report.Warnings, fmt.Sprintf("%s: %v (skipped)", name, err))
	case err != nil:
		return r.reject(name, err)
	case keep:
		return r.emit(rec)
	}
	return nil
}
