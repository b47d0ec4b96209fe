package store

import (
	"bytes"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"testing"
	"unsafe"

	"go.etcd.io/bbolt"
)

// These tests pin what this package assumes of bbolt beyond its documented API.
// If one fails after an upgrade, change the file that it names, or stay behind.

func assume(t *testing.T, holds bool, assumption string, details ...any) {
	t.Helper()
	if !holds {
		t.Fatalf("bbolt breaks an assumption of %s %v", assumption, details)
	}
}

func newBoltFile(t *testing.T) *file {
	replace(t, &mapReserve, func(int64) int64 { return 0 })
	f := must(createFile(filepath.Join(t.TempDir(), "test.db"), Settings{}, 0o600))
	t.Cleanup(func() { must(0, f.close()) })
	return f
}

// partsOfSizes makes a change that writes a part of each size.
func partsOfSizes(segment uint64, sizes ...int) *change {
	c := new(change)
	for i, size := range sizes {
		c.write = append(c.write, part{partKey{segment, treePart, i}, bytes.Repeat([]byte{7}, size)})
	}
	return c
}

func TestBoltMetaPages(t *testing.T) {
	f := newBoltFile(t)
	for segment := range uint64(3) {
		before := f.metaPages()
		must(0, f.update(partsOfSizes(segment, 9000).apply))
		after := f.metaPages()
		newest := after.newest()
		assume(t, after[0].intact && after[1].intact, "metapage.go: the magic number, the version and the checksum")
		assume(t, slices.Contains(after[:], before.newest()) && newest.transaction == before.newest().transaction+1,
			"metapage.go: a commit overwrites the older page, with the next transaction number")
		assume(t, newest.freelist == noFreelist, "pages.go: NoFreelistSync stores no list of free pages")
		must(0, f.bolt.View(func(tx *bbolt.Tx) error {
			assume(t, newest.transaction == uint64(tx.ID()) && int64(newest.pages)*f.pageSize == tx.Size() && newest.root == uint64(tx.Cursor().Bucket().Root()),
				"metapage.go: where the root, the size and the transaction are", newest)
			return nil
		}))
		must(0, f.mirror())
		mirrored := f.metaPages().newest()
		assume(t, mirrored.storedSum() == newest.sumAs(newest.transaction+1), "file.go: an empty commit changes only the transaction number")
	}
}

func TestBoltPageLayout(t *testing.T) {
	f := newBoltFile(t)
	// Inline buckets and overflow pages, and enough of them for a branch page.
	must(0, f.update(partsOfSizes(1, slices.Repeat([]int{10, 900, 20000}, 60)...).apply))
	for _, storesFreelist := range []bool{false, true} {
		f.bolt.NoFreelistSync = !storesFreelist
		must(0, f.update((&change{remove: [][]byte{partKey{1, treePart, 2}.name()}}).apply))
		meta := f.metaPages().newest()
		c := pageChecker{file: f.handle, pageSize: f.pageSize, pages: meta.pages, scope: allPages, seen: map[uint64]bool{}}
		assume(t, c.page(meta.root, keyRange{}, 0) && (!storesFreelist || c.freelist(meta.freelist)) && !c.overlaps(), "pages.go: the layout of pages")
		reached := 0
		for _, run := range c.used {
			reached += int(run.end - run.first)
		}
		must(0, f.bolt.View(func(tx *bbolt.Tx) error {
			stats := tx.Cursor().Bucket().Stats()
			want := stats.BranchPageN + stats.BranchOverflowN + stats.LeafPageN + stats.LeafOverflowN
			if storesFreelist {
				want = int(meta.pages) - 2
			}
			assume(t, stats.BranchPageN > 0 && stats.InlineBucketN > 0 && reached == want, "pages.go: the check reaches every page", reached, want)
			return nil
		}))
	}
}

func TestBoltLeavesAPartAlignedAndInPlace(t *testing.T) {
	f, key := newBoltFile(t), partKey{2, treePart, 0}
	place := func() (page uint64) {
		must(0, f.bolt.View(func(tx *bbolt.Tx) error {
			bucket := tx.Bucket(partsBucket).Bucket(key.name())
			address := uintptr(unsafe.Pointer(&bucket.Get(partValueKey)[0]))
			assume(t, address%uintptr(f.pageSize) == 64, "format.go: a part is read in place, from the second cache line of its page", address)
			page = uint64(bucket.Root())
			return nil
		}))
		return page
	}
	must(0, f.update(partsOfSizes(2, 50000).apply))
	before := place()
	must(0, f.update(partsOfSizes(1, 50000, 10).apply))
	assume(t, place() == before, "format.go: a part is not rewritten when its neighbours change")
}

func mapSize(t *testing.T, f *file) int64 {
	size := reflect.ValueOf(f.bolt).Elem().FieldByName("datasz")
	assume(t, size.IsValid(), "this test: DB.datasz is the size of the map")
	return size.Int()
}

// A commit that maps the file anew waits for every reader. Store.commit must see
// that coming, or a write inside a loop over records would wait for ever.
func TestBoltMapGrowth(t *testing.T) {
	f, remaps := newBoltFile(t), 0
	for segment := range uint64(40) {
		c := partsOfSizes(segment, slices.Repeat([]int{1 << (segment % 17)}, 1+int(segment))...)
		used, size := int64(f.metaPages().newest().pages)*f.pageSize, mapSize(t, f)
		assume(t, f.mapped(used) <= size, "mmap.go: the map doubles", used, size)
		must(0, f.update(c.apply))
		grown := int64(f.metaPages().newest().pages) * f.pageSize
		assume(t, grown-used <= c.growth(used, f.pageSize), "commit.go: how much a change adds to the file", used, grown)
		if mapSize(t, f) != size {
			remaps++
			assume(t, used+c.growth(used, f.pageSize) >= f.mapped(used), "commit.go: the map grows only when it is full", used, size)
		}
	}
	if remaps == 0 {
		t.Fatal("the map never grew")
	}
}

func TestBoltMapSizes(t *testing.T) {
	if strconv.IntSize == 32 {
		t.Skip("the sizes do not fit")
	}
	f := newBoltFile(t)
	for i, c := range []struct{ size, reserve int64 }{{1 << 20, smallReserve}, {1<<30 + 4096, 0}, {2<<30 + 4096, 0}} {
		path := filepath.Join(t.TempDir(), strconv.Itoa(i))
		must(0, os.WriteFile(path, must(os.ReadFile(f.bolt.Path())), 0o600))
		must(0, os.Truncate(path, c.size))
		large := must(openBolt(path, false, c.reserve))
		assume(t, large.mapped(c.size) == mapSize(t, large), "mmap.go: the map has the reserve, or grows by whole gigabytes", c, mapSize(t, large))
		must(0, large.close())
	}
}
