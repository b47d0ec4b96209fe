//go:build !linux

package arena

func mapMemory(int) []byte { return nil }

func unmapMemory([]byte) {}
