//go:build !unix || openbsd

package store

func isAddressSpaceLimited() bool { return false }
