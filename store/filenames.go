package store

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"sync"
	"syscall"
	"time"

	bbolterrors "go.etcd.io/bbolt/errors"
)

// resolve returns the absolute name, free of symbolic links, that path leads to.
// The file need not exist. Nothing is cleaned before its links are followed,
// since link/.. is not where the link is.
func resolve(path string) string {
	if runtime.GOOS == "windows" {
		if absolute, err := filepath.Abs(path); err == nil {
			path = absolute
		}
	} else if current, err := os.Getwd(); err == nil && !filepath.IsAbs(path) {
		path = current + "/" + path
	}
	for range 40 {
		folder, name := filepath.Split(path)
		folder, err := filepath.EvalSymlinks(folder)
		if err != nil {
			break // and whoever uses the name will say why
		}
		target, err := os.Readlink(filepath.Join(folder, name))
		if err != nil {
			return filepath.Join(folder, name)
		}
		if path = target; !filepath.IsAbs(target) {
			path = folder + string(filepath.Separator) + target
		}
	}
	return path
}

func temporaryName(path, purpose string) string {
	name := filepath.Base(path)
	if len(name) > 200 { // most file systems allow 255 bytes
		name = fmt.Sprintf("%08x", checksum([]byte(name)))
	}
	return filepath.Join(filepath.Dir(path), "."+name+".lcotdb-"+purpose)
}

// makeNewFile calls write with a temporary name, and then gives that file the
// name path, durably. It fails with fs.ErrExist if something has that name.
func makeNewFile(path string, write func(temporary string) error) error {
	earlier := temporariesIn(filepath.Dir(path))
	for _, temporary := range earlier {
		if isAbandoned(temporary) {
			_ = os.Remove(temporary) // failing leaves a stray file, and nothing worse
		}
	}
	temporary := temporaryName(path, rand.Text()[:8])
	defer os.Remove(temporary)
	err := write(temporary)
	if err == nil {
		err = lostRace(os.Link(temporary, path))
		// Some file systems have no links, and so no way to do this in one step.
		if err != nil && !errors.Is(err, fs.ErrExist) && !exists(path) {
			err = os.Rename(temporary, path)
		}
	}
	if errors.Is(err, fs.ErrExist) || err != nil && exists(path) {
		return fs.ErrExist
	} else if err != nil {
		return err
	}
	removeTemporariesOf(path, earlier)
	return syncFolder(filepath.Dir(path))
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

var temporaryPattern = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(?s)^\..+\.lcotdb-[A-Z2-7]{8}$`) })

// temporariesIn lists the files of makeNewFile in a folder, as far as it can.
func temporariesIn(folder string) (paths []string) {
	handle, err := os.Open(folder)
	if err != nil {
		return nil
	}
	defer handle.Close()
	for err == nil {
		var names []string
		names, err = handle.Readdirnames(1024)
		for _, name := range names {
			if name[0] == '.' && temporaryPattern().MatchString(name) {
				paths = append(paths, filepath.Join(folder, name))
			}
		}
	}
	return paths
}

// isAbandoned reports whether the maker of a temporary file is gone. A live maker
// holds the file's lock, except for a moment just after creating it and just after
// its last write, so a file that is both old and unlocked has none.
func isAbandoned(temporary string) bool {
	info, err := os.Lstat(temporary)
	if err != nil || !info.Mode().IsRegular() || time.Since(info.ModTime()) < 10*time.Second {
		return false
	}
	f, err := openBolt(temporary, false, 0)
	if err == nil {
		return f.close() == nil
	}
	return !errors.Is(err, bbolterrors.ErrTimeout) && !errors.Is(err, fs.ErrPermission)
}

// removeTemporariesOf removes the temporary files that were meant to become path, which
// now exists. Whether or not their makers live, they cannot succeed.
func removeTemporariesOf(path string, temporaries []string) {
	for _, temporary := range temporaries {
		if strings.HasPrefix(temporary, temporaryName(path, "")) && len(temporary) == len(temporaryName(path, "12345678")) {
			_ = os.Remove(temporary) // failing leaves a stray file, and nothing worse
		}
	}
}

// syncFolder makes a change of names durable, where the system has a way to.
func syncFolder(path string) error {
	if runtime.GOOS == "windows" { // which journals names itself
		return nil
	}
	folder, err := os.Open(path)
	if err == nil {
		defer folder.Close()
		err = folder.Sync()
	}
	if errors.Is(err, fs.ErrPermission) || errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.EINVAL) {
		return nil
	}
	return err
}
