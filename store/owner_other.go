//go:build !unix

package store

import (
	"io/fs"
	"os"
)

// copyOwnership has nothing to do where a file inherits its folder's permissions.
func copyOwnership(*os.File, fs.FileInfo) {}

func mayHaveOtherNames(fs.FileInfo) bool { return true }
