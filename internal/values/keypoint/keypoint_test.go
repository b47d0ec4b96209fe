package keypoint

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/lcotdb/lcotdb/record"
)

func inFolderWith(t *testing.T, files ...string) (folder string) {
	folder = resolve(t.TempDir())
	t.Chdir(folder)
	for _, file := range files {
		if err := errors.Join(os.MkdirAll(filepath.Dir(file), 0o700), os.WriteFile(file, nil, 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

func TestEverySpellingHasOneName(t *testing.T) {
	folder := inFolderWith(t, "set/photos/a.jpg", "photos/a.jpg")
	if err := os.Symlink(filepath.Join(folder, "set", "photos"), "link"); err != nil {
		t.Skip(err)
	}
	for _, path := range []string{"set/photos/a.jpg", "./set//photos/a.jpg", "link/a.jpg", folder + "/photos/../set/photos/a.jpg"} {
		if got := Name("set/new.db", path); got != "photos/a.jpg" {
			t.Errorf("%s has the name %s", path, got)
		}
	}
	if got := Name("set/new.db", "photos/a.jpg"); got != filepath.ToSlash(folder)+"/photos/a.jpg" {
		t.Errorf("a file outside the database's folder has the name %s", got)
	}
}

func TestPicturesAreFound(t *testing.T) {
	folder := inFolderWith(t, "set/photos/a.jpg", "set/keys/b.PNG", "set/keys/c.jpg", "here.jpg")
	for _, c := range []struct{ id, key, value, want string }{
		{"x", ImageKey, "photos/a.jpg", "set/photos/a.jpg"},
		{"x", ImageKey, "here.jpg", "here.jpg"},
		{"x", ImageKey, "photos", ""},
		{"x", PathKey, "keys/b.hesaff.sift.gz", "set/keys/b.PNG"},
		{"x", PathKey, "keys/c.jpg.txt", "set/keys/c.jpg"},
		{"here:7", "other", "", "here.jpg"},
	} {
		got, ok := Picture("set/a.db", c.id, record.Meta{c.key: record.String(c.value)})
		if ok != (c.want != "") || ok && got != filepath.Join(folder, c.want) {
			t.Errorf("%v: got %q", c, got)
		}
	}
}

func FuzzSplit(f *testing.F) {
	for _, id := range []string{"a:0", "a:1:22", "a:01", ":1", "a:", "7", "", "a:+1"} {
		f.Add(id)
	}
	f.Fuzz(func(t *testing.T, id string) {
		if image, row, ok := Split(id); ok && ID(image, row) != id {
			t.Errorf("%q splits into %q and %d", id, image, row)
		}
	})
}
