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
	t.guardBytes(0, t.axes)
	t.guardBytes(0, t.quantizer)
	t.guardBytes(0, t.centres)
	return t, nil
}

// guardBytes calls the guard on data, a slice of a piece.
func (t *Tree) guardBytes(piece int, data []byte) {
	if t.guard != nil && len(data) > 0 {
		// The capacities of data and of its piece end at the same byte, so they differ by the offset.
		from := cap(t.pieces[piece]) - cap(data)
		t.guard(piece, from, from+len(data))
	}
}

// guardNode calls the guard on all that a search reads of a node, and for a leaf parent
// on all that lies under it. It does so once, so that later searches test one flag for
// each node, and none for each leaf or vector.
func (t *Tree) guardNode(level, j int) {
	node := t.firstNode[level] + j
	if t.guard == nil || t.guardedNodes[node].Load() {
		return
	}
	t.guardBytes(0, t.box(level, j))
	t.guardBytes(0, t.maxResiduals[2*fanout*node:][:2*fanout])
	if level > 1 {
		t.guardBytes(0, t.shell(level, j))
	} else {
		first, end := t.slotsUnder(level, j)
		leaf, leaves := j*fanout, t.children(level, j)
		t.guardBytes(0, t.duplicates[leaf/8:ceilDiv(leaf+leaves, 8)])
		t.guardBytes(first>>t.blockShift, t.leavesFrom(leaf)[:leaves*leafBytes])
		if t.hasCodes { // so few vectors pass the codes that each is guarded when it is read
			t.guardBytes(first>>t.blockShift, t.secondCode(first)[:leaves*kernel.CodeBlockBytes])
		} else {
			t.guardSlots(first, end)
			t.guardBytes(0, t.rows[4*first:4*end])
		}
	}
	t.guardedNodes[node].Store(true)
}

// isGuarded reports whether guardNode has covered a slot's row, vector and residual.
// A visitor asks for these of slots that the search has just been to.
func (t *Tree) isGuarded(slot int) bool {
	node := t.firstNode[1] + slot/span(1)
	return node < len(t.guardedNodes) && !t.hasCodes && t.guardedNodes[node].Load()
}

// guardSlots calls the guard on the vectors and residuals of some slots of one leaf parent.
func (t *Tree) guardSlots(first, end int) {
	t.guardBytes(first>>t.blockShift, t.vectorRun(first, end-first))
	t.guardBytes(0, t.residuals[2*first:2*end])
}
