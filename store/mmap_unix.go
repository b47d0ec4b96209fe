//go:build unix && !openbsd

package store

import "syscall"

// isAddressSpaceLimited reports whether ulimit -v is set.
func isAddressSpaceLimited() bool {
	const unlimited = 1 << 62 // systems give it as the largest signed or unsigned number
	var limit syscall.Rlimit
	return syscall.Getrlimit(syscall.RLIMIT_AS, &limit) == nil && limit.Cur < unlimited
}
