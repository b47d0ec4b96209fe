package index

import (
	"context"
	"slices"
)

// A sweep finishes searches in storage order. All its walkers use a twig while
// it is in the cache, so together they read memory once.
type sweep struct {
	*crew
	ctx    context.Context
	tree   *Tree
	shared bool
}

// sweepLevel is a sweep's memory for the node that it is in, on one level.
type sweepLevel struct {
	masks    []uint16  // for each walker, the children that it needs
	entering []*walker // those that need the current child
}

func (c *crew) sweep(ctx context.Context, t *Tree, walkers []*walker) {
	if t.isFlat() {
		for first := 0; first < t.count && ctx.Err() == nil; first += span(1) {
			for _, w := range walkers {
				w.refreshReach()
				w.scan(first, min(first+span(1), t.count))
			}
		}
		return
	}
	for _, w := range walkers {
		slices.Sort(w.opened)
	}
	s := sweep{crew: c, ctx: ctx, tree: t, shared: len(walkers) > 1}
	s.enter(t.top, 0, walkers)
	for _, w := range walkers {
		w.drain()
	}
}

func (s *sweep) enter(level, j int, walkers []*walker) {
	if level == 1 {
		for _, w := range walkers {
			w.sweepTwig(j, s.shared)
		}
		return
	}
	if s.ctx.Err() != nil {
		return
	}
	here := &s.levels[level]
	here.masks = here.masks[:0]
	var bounds laneBounds
	for _, w := range walkers {
		w.refreshReach() // another probe of the same visitor may have shrunk it
		here.masks = append(here.masks, w.childrenInReach(level, j, &bounds))
	}
	for child := range s.tree.children(level, j) {
		here.entering = here.entering[:0]
		for i, w := range walkers {
			if here.masks[i]>>child&1 != 0 {
				here.entering = append(here.entering, w)
			}
		}
		if len(here.entering) > 0 {
			s.enter(level-1, j*fanout+child, here.entering)
		}
	}
}

func (w *walker) sweepTwig(j int, shared bool) {
	for w.passed < len(w.opened) && int(w.opened[w.passed]) < j {
		w.passed++
	}
	if w.passed < len(w.opened) && int(w.opened[w.passed]) == j {
		return
	}
	if w.pace.toScan > 0 {
		w.pace.toScan--
		w.scan(w.tree.slotsUnder(1, j))
		return
	}
	before := w.read
	w.openTwig(j)
	if shared {
		w.drain()
	}
	if !w.UseRadii && w.Allowed == nil {
		w.pace.note(w.read-before, span(1)*2*w.tree.width)
	}
}

// A pace notices where sketches rule out too little to pay, and has the twigs
// scanned whole for ever longer spells. This keeps the worst case near the cost
// of a plain scan, which reads a byte in a third of the time.
type pace struct {
	toScan, spell int // in twigs
	sifted, read  int // twigs and bytes, since the last decision
}

func (p *pace) note(read, twigBytes int) {
	const trial = 4 // twigs; the pipeline spreads one twig's reads over three
	if p.sifted, p.read = p.sifted+1, p.read+read; p.sifted < trial {
		return
	}
	spell := 0
	if p.read > trial*twigBytes/3 {
		spell = min(max(4*p.spell, 16), 1024)
	}
	*p = pace{toScan: spell, spell: spell}
}
