package input

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"image"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/lcotdb/lcotdb/imagehist"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/record"
	"github.com/lcotdb/lcotdb/sift"
)

// imagesPerCore may be read ahead of the one that is to be emitted next.
const imagesPerCore = 8

// An imageFile waits to be read, and then holds the outcome.
type imageFile struct {
	path   string
	origin string // the path itself, or the folder in which it was found
	meta   record.Meta
	done   chan struct{}

	measure   lcot.Measure
	keypoints []sift.Keypoint
	err       error
}

// An imageQueue reads images on all cores, and keeps them in order.
type imageQueue struct {
	files   []*imageFile
	pixels  *semaphore.Weighted
	workers sync.WaitGroup
}

func isImage(head []byte) bool {
	starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	return slices.ContainsFunc([]string{"\x89PNG", "\xff\xd8\xff", "GIF87a", "GIF89a", "II*\x00", "MM\x00*"}, starts) ||
		starts("RIFF") && bytes.HasPrefix(head[min(8, len(head)):], []byte("WEBP"))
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

// Pictures returns the paths of the pictures that reading a folder would find.
func Pictures(folder string) (paths []string, err error) {
	err = walkFolder(folder, func(path string, _ int64) error {
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		defer file.Close()
		head, err := io.ReadAll(io.LimitReader(file, 16))
		if isImage(head) {
			paths = append(paths, path)
		}
		return err
	})
	return paths, err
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
	f, err := r.feature()
	if err == nil {
		_, err = r.fileMeta(folder, "an image")
	}
	if err != nil {
		return inFile(ctx, folder, err)
	}
	if f.isSIFT {
		r.Report.describe(folder, "a folder of images, a record for each SIFT keypoint, with the path and a number as its ID")
	} else {
		r.Report.describe(folder, "a folder of images, a record each by %s, with the path as its ID", f.histogram)
	}
	return walkFolder(folder, func(path string, _ int64) error {
		return r.queueImage(ctx, &imageFile{path: path, origin: folder})
	})
}

// prepareImage checks that the options suit an image.
func (r *Reader) prepareImage(file *imageFile) (f feature, err error) {
	if f, err = r.feature(); err == nil {
		file.meta, err = r.fileMeta(file.path, "an image")
	}
	return f, err
}

// queueImage starts to read an image, and emits the oldest if too many are waiting.
func (r *Reader) queueImage(ctx context.Context, file *imageFile) error {
	f, err := r.prepareImage(file)
	if err != nil {
		return inFile(ctx, file.path, err)
	}
	q := &r.images
	if q.pixels == nil {
		q.pixels = semaphore.NewWeighted(f.budget())
	}
	file.done, q.files = make(chan struct{}), append(q.files, file)
	q.workers.Go(func() {
		defer close(file.done)
		file.err = r.readImage(ctx, file, f)
	})
	return r.emitImages(ctx, imagesPerCore*runtime.GOMAXPROCS(0))
}

func (r *Reader) flushImages(ctx context.Context) error { return r.emitImages(ctx, 0) }

// emitImages emits the oldest images of the queue, until so many are left.
func (r *Reader) emitImages(ctx context.Context, left int) error {
	for q := &r.images; len(q.files) > left; q.files = slices.Delete(q.files, 0, 1) {
		file := q.files[0]
		if <-file.done; ctx.Err() != nil {
			return ctx.Err()
		}
		if err := r.emitImage(file); err != nil {
			return inFile(ctx, file.path, err)
		}
	}
	return nil
}

func (r *Reader) readImage(ctx context.Context, file *imageFile, f feature) error {
	in, err := os.Open(file.path)
	if err != nil {
		return withoutPath(err)
	}
	defer in.Close()
	// An image without a readable size gets its error when it is decoded.
	size, _, _ := image.DecodeConfig(io.NewSectionReader(in, 0, 1<<62))
	share := f.share(size)
	if err := r.images.pixels.Acquire(ctx, share); err != nil {
		return err
	}
	defer r.images.pixels.Release(share)
	return f.read(ctx, &contextReader{ctx, in, r.opts.Progress}, file)
}

// readImageStream reads an image from a pipe.
func (r *Reader) readImageStream(ctx context.Context, src *source) error {
	file := &imageFile{path: src.path, origin: src.path}
	f, err := r.prepareImage(file)
	if err != nil {
		return err
	}
	file.err = f.read(ctx, src, file)
	return r.emitImage(file)
}

func (r *Reader) emitImage(file *imageFile) error {
	r.origin = file.origin
	r.Report.Rows++
	r.Report.Pictures++
	name := displayName(file.path)
	rec := record.Record{ID: r.fileName(file.path, false), Measure: file.measure, Meta: file.meta}
	keep, err := false, file.err
	if isSIFT := r.opts.TakesSIFT(); isSIFT && err == nil {
		return r.emitKeypoints(file)
	} else if !isSIFT {
		if keep, err = r.keepsRecord(rec); keep {
			err = cmp.Or(file.err, r.check(rec))
		}
	}
	switch {
	case errors.Is(err, imagehist.ErrNotImage) && file.path != file.origin:
		r.Report.skip("not an image").Rows++
	case errors.Is(err, imagehist.ErrNoColor) || errors.Is(err, imagehist.ErrNoGradient):
		r.Report.skipPicture(name, "with nothing to measure", err)
	case err != nil:
		return r.reject(name, err)
	case keep:
		return r.emit(rec)
	}
	return nil
}
