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

func readMetaPage(file io.ReaderAt, offset int64) (m metaPage) {
	if _, err := file.ReadAt(m.data[:], offset+pageHeaderBytes); err != nil {
		return metaPage{}
	}
	m.root, m.freelist = native.Uint64(m.data[16:]), native.Uint64(m.data[32:])
	m.pages, m.transaction = native.Uint64(m.data[40:]), native.Uint64(m.data[48:])
	m.intact = m.hasMagic() && native.Uint32(m.data[4:]) == boltVersion && m.storedSum() == m.sumAs(m.transaction)
	return m
}

func (m metaPage) hasMagic() bool    { return native.Uint32(m.data[:]) == boltMagic }
func (m metaPage) storedSum() uint64 { return native.Uint64(m.data[56:]) }

// sumAs returns the checksum that m would have with another transaction number.
func (m metaPage) sumAs(transaction uint64) uint64 {
	hash := fnv.New64a()
	_, _ = hash.Write(native.AppendUint64(m.data[:48], transaction)) // never fails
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
func (m metaPages) newest() metaPage {
	if !m[0].intact || m[1].intact && m[1].transaction > m[0].transaction {
		return m[1]
	}
	return m[0]
}

// problem returns what Check has to say of the meta pages.
func (m metaPages) problem() error {
	switch {
	case m[0].intact && m[1].intact:
		return nil
	case m.mayHideCommit():
		return errLostMetaPage
	}
	return errSpareMetaPage
}

// mayHideCommit reports whether a meta page is damaged, and could have held a
// later commit than the other. It could not if its checksum is that of a copy of the
// other under a neighbouring transaction number, which is what file.mirror leaves.
func (m metaPages) mayHideCommit() bool {
	good, bad := m[0], m[1]
	if !good.intact {
		good, bad = bad, good
	}
	return !bad.intact && bad.storedSum() != good.sumAs(good.transaction+1) && bad.storedSum() != good.sumAs(good.transaction-1)
}
