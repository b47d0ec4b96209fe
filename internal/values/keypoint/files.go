package keypoint

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/lcotdb/lcotdb/record"
)

// Name returns the name by which the database at dbPath knows a file: its path from
// the database's folder if it lies below that, and otherwise its absolute path. So
// every spelling of a path gives one name, no two files share one, and a folder that
// holds a database and its pictures can be moved.
func Name(dbPath, path string) string {
	// A file that is a link keeps its own name, since its target's may be a mere hash.
	folder, file := filepath.Split(path)
	path = filepath.Join(resolve(folder), file)
	if below, err := filepath.Rel(folderOf(dbPath), path); err == nil && filepath.IsLocal(below) {
		path = below
	}
	return filepath.ToSlash(path)
}

// resolve makes a path absolute, and follows the links in as much of it as exists.
func resolve(path string) string {
	if here, err := os.Getwd(); err == nil && !filepath.IsAbs(path) && filepath.VolumeName(path) == "" {
		path = here + string(filepath.Separator) + path // Join would drop a link before ".."
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	if path = filepath.Clean(path); filepath.Dir(path) == path {
		return path
	}
	return filepath.Join(resolve(filepath.Dir(path)), filepath.Base(path))
}

func folderOf(dbPath string) string { return filepath.Dir(resolve(dbPath)) }

// Path undoes [Name].
func Path(dbPath, name string) string { return pathFrom(folderOf(dbPath), name) }

func pathFrom(folder, name string) string {
	if path := filepath.FromSlash(name); filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(folder, name)
}

// Source returns the [Name] of the file that a descriptor came from: a file of keypoints,
// or else its picture. It is empty if the metadata does not say.
func Source(meta record.Meta) string {
	for _, key := range []string{PathKey, ImageKey} {
		if name, ok := meta[key]; ok {
			return name.String()
		}
	}
	return ""
}

var pictureExtensions = []string{".jpg", ".jpeg", ".png", ".tif", ".tiff", ".webp", ".gif"}

// Picture finds the file of the picture that a descriptor in the database at dbPath
// was taken from. For one that was read from a file such as a.jpg.txt or a.key, it
// looks beside that file. A name that leads nowhere from the database's folder is tried
// from the working folder too. The path is made of stored text, so a server must check
// where it leads.
func Picture(dbPath, id string, meta record.Meta) (path string, ok bool) {
	var names []string
	if file, ok := meta[PathKey]; ok {
		names = picturesBeside(file.String())
	} else if image, ok := meta[ImageKey]; ok {
		names = append([]string{image.String()}, picturesBeside(image.String())...)
	} else if image, _, ok := Split(id); ok {
		names = picturesBeside(image)
	}
	for _, folder := range []string{folderOf(dbPath), resolve(".")} {
		for _, name := range names {
			path = pathFrom(folder, name)
			if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
				return path, true
			}
		}
	}
	return "", false
}

// picturesBeside lists the likely names of the picture that a file describes, by taking
// off one extension after another. If what is left names a picture, that is the only one.
func picturesBeside(file string) (names []string) {
	for {
		extension := filepath.Ext(file)
		for _, known := range pictureExtensions {
			if strings.EqualFold(extension, known) {
				return []string{file}
			}
		}
		for _, known := range pictureExtensions {
			names = append(names, file+known, file+strings.ToUpper(known))
		}
		if extension == "" {
			return names
		}
		file = strings.TrimSuffix(file, extension)
	}
}
