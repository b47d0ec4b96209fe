package index

import (
	"sync/atomic"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
)

// OpenGuarded is [Open] for pieces that may be damaged. The tree calls guard with a
// range of a piece before it first uses those bytes, and perhaps again later, on
// any goroutine that uses the tree. A guard that finds damage stops the caller by
// panicking, which leaves the tree usable. [Tree.Verify] is the exception: it reads
// everything, so its caller should verify the whole pieces first.
func OpenGuarded(pieces [][]byte, guard func(piece, from, to int)) (*Tree, error) {
	if len(pieces) > 0 {
		guard(0, 0, min(headerBytes, len(pieces[0])))
	}
	t, err := Open(pieces)
	if err != nil {
		return nil, err
	}
	t.guard, t.pieces, t.guardedNodes = guard, pieces, make([]atomic.Bool, t.nodeCount)
	t.guarded(0, t.axes)
	t.guarded(0, t.quantizer)
	t.guarded(0, t.centres)
	return t, nil
}

// guarded returns data, a slice of a piece, once the guard has passed it.
func (t *Tree) guarded(piece int, data []byte) []byte {
	if t.guard != nil && len(data) > 0 {
		// The capacities of data and of its piece end at the same byte, so they differ by the offset.
		from := cap(t.pieces[piece]) - cap(data)
		t.guard(piece, from, from+len(data))
	}
	return data
}

// guardNode calls the guard on all that a search reads of a node, and for a leaf parent
// on all that lies under it. It does so once, so that later searches test one flag for
// each node, and none for each leaf or vector.
func (t *Tree) guardNode(level, j int) {
	node := t.firstNode[level] + j
	if t.guard == nil || t.guardedNodes[node].Load() {
		return
	}
	t.guarded(0, t.box(level, j))
	t.guarded(0, t.maxResiduals[2*fanout*node:][:2*fanout])
	if level > 1 {
		t.guarded(0, t.shell(level, j))
	} else {
		first, end := t.slotsUnder(level, j)
		leaf, leaves := j*fanout, t.children(level, j)
		t.guarded(0, t.duplicates[leaf/8:ceilDiv(leaf+leaves, 8)])
		t.guarded(first>>t.blockShift, t.leavesFrom(leaf)[:leaves*leafBytes])
		if t.hasCodes { // so few vectors pass the codes that each is guarded when it is read
			t.guarded(first>>t.blockShift, t.secondCode(first)[:leaves*kernel.CodeBlockBytes])
		} else {
			t.guardSlots(first, end)
		}
	}
	t.guardedNodes[node].Store(true)
}

// guardSlots calls the guard on the vectors and residuals of some slots of one leaf parent.
func (t *Tree) guardSlots(first, end int) {
	t.guarded(first>>t.blockShift, t.vectorRun(first, end-first))
	t.guarded(0, t.residuals[2*first:2*end])
}
