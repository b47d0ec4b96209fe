//go:build purego || !amd64

package kernel

import "testing"

// These builds have one version: NEON on arm64, and otherwise Go.
var versions = []version{{"built in", func(testing.TB) {}}}
