//go:build unix

package main

import (
	"time"

	"golang.org/x/sys/unix"
)

// clock returns the processor time that this process has used. On one thread that
// is the wall-clock time of an idle machine, whatever else is running.
func clock() time.Duration {
	var usage unix.Rusage
	if err := unix.Getrusage(unix.RUSAGE_SELF, &usage); err != nil {
		panic(err) // it fails only for bad arguments
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
