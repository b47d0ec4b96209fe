package store_test

import (
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/lcotdb/lcotdb"
	. "github.com/lcotdb/lcotdb/internal/testkit/dbtest" //nolint:revive // helpers of these tests
)

// limitAddressSpace leaves this process so many more bytes than it has.
func limitAddressSpace(t *testing.T, room uint64) {
	var pages uint64
	Must(fmt.Sscan(string(Must(os.ReadFile("/proc/self/statm"))), &pages))
	limit := pages*uint64(os.Getpagesize()) + room
	Check(t, syscall.Setrlimit(syscall.RLIMIT_AS, &syscall.Rlimit{Cur: limit, Max: limit}))
}

func TestALimitThatTheLargeMapJustFitsLeavesRoomForTheHeap(t *testing.T) {
	if _, path, ok := asChild(); ok {
		limitAddressSpace(t, 17<<30+256<<20) // bbolt rounds the large map up to 17 GiB
		Open(t, path, nil)
		Must(syscall.Mmap(-1, 0, 1<<30, syscall.PROT_NONE, syscall.MAP_PRIVATE|syscall.MAP_ANON))
		return
	}
	path, _ := filled(t, 5)
	startChild(t, "limited", path).finish()
}

func TestASoundFileThatIsTooLargeToMapIsNotCalledDamaged(t *testing.T) {
	wantTooLarge := func(path string) {
		for _, options := range []*lcotdb.Options{nil, &readOnly} {
			if _, err := lcotdb.Open(path, options); errors.Is(err, lcotdb.ErrCorrupt) || !strings.Contains(fmt.Sprint(err), "address space") {
				t.Fatalf("got %v", err)
			}
		}
	}
	if _, path, ok := asChild(); ok {
		limitAddressSpace(t, 1<<30)
		wantTooLarge(path)
		return
	}
	path, _ := filled(t, 5)
	Check(t, os.Truncate(path, 2200<<20))
	if strconv.IntSize == 32 {
		wantTooLarge(path)
	} else {
		startChild(t, "limited", path).finish()
	}
}
