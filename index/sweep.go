package index

import (
	"context"
	"math/bits"
	"slices"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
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
		s.enterTwig(j, walkers)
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

func (s *sweep) enterTwig(j int, walkers []*walker) {
	const crowd = 16 // walkers, who between them will read most of a twig
	first, end := s.tree.slotsUnder(1, j)
	cached := len(walkers) >= crowd
	if cached {
		kernel.Prefetch(s.tree.vectorRun(first, end-first))
	}
	for _, w := range walkers {
		switch before := w.read; {
		case w.hasOpened(j):
		case w.pace.toScan > 0:
			w.pace.toScan--
			w.scan(first, end)
		case cached:
			w.searchTwig(j)
			w.notePace(w.read-before, cachedCost)
		default:
			if w.openTwig(j); s.shared {
				w.drain()
			}
			w.notePace(w.read-before, scatteredCost)
		}
	}
}

// hasOpened must be asked about twigs in ascending order.
func (w *walker) hasOpened(j int) bool {
	for w.passed < len(w.opened) && int(w.opened[w.passed]) < j {
		w.passed++
	}
	return w.passed < len(w.opened) && int(w.opened[w.passed]) == j
}

// searchTwig is openTwig without the pipeline, for a twig that is in the cache.
func (w *walker) searchTwig(j int) {
	var bounds laneBounds
	for leaves := w.childrenInReach(1, j, &bounds); leaves != 0; leaves &= leaves - 1 {
		leaf := j*fanout + bits.TrailingZeros16(leaves)
		if w.takesTwins(leaf) {
			w.measureTwins(leaf)
			continue
		}
		slots := w.slotsInReach(leaf, &bounds)
		w.read += leafBytes + bits.OnesCount16(slots)*2*w.tree.width
		for ; slots != 0; slots &= slots - 1 {
			w.measure(leaf*leafSlots + bits.TrailingZeros16(slots))
		}
	}
}

// What a byte costs, against one that a scan reads.
const (
	cachedCost    = 2
	scatteredCost = 5
)

// notePace leaves out the searches that a scan would serve badly.
func (w *walker) notePace(read, cost int) {
	if !w.UseRadii && w.Allowed == nil {
		w.pace.note(read*cost, span(1)*2*w.tree.width)
	}
}

// A pace notices where sketches rule out too little to pay, and has the twigs
// scanned whole for ever longer spells. This keeps the worst case near the cost
// of a plain scan.
type pace struct {
	toScan, spell int // in twigs
	sifted, cost  int // since the last decision
}

func (p *pace) note(cost, twigBytes int) {
	const trial = 4 // twigs; the pipeline spreads one twig's reads over three
	if p.sifted, p.cost = p.sifted+1, p.cost+cost; p.sifted < trial {
		return
	}
	spell := 0
	if p.cost > trial*twigBytes {
		spell = min(max(4*p.spell, 16), 1024)
	}
	*p = pace{toScan: spell, spell: spell}
}
