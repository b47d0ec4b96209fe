//go:build unix

package store

import (
	"io/fs"
	"os"
	"syscall"
)

// copyOwnership gives a file the owner and permissions of another, as far as the
// user and the file system allow, so that root can compact a service's database.
func copyOwnership(to *os.File, from fs.FileInfo) {
	if stat, ok := from.Sys().(*syscall.Stat_t); ok && to.Chown(int(stat.Uid), int(stat.Gid)) != nil {
		_ = to.Chown(-1, int(stat.Gid))
	}
	_ = to.Chmod(from.Mode().Perm())
}

func mayHaveOtherNames(file fs.FileInfo) bool {
	stat, ok := file.Sys().(*syscall.Stat_t)
	return !ok || stat.Nlink > 1
}
