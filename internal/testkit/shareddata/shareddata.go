// Package shareddata finds the public data files that some tests read. They
// belong to others, so they are kept beside the checkout and not in it.
package shareddata

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

// Path returns the place of a data file, such as "public/wind.csv", or skips
// the test when it is absent. LCOTDB_TEST_DATA names another data folder.
func Path(tb testing.TB, name string) string {
	tb.Helper()
	folder := os.Getenv("LCOTDB_TEST_DATA")
	if folder == "" {
		_, thisFile, _, _ := runtime.Caller(0)
		folder = filepath.Join(filepath.Dir(thisFile), "..", "..", "..", "..", "shared", "data")
	}
	path := filepath.Join(folder, filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		tb.Skipf("the public data file %s is absent", name)
	}
	return path
}
