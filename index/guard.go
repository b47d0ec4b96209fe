package index

import (
	"math/bits"
	"sync/atomic"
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
	t.guard, t.pieces, t.guarded = guard, pieces, make([]atomic.Uint32, t.nodeCount)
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

// Each node has a word of flags for what has been guarded, so that a later search tests
// one word for a node, and none for each leaf or vector. The low bits are for the vectors of
// a leaf parent's leaves, which are guarded apart, since a search reads few of them.
const nodeGuarded = 1 << fanout

// guardNode calls the guard on all that a search reads of a node, and for a leaf parent
// on all that lies under it but the vectors.
func (t *Tree) guardNode(level, j int) {
	node := t.firstNode[level] + j
	if t.guard == nil || t.guarded[node].Load()&nodeGuarded != 0 {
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
		t.guardBytes(0, t.rows[4*first:4*end])
		t.guardBytes(0, t.residuals[2*first:2*end])
		t.guardBytes(first>>t.blockShift, t.leavesFrom(leaf)[:leaves*leafBytes])
		if t.hasCodes {
			t.guardBytes(first>>t.blockShift, t.secondCodesFrom(first)[:leaves*leafBytes])
		}
	}
	t.guarded[node].Or(nodeGuarded)
}

// guardLeaves calls the guard on the vectors of some leaves of a leaf parent.
func (t *Tree) guardLeaves(j int, leaves uint16) {
	if t.guard == nil {
		return
	}
	flags := &t.guarded[t.firstNode[1]+j]
	for rest := uint32(leaves) &^ flags.Load(); rest != 0; rest &= rest - 1 {
		t.guardSlots(t.slotsUnder(0, j*fanout+bits.TrailingZeros32(rest)))
		flags.Or(rest & -rest)
	}
}

// isGuarded reports whether a search has guarded a slot's row, vector and residual.
// A visitor asks for these of slots that the search has just been to.
func (t *Tree) isGuarded(slot int) bool {
	node := t.firstNode[1] + slot/parentSlots
	return node < len(t.guarded) && t.guarded[node].Load()>>(slot/leafSlots%fanout)&1 != 0
}

// guardSlots calls the guard on the vectors and residuals of some slots of one leaf parent.
func (t *Tree) guardSlots(first, end int) {
	t.guardBytes(first>>t.blockShift, t.vectorRun(first, end-first))
	t.guardBytes(0, t.residuals[2*first:2*end])
}
