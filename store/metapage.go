package store

import (
	"encoding/binary"
	"hash/fnv"
	"io"
	"os"
)

// A file starts with bbolt's two meta pages, which commits overwrite alternately.
// After the page's header, each holds, in the machine's byte order:
//
//	magic u32, version u32, page size u32, flags u32, root page u64, sequence u64,
//	freelist page u64, pages u64, transaction u64, FNV-1a of all that u64
const (
	metaPageBytes = 64
	boltMagic     = 0xED0CDAED
	boltVersion   = 2
	noFreelist    = 1<<64 - 1
)

var native = binary.NativeEndian

type metaPage struct {
	data                               [metaPageBytes]byte
	root, freelist, pages, transaction uint64
	intact                             bool
}

func readMetaPage(file io.ReaderAt, offset int64) (h metaPage) {
	if _, err := file.ReadAt(h.data[:], offset+pageHeaderBytes); err != nil {
		return metaPage{}
	}
	h.root, h.freelist = native.Uint64(h.data[16:]), native.Uint64(h.data[32:])
	h.pages, h.transaction = native.Uint64(h.data[40:]), native.Uint64(h.data[48:])
	h.intact = h.hasMagic() && native.Uint32(h.data[4:]) == boltVersion && h.storedSum() == h.sumAs(h.transaction)
	return h
}

func (h metaPage) hasMagic() bool    { return native.Uint32(h.data[:]) == boltMagic }
func (h metaPage) storedSum() uint64 { return native.Uint64(h.data[56:]) }

// sumAs returns the checksum that h would have with another transaction number.
func (h metaPage) sumAs(transaction uint64) uint64 {
	hash := fnv.New64a()
	_, _ = hash.Write(native.AppendUint64(h.data[:48], transaction)) // never fails
	return hash.Sum64()
}

type metaPages [2]metaPage

func readMetaPages(file io.ReaderAt, pageSize int64) metaPages {
	return metaPages{readMetaPage(file, 0), readMetaPage(file, pageSize)}
}

func readMetaPagesOf(path string, pageSize int64) (metaPages, error) {
	handle, err := os.Open(path)
	if err != nil {
		return metaPages{}, err
	}
	defer handle.Close()
	return readMetaPages(handle, pageSize), nil
}

// newest returns the meta page that bbolt goes by.
func (h metaPages) newest() metaPage {
	if !h[0].intact || h[1].intact && h[1].transaction > h[0].transaction {
		return h[1]
	}
	return h[0]
}

// problem returns what Check has to say of the meta pages.
func (h metaPages) problem() error {
	switch {
	case h[0].intact && h[1].intact:
		return nil
	case h.mayHideCommit():
		return errLostMetaPage
	}
	return errSpareMetaPage
}

// mayHideCommit reports whether a meta page is damaged, and could have held a
// later commit than the other. It could not if its checksum is that of a copy of the
// other under a neighbouring transaction number, which is what file.mirror leaves.
func (h metaPages) mayHideCommit() bool {
	good, bad := h[0], h[1]
	if !good.intact {
		good, bad = bad, good
	}
	return !bad.intact && bad.storedSum() != good.sumAs(good.transaction+1) && bad.storedSum() != good.sumAs(good.transaction-1)
}
