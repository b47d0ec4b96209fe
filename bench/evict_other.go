//go:build !linux

package main

import (
	"errors"
	"os"
)

func evict(*os.File) error {
	return errors.New("a file can be dropped from the page cache only on Linux")
}
