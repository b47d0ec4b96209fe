package store

import "slices"

// A workingSegment is a segment's entry in the manifest that a write will commit.
type workingSegment struct {
	segmentInfo
	deadBits []byte // all its dead rows, once the write has added to them
}

// markDead marks a row as dead, and reports whether it was alive. The segment
// is a loaded view of working.
func (w *Writer) markDead(working *workingSegment, segment *Segment, row int) bool {
	if working.deadBits == nil {
		if segment.IsDead(row) {
			return false
		}
		working.deadBits = make([]byte, (working.rows+7)/8, (working.rows+7)/8+checksumBytes)
		copy(working.deadBits, segment.deadBits)
		working.recent = slices.Clone(working.recent)
		for _, dead := range working.recent {
			working.deadBits[dead>>3] |= 1 << (dead & 7)
		}
	}
	if working.deadBits[row>>3]>>(row&7)&1 != 0 {
		return false
	}
	working.deadBits[row>>3] |= 1 << (row & 7)
	working.dead++
	if len(working.recent) <= maxRecent {
		working.recent = append(working.recent, uint32(row))
	}
	w.changed = true
	return true
}

// flushDeadRows returns a new dead part if the recent rows have become too many.
func (s *workingSegment) flushDeadRows() []part {
	if s.deadBits == nil {
		return nil
	}
	if len(s.recent) <= maxRecent {
		slices.Sort(s.recent)
		return nil
	}
	s.hasDeadPart, s.recent = true, nil
	return []part{checksummedPart(s.key(deadPart), s.deadBits, oneChunk)}
}
