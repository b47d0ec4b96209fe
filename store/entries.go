package store

import (
	"math/bits"
	"slices"

	"github.com/lcotdb/lcotdb/internal/engine/arena"
)

// An entry is a put or a deletion. Its ID and terms end where it says in its page.
type entry struct {
	idEnd, termsEnd uint32
	location        location
	isDeletion      bool
	residual        float64
}

// An entryLog holds a builder's entries in the order in which they came. It is in
// pages, since growing one long slice would leave several times its size in garbage.
type entryLog struct {
	width  int
	count  int
	shift  int // a page has 1<<shift entries
	pages  []entryPage
	memory arena.Arena // of the pages' vectors
}

type entryPage struct {
	entries []entry
	ids     []byte
	terms   []uint32
	vectors []uint16
}

// newEntryLog sizes pages so that their vectors take from 2 to 4 MiB.
func newEntryLog(width int) entryLog {
	return entryLog{width: width, shift: bits.Len(uint(arena.Large/max(width, 16))) - 1}
}

// append copies its arguments. A deletion has no vector.
func (l *entryLog) append(e entry, id []byte, terms []uint32, vector []uint16) {
	if l.count == 0 { // a small write, which is the common one, pays only for what it uses
		l.pages = make([]entryPage, 1)
	} else if full := &l.pages[len(l.pages)-1]; len(full.entries) == 1<<l.shift {
		l.pages = append(l.pages, entryPage{
			entries: make([]entry, 0, len(full.entries)),
			ids:     make([]byte, 0, len(full.ids)+len(full.ids)/8),
			terms:   make([]uint32, 0, len(full.terms)),
			vectors: l.memory.Words(len(full.vectors))[:0],
		})
	}
	p := &l.pages[len(l.pages)-1]
	p.ids, p.terms = append(p.ids, id...), append(p.terms, terms...)
	e.idEnd, e.termsEnd = uint32(len(p.ids)), uint32(len(p.terms))
	p.entries = append(withRoom(p.entries, 1), e)
	start := len(p.vectors)
	p.vectors = withRoom(p.vectors, l.width)[:start+l.width]
	copy(p.vectors[start:], vector)
	l.count++
}

// withRoom doubles a slice that is full, where append would add only a quarter.
func withRoom[T any](s []T, more int) []T {
	if len(s)+more <= cap(s) {
		return s
	}
	return slices.Grow(s, max(more, len(s)))
}

func (l *entryLog) find(i uint32) (page *entryPage, at int) {
	return &l.pages[i>>l.shift], int(i & (1<<l.shift - 1))
}

func (l *entryLog) entry(i uint32) *entry {
	page, at := l.find(i)
	return &page.entries[at]
}

func (l *entryLog) id(i uint32) []byte {
	page, at := l.find(i)
	if at == 0 {
		return page.ids[:page.entries[0].idEnd]
	}
	return page.ids[page.entries[at-1].idEnd:page.entries[at].idEnd]
}

func (l *entryLog) termsOf(i uint32) []uint32 {
	page, at := l.find(i)
	if at == 0 {
		return page.terms[:page.entries[0].termsEnd]
	}
	return page.terms[page.entries[at-1].termsEnd:page.entries[at].termsEnd]
}

func (l *entryLog) vector(i uint32) []uint16 {
	page, at := l.find(i)
	return page.vectors[at*l.width:][:l.width]
}
