package input

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/lcotdb/lcotdb/internal/read/vecfile"
	"github.com/lcotdb/lcotdb/internal/values/keypoint"
	"github.com/lcotdb/lcotdb/record"
	"github.com/lcotdb/lcotdb/sift"
)

// A Destination is the database into which images are read.
type Destination struct {
	Path string
	// Source returns the [keypoint.Source] of a stored image, or "" if there is none.
	Source func(image string) string
}

// IsImageStart reports whether rec only marks the start of the image that its ID
// names. With Options.Into, such a mark comes before an image's descriptors, even if
// it has none, and whatever is stored of that image must then be deleted.
func IsImageStart(rec record.Record) bool { return rec.Measure.IsZero() }

// Spares reports whether a stored descriptor stays although its image is being replaced.
// --where chooses rows of a file of keypoints as it does those of a table, so the file
// may be ingested in parts, and each replaces only the descriptors that pass it.
func (r *Reader) Spares(image string, stored record.Record) bool {
	return r.described[image].isText && slices.ContainsFunc(r.conditions, func(c condition) bool {
		passes, _ := c.holdsFor(stored, r.opts.DateOrder) // a value that is in doubt does not pass
		return !passes
	})
}

var errNoPlaces = errors.New("it is neither a picture nor keypoints with their places; " +
	"give a PNG, JPEG, GIF, WebP or TIFF, or a file in Lowe's, COLMAP's or Oxford's format")

// placedFormats can hold keypoints. A table or JSON does if export wrote it.
var placedFormats = []string{"", formatJSON, formatTable, formatImage, string(vecfile.Lowe), string(vecfile.COLMAP), string(vecfile.Oxford)}

// Keypoints returns the descriptors of one picture, or of one file that gives their
// places. An image without keypoints has none, which is no error.
func (r *Reader) Keypoints(ctx context.Context, path string) (descriptors []record.Record, err error) {
	r.Report.mayHaveNoKeypoints, r.needsPlaces = true, true
	for rec, err := range r.Records(ctx, path) {
		if err != nil {
			return nil, err
		}
		if !keypoint.HasPlace(rec.Meta) {
			return nil, inFile(ctx, path, errNoPlaces)
		}
		if descriptors = append(descriptors, rec); rec.Meta[keypoint.ImageKey] != descriptors[0].Meta[keypoint.ImageKey] {
			return nil, inFile(ctx, path, errors.New("it holds several images; give them one by one"))
		}
	}
	return descriptors, nil
}

// TakesSIFT reports whether pictures give SIFT descriptors.
func (o Options) TakesSIFT() bool {
	_, ok := sift.OptionsOf(o.Settings)
	return ok || o.AssumeSIFT && o.Settings.Feature == "" && o.Settings.Cells == sift.Cells
}

func (o Options) siftLimits() sift.Options {
	stored, _ := sift.OptionsOf(o.Settings)
	return sift.Options{MaxSize: cmp.Or(o.SIFTLimits.MaxSize, stored.MaxSize), MaxKeypoints: cmp.Or(o.SIFTLimits.MaxKeypoints, stored.MaxKeypoints)}
}

// fileName is what a file is called in IDs and metadata.
func (r *Reader) fileName(path string, isDescribed bool) string {
	switch {
	case path == stdinPath:
		return "stdin"
	case isDescribed && r.opts.Into != nil:
		return keypoint.Name(r.opts.Into.Path, path)
	}
	return filepath.ToSlash(filepath.Clean(path))
}

// fileMeta returns what --meta asks of a file without columns.
func (r *Reader) fileMeta(path, what string) (meta record.Meta, err error) {
	for _, item := range r.opts.Meta {
		text := stemOf(path)
		if item == "@folder" && path != stdinPath {
			text = filepath.Base(filepath.Dir(absolute(path)))
		} else if item != "@file" {
			return nil, fmt.Errorf("--meta %s picks a column of a table, but this is %s, which has only @file and, if it is a named file, @folder", item, what)
		}
		if meta == nil {
			meta = record.Meta{}
		}
		meta[item[1:]] = record.String(text)
		if n, err := strconv.ParseInt(text, 10, 64); err == nil && strconv.FormatInt(n, 10) == text {
			meta[item[1:]] = record.Int(n)
		}
	}
	if flag := r.shapingFlag(); flag != "" {
		return nil, tableFlagError(flag, what)
	}
	return meta, nil
}

// An imageSource is the file that an image was read from.
type imageSource struct {
	file   string
	isText bool // a file of keypoints, and not a picture
}

// A describedImage is one whose descriptors are being emitted.
type describedImage struct {
	name      string
	meta      record.Meta // that they all share
	isStarted bool
}

// startImage marks the start of an image. That waits for a descriptor to be
// kept, so that an image which is filtered out, or invalid, stays as it is stored.
func (r *Reader) startImage(img *describedImage) error {
	r.origin, img.isStarted = img.name, true
	if r.opts.Into != nil && !r.opts.Append && !r.yield(record.Record{ID: img.name}, nil) {
		return errStopped
	}
	return nil
}

func (r *Reader) emitDescriptor(img *describedImage, rec record.Record) error {
	if !img.isStarted {
		if err := r.startImage(img); err != nil {
			return err
		}
		r.Report.Images++
	}
	return r.emit(rec)
}

// skipBlank names an image without keypoints. It still replaces what is stored of it.
func (r *Reader) skipBlank(img *describedImage, file string) error {
	r.Report.skipPicture(file, noKeypoints, errors.New("the image has no keypoints"))
	if r.opts.Adopt || r.opts.Into == nil || len(r.conditions) > 0 {
		return nil
	}
	r.Report.mayHaveNoKeypoints = true
	return r.startImage(img)
}

// emitKeypoints emits the descriptors that were extracted from a picture.
func (r *Reader) emitKeypoints(file *imageFile) error {
	img := &describedImage{name: r.fileName(file.path, true), meta: file.meta}
	if r.opts.Into != nil {
		source := imageSource{file: img.name}
		if r.described[img.name] == source {
			r.Report.skip("given more than once").Rows++
			return nil
		}
		r.claimImage(img.name, source)
	}
	if len(file.keypoints) == 0 {
		return r.skipBlank(img, displayName(file.path))
	}
	records, err := sift.Records(img.name, file.keypoints)
	if err != nil {
		return err
	}
	if len(r.conditions) > 0 { // which skip descriptors, so these are the rows
		r.Report.Rows += len(records) - 1
	}
	if err := r.check(records[len(records)-1]); err != nil { // it has the longest ID
		return r.reject(displayName(file.path), err)
	}
	for _, rec := range records {
		maps.Copy(rec.Meta, img.meta)
		keep, err := r.keepsRecord(rec)
		if keep {
			err = r.emitDescriptor(img, rec)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// readKeypoints reads a file of descriptors with their places.
func (r *Reader) readKeypoints(ctx context.Context, src *source, rows *vecfile.Reader, format vecfile.Format) error {
	meta, err := r.fileMeta(src.path, "a file of keypoints")
	if err != nil {
		return err
	}
	img := &describedImage{name: r.stem(src), meta: record.Meta{}}
	if maps.Copy(img.meta, meta); r.opts.Into != nil {
		file := img.name
		if src.canReopen {
			file = strings.ToValidUTF8(r.fileName(src.path, true), "\ufffd")
			img.name, img.meta[keypoint.PathKey] = cmp.Or(r.storedName(src, file), img.name), record.String(file)
		}
		r.claimImage(img.name, imageSource{file, true})
	}
	sniffed, _ := vecfile.Sniff(src.head)
	byName, _ := vecfile.FormatOf(src.path)
	if format == vecfile.Lowe && sniffed == vecfile.COLMAP && (r.opts.Format == "" || byName != format) {
		r.Report.warnf(src.name, "it was read as Lowe's format, with y before x, but has a keypoint a line, as COLMAP's does; if x comes first, give --format colmap")
	}
	if format == vecfile.Oxford && !r.opts.ReverseBins && rows.UseLowesBins() {
		r.Report.notef("descriptors in Oxford's format had their bins in VLFeat's order, and were put in Lowe's")
	}
	before := r.Report.Rows
	if err := r.emitVectors(ctx, src, rows, string(format), img); err != nil || r.Report.Rows > before {
		return err
	}
	r.Report.Rows++
	return r.skipBlank(img, src.name)
}

// storedName returns the name that a file's image already has, if any, since one that
// was ingested beside a namesake has folders in its name.
func (r *Reader) storedName(src *source, file string) string {
	parts := strings.Split(filepath.ToSlash(absolute(src.path)), "/")
	for i := range slices.Backward(parts) {
		folders := strings.Join(parts[i:len(parts)-1], "/")
		for _, image := range []string{path.Join(folders, src.stem()), path.Join(folders, parts[len(parts)-1])} {
			if r.sourceOf(image) == file {
				return image
			}
		}
	}
	return ""
}

// sourceOf returns the file that last gave an image, in this reading or an earlier one.
func (r *Reader) sourceOf(image string) string {
	if source, ok := r.described[image]; ok {
		return source.file
	}
	return r.opts.Into.Source(image)
}

// claimImage notes which file gives an image, with a warning if another gave it before.
func (r *Reader) claimImage(image string, source imageSource) {
	if other := r.sourceOf(image); other != "" && other != source.file && !r.opts.Append {
		cure := "rename the file of keypoints"
		if other != image && source.file != image { // so neither is a picture
			cure = "ingest the two files in one command"
		}
		r.Report.warnf(source.file, "it replaces the image %q, which came from %s; to keep both, %s", image, other, cure)
	}
	r.described[image] = source
}
