package index

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/lcotdb/lcotdb/internal/engine/curve"
	"github.com/lcotdb/lcotdb/internal/engine/kernel"
)

// A curveSearch finds the slots of one tree that are near a curve.
//
// Probes would cover the curve with balls, which hold far more than the thin tube round
// it that matters. So sketches and vectors are measured from a chord, not from a point.
// This file measures the vectors. A [curveWalker] first rules most out by their sketches.
type curveSearch struct {
	*curve.Curve
	ctx     context.Context
	tree    *Tree
	visitor curve.Visitor
	allowed SlotSet
	radius  float64 // the pruning radius

	shifts []queueItem // in the order in which to search them

	// Scratch for one leaf parent: its picked slots, their squared distances from a chord's
	// ends, and in a scan those from shifts of the first vertex.
	picks               [parentSlots]uint8
	fromFirst, fromLast [parentSlots]uint64
	fromShifts          []uint64
}

var curveWalkers = sync.Pool{New: func() any { return new(curveWalker) }}

func (t *Tree) searchCurve(ctx context.Context, visitor curve.Visitor, allowed SlotSet) {
	w := curveWalkers.Get().(*curveWalker)
	w.Curve, w.ctx, w.tree, w.visitor, w.allowed = visitor.Curve(), ctx, t, visitor, allowed
	w.refreshRadius()
	if t.isFlat() || t.hasCodes || allowed.hasAtMost(t.count/256) { // there are no sketches to test, or no need
		for j := 0; j*parentSlots < t.count && ctx.Err() == nil; j++ {
			w.scan(j)
		}
	} else {
		w.walk()
	}
	w.Curve, w.ctx, w.tree, w.visitor, w.allowed = nil, nil, nil, nil, nil // the pool must not keep the caller's memory alive
	curveWalkers.Put(w)
}

func (s *curveSearch) refreshRadius() { s.radius = min(s.visitor.Reach(), math.MaxUint32) }

// scan searches the slots of leaf parent j without their sketches. It measures them from
// every other shift of the first vertex. Those that are near enough go on to the chords
// that start and end there.
func (s *curveSearch) scan(j int) {
	t, picks := s.tree, s.picks[:0]
	first, end := t.slotsUnder(1, j)
	for leaf := j * fanout; leaf*leafSlots < end; leaf++ {
		if lanes := t.allowedLanes(s.allowed, leaf); lanes != 0 {
			t.guardSlots(t.slotsUnder(0, leaf))
			picks = appendPicks(picks, leaf, lanes)
		}
	}
	if len(picks) == 0 {
		return
	}
	s.fromShifts, s.shifts = slices.Grow(s.fromShifts[:0], ceilDiv(t.width, 2)*len(picks)), s.shifts[:0]
	fromShift := func(shift int) []uint64 { return s.fromShifts[shift/2*len(picks) : (shift/2+1)*len(picks)] }
	for shift := 0; shift < t.width; shift += 2 {
		kernel.Distances(s.Vertex(0, shift), t.vectorsFrom(first), picks, fromShift(shift))
		if least := math.Sqrt(float64(slices.Min(fromShift(shift)))); least <= s.radius+s.Extent {
			s.shifts = append(s.shifts, newQueueItem(uint32(least), 0, shift))
		}
	}
	slices.Sort(s.shifts)
	var near [parentSlots]uint8
	for _, item := range s.shifts {
		_, shift := item.node()
		count, limit := 0, uint64(min((s.radius+s.Extent)*(s.radius+s.Extent), 1<<62))
		for i, squared := range fromShift(shift) {
			near[count] = picks[i]
			count += oneIf(squared <= limit)
		}
		s.measure(first, near[:count], 0, shift, false)
		s.measure(first, near[:count], 0, (shift+t.width-1)%t.width, false)
	}
}

// appendPicks appends the offsets in their leaf parent of some lanes of a leaf. There must
// be room for them.
func appendPicks(picks []uint8, leaf int, lanes uint16) []uint8 {
	return picks[:len(picks)+listBits(picks[len(picks):cap(picks)], uint64(lanes), leaf%fanout*leafSlots)]
}

// measure visits the picked slots whose vectors may be near what a chord stands for. The
// picks are offsets from the first slot of a leaf parent. If they come from a walk, the
// pick in a leaf of duplicates stands for the rest of that leaf too.
func (s *curveSearch) measure(first int, picks []uint8, chord, shift int, isWalk bool) {
	t, c := s.tree, s.Chords[chord]
	switch {
	case len(picks) == 0:
		return
	case c.IsGap():
		c = curve.Chord{From: c.From, To: c.From}
	case math.IsInf(c.Deviation, 1):
		s.measure(first, picks, c.Left, shift, isWalk)
		s.measure(first, picks, c.Right, shift, isWalk)
		return
	}
	kernel.Distances(s.Vertex(c.From, shift), t.vectorsFrom(first), picks, s.fromFirst[:])
	kernel.Distances(s.Vertex(c.To, shift), t.vectorsFrom(first), picks, s.fromLast[:])
	for i, pick := range picks {
		_, squared := kernel.NearestOnLine(c.Squared, s.fromFirst[i], s.fromLast[i])
		if reach := s.radius + c.Deviation; squared > reach*reach {
			continue
		}
		slot := first + int(pick)
		end := slot + 1
		if leaf := slot / leafSlots; isWalk && t.holdsDuplicates(leaf) {
			_, end = t.slotsUnder(0, leaf)
		}
		for ; slot < end; slot++ {
			if s.allowed.allows(slot) && !s.visitor.VisitChord(slot, chord, shift) {
				break
			}
		}
		s.refreshRadius()
	}
}
