package store

import "testing"

// UseSmallLimits makes databases that are opened during a test split, stage and
// merge after hundreds of records, and not a million.
func UseSmallLimits(tb testing.TB) {
	usual := defaultLimits
	SetSmallLimits()
	tb.Cleanup(func() { defaultLimits = usual })
}

// SetSmallLimits is UseSmallLimits for good, in a child process.
func SetSmallLimits() {
	defaultLimits = limits{segmentWeight: 200 << 10, volumeBytes: 8 << 10, stageBytes: 32 << 10, chunkRecords: 16}
}

// ForgetMapReserve makes writers behave as they do where address space is short.
func (s *Store) ForgetMapReserve() { s.file.reserved = 0 }
