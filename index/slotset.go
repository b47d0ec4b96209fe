package index

import "math/bits"

// A SlotSet has a bit for each slot of a tree: slot i is bit i%64 of word i/64.
// Bits past the last slot are ignored.
type SlotSet []uint64

func (s SlotSet) has(slot int) bool { return s[slot>>6]>>(slot&63)&1 != 0 }

// allows is has, but a nil set has every slot.
func (s SlotSet) allows(slot int) bool { return s == nil || s.has(slot) }

// allowedLanes returns a bit for each slot of a leaf that exists and is allowed.
func (t *Tree) allowedLanes(allowed SlotSet, leaf int) uint16 {
	return firstLanes(t.count-leaf*leafSlots) & allowed.leafMask(leaf)
}

// leafMask returns the bits of one leaf. A nil set has them all.
func (s SlotSet) leafMask(leaf int) uint16 {
	if s == nil {
		return 1<<leafSlots - 1
	}
	return uint16(s[leaf>>2] >> (leaf & 3 * leafSlots))
}

// keepLeaves clears the bits of those leaves of a leaf parent that have no slot in the set.
func (s SlotSet) keepLeaves(j int, leaves uint16) uint16 {
	for rest := leaves; s != nil && rest != 0; rest &= rest - 1 {
		if child := bits.TrailingZeros16(rest); s.leafMask(j*fanout+child) == 0 {
			leaves &^= 1 << child
		}
	}
	return leaves
}

// hasAtMost reports whether s is not nil and has no more than limit slots.
func (s SlotSet) hasAtMost(limit int) bool {
	for _, word := range s {
		if limit -= bits.OnesCount64(word); limit < 0 {
			return false
		}
	}
	return s != nil
}
