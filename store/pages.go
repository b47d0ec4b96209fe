package store

import (
	"bytes"
	"cmp"
	"io"
	"slices"
)

// bbolt trusts its pages: a damaged one can make it fault, loop, or panic on a
// goroutine where nothing can recover. So a file's B-tree is checked here, by
// plain reads, before bbolt follows any of it. Only headers and keys are read,
// and there are few: about one for each part.
//
// bbolt's layout, in the machine's byte order:
//
//	page            id u64, flags u16, count u16, overflow u32, elements
//	branch element  key offset u32, key size u32, child page u64
//	leaf element    flags u32, key offset u32, key size u32, value size u32
//	bucket value    root page u64, sequence u64, then a leaf page if the root is 0
//	freelist        page numbers u64, after their count u64 if the page's is 0xFFFF
const (
	pageHeaderBytes   = 16
	elementBytes      = 16
	bucketHeaderBytes = 16

	branchPageFlag   = 1
	leafPageFlag     = 2
	freelistPageFlag = 0x10
	bucketLeafFlag   = 1

	maxPageDepth = 32
	maxKeyBytes  = 32768
)

// A pageScope says how much of a file to check.
type pageScope int

const (
	rootPages pageScope = iota // enough to look a top-level bucket up
	treePages                  // enough to read
	allPages                   // enough to write
)

type pageChecker struct {
	file     io.ReaderAt
	pageSize int64
	pages    uint64
	scope    pageScope
	used     []pageRun
	seen     map[uint64]bool
}

type pageRun struct{ first, end uint64 }

// checkPages verifies the pages that a meta page leads to.
func checkPages(file io.ReaderAt, fileSize, pageSize int64, meta metaPage, scope pageScope) error {
	if pageSize < 512 || meta.pages > uint64(fileSize/pageSize) {
		return corrupt("the file is cut short: it has %d bytes of %d; copy it again, or restore a backup", fileSize, meta.pages*uint64(pageSize))
	}
	c := pageChecker{file: file, pageSize: pageSize, pages: meta.pages, scope: scope, seen: make(map[uint64]bool)}
	if !c.page(meta.root, keyRange{}, 0) || c.overlaps() {
		return corrupt("bbolt's pages are malformed; restore a backup")
	}
	// Only other programs, such as bbolt's own tools, leave a freelist in the file.
	if scope == allPages && meta.freelist != noFreelist && (!c.freelist(meta.freelist) || c.overlaps()) {
		return corrupt("the list of free pages that another program left in it is wrong; make a backup, which has none, and use that")
	}
	return nil
}

func (c *pageChecker) overlaps() bool {
	slices.SortFunc(c.used, func(a, b pageRun) int { return cmp.Compare(a.first, b.first) })
	for i := 1; i < len(c.used); i++ {
		if c.used[i].first < c.used[i-1].end {
			return true
		}
	}
	return false
}

// freelist counts the free pages as used, so that none can be both.
func (c *pageChecker) freelist(id uint64) bool {
	page, ok := c.claim(id)
	if !ok || native.Uint16(page.start[8:]) != freelistPageFlag {
		return false
	}
	at, count := int64(pageHeaderBytes), uint64(native.Uint16(page.start[10:]))
	if count == 0xFFFF {
		at, count = at+8, native.Uint64(page.start[at:])
	}
	list := page.read(at, 8*int64(min(count, c.pages)))
	for i := 0; i < len(list); i += 8 {
		free := native.Uint64(list[i:])
		if free < 2 || free >= c.pages {
			return false
		}
		c.used = append(c.used, pageRun{free, free + 1})
	}
	return list != nil && count < c.pages
}

// A keyRange holds the keys from low up to but not including high. Nil is no bound.
type keyRange struct{ low, high []byte }

// A pageView reads one page, which is nil where it would pass its end.
type pageView struct {
	*io.SectionReader
	start []byte // saves a system call for most reads
}

func viewPage(file io.ReaderAt, offset, size int64) pageView {
	view := pageView{SectionReader: io.NewSectionReader(file, offset, size)}
	view.start = view.read(0, min(size, 512))
	return view
}

func (p pageView) read(offset, size int64) []byte {
	switch {
	case offset+size <= int64(len(p.start)):
		return p.start[offset : offset+size]
	case offset+size > p.Size():
		return nil
	}
	data := make([]byte, size)
	if _, err := p.ReadAt(data, offset); err != nil {
		return nil
	}
	return data
}

// claim returns a page with its overflow, the first time that it is asked for.
func (c *pageChecker) claim(id uint64) (page pageView, ok bool) {
	if id < 2 || id >= c.pages || c.seen[id] {
		return page, false
	}
	c.seen[id] = true
	offset := int64(id) * c.pageSize
	page = viewPage(c.file, offset, c.pageSize)
	if page.start == nil || native.Uint64(page.start) != id {
		return page, false
	}
	run := pageRun{id, id + 1 + uint64(native.Uint32(page.start[12:]))}
	c.used = append(c.used, run)
	page.SectionReader = io.NewSectionReader(c.file, offset, int64(run.end-id)*c.pageSize)
	return page, run.end <= c.pages
}

func (c *pageChecker) page(id uint64, keys keyRange, depth int) bool {
	page, ok := c.claim(id)
	return ok && depth <= maxPageDepth && c.elements(page, keys, depth, false)
}

func (c *pageChecker) elements(page pageView, keys keyRange, depth int, inline bool) bool {
	if len(page.start) < pageHeaderBytes {
		return false
	}
	flags, count := native.Uint16(page.start[8:]), int64(native.Uint16(page.start[10:]))
	isBranch := flags == branchPageFlag && count > 0 && !inline
	elements := page.read(pageHeaderBytes, count*elementBytes)
	if !isBranch && flags != leafPageFlag || elements == nil {
		return false
	}
	// Going backwards gives each child of a branch the key that ends its range.
	for i := count - 1; i >= 0; i-- {
		element := elements[i*elementBytes:]
		place := element[4:]
		if isBranch {
			place = element
		}
		keyAt, keySize := pageHeaderBytes+i*elementBytes+int64(native.Uint32(place)), int64(native.Uint32(place[4:]))
		if keySize == 0 || keySize > maxKeyBytes {
			return false
		}
		key := page.read(keyAt, keySize)
		if key == nil || bytes.Compare(key, keys.low) < 0 || keys.high != nil && bytes.Compare(key, keys.high) >= 0 {
			return false
		}
		if isBranch {
			// bbolt finds a child in its parent by the child's first key.
			if !c.page(native.Uint64(element[8:]), keyRange{key, keys.high}, depth+1) {
				return false
			}
		} else if !c.value(page, element, keyAt+keySize, depth, inline) {
			return false
		}
		if i == 0 && keys.low != nil && !bytes.Equal(key, keys.low) {
			return false
		}
		keys.high = key
	}
	return count > 0 || keys.low == nil // only a bucket's root may be empty
}

func (c *pageChecker) value(page pageView, element []byte, at int64, depth int, inline bool) bool {
	flags, size := native.Uint32(element), int64(native.Uint32(element[12:]))
	switch {
	case at+size > page.Size() || size >= 1<<31-1:
		return false
	case flags == 0:
		return true
	case flags != bucketLeafFlag || size < bucketHeaderBytes || inline:
		return false
	case c.scope == rootPages:
		return true
	}
	header := page.read(at, bucketHeaderBytes)
	if header == nil {
		return false
	}
	if root := native.Uint64(header); root != 0 {
		return c.page(root, keyRange{}, depth+1)
	}
	return c.elements(viewPage(page, at+bucketHeaderBytes, size-bucketHeaderBytes), keyRange{}, depth+1, true)
}
