//go:build !linux

package shards

import "os/exec"

// dieWithParent needs a signal that only Linux sends.
func dieWithParent(*exec.Cmd) {}
