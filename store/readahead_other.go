//go:build !(linux || darwin || freebsd)

package store

func readAhead([]byte) {}
