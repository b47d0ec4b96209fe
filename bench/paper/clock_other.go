//go:build !unix

package main

import "time"

var launch = time.Now()

// clock returns wall-clock time, since processor time here is too coarse.
func clock() time.Duration { return time.Since(launch) }
