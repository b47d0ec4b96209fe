package main

import (
	"cmp"
	"context"
	_ "embed"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
)

//go:embed hnsw/driver.cpp
var driverSource string

var errNoHNSW = errors.New("it needs a C++ compiler and hnswlib's headers (on Debian, g++ and libhnswlib-dev)")

// driverCommand compiles the driver and writes its input files.
func (b *bench) driverCommand(ctx context.Context, v vectors) (*exec.Cmd, error) {
	program, records, queries := b.path("driver"), b.path("records.u16"), b.path("queries.u16")
	if err := compile(ctx, driverSource, fmt.Sprint("-DWIDTH=", v.space.Width()), "-o", program); err != nil {
		if compile(ctx, "#include <hnswlib/hnswlib.h>", "-E", "-o", os.DevNull) != nil {
			err = errNoHNSW
		}
		return nil, cmp.Or(ctx.Err(), err)
	}
	var encoded []byte
	for _, vector := range b.embedded {
		encoded = appendVector(encoded, vector)
	}
	cmd := exec.CommandContext(ctx, program, records, queries, b.path("hnsw.index"), strconv.Itoa(k), strconv.Itoa(threads))
	// Recent Linux maps most of a cached database in huge pages, which makes random reads
	// quicker. This asks glibc to do the same for hnswlib's memory.
	cmd.Env, cmd.Stderr = append(os.Environ(), "GLIBC_TUNABLES=glibc.malloc.hugetlb=1"), os.Stderr
	return cmd, errors.Join(os.WriteFile(records, v.data, 0o600), os.WriteFile(queries, encoded, 0o600))
}

// compile runs the compiler $CXX, with $CXXFLAGS after the usual flags.
func compile(ctx context.Context, source string, flags ...string) error {
	usual := []string{"-std=c++17", "-O3", "-march=native", "-DNDEBUG", "-pthread"}
	args := slices.Concat(usual, strings.Fields(os.Getenv("CXXFLAGS")), flags, []string{"-x", "c++", "-"})
	cmd := exec.CommandContext(ctx, cmp.Or(os.Getenv("CXX"), "c++"), args...)
	cmd.Stdin = strings.NewReader(source)
	return runQuietly(cmd)
}

// discard removes a file, so that the system cannot flush it to disk during a timing,
// and returns its size.
func discard(path string) (int64, error) {
	size, err := fileSize(path)
	return size, cmp.Or(err, os.Remove(path))
}
