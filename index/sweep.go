package index

import (
	"context"
	"math/bits"
	"slices"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
)

// A sweep finishes searches in storage order. All its walkers use a leaf parent while
// it is in the cache, so together they read memory once.
type sweep struct {
	*scratch
	ctx    context.Context
	tree   *Tree
	shared bool
}

// sweepLevel is a sweep's memory for the node that it is in, on one level.
type sweepLevel struct {
	masks    []uint16  // for each walker, the children that it needs
	entering []*walker // those that need the current child
}

func (c *scratch) sweep(ctx context.Context, t *Tree, walkers []*walker) {
	if t.isFlat() {
		for first := 0; first < t.count && ctx.Err() == nil; first += span(1) {
			for _, w := range walkers {
				w.refreshRadius()
				w.scan(first, min(first+span(1), t.count))
			}
		}
		return
	}
	for _, w := range walkers {
		slices.Sort(w.opened)
	}
	s := sweep{scratch: c, ctx: ctx, tree: t, shared: len(walkers) > 1}
	s.enter(t.top, 0, walkers)
	for _, w := range walkers {
		w.drain()
	}
}

func (s *sweep) enter(level, j int, walkers []*walker) {
	if level == 1 {
		s.enterLeafParent(j, walkers)
		return
	}
	if s.ctx.Err() != nil {
		return
	}
	here := &s.levels[level]
	here.masks = here.masks[:0]
	var bounds laneBounds
	for _, w := range walkers {
		w.refreshRadius() // another probe of the same visitor may have shrunk it
		here.masks = append(here.masks, w.childrenInRange(level, j, &bounds))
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

func (s *sweep) enterLeafParent(j int, walkers []*walker) {
	const many = 16 // this many walkers read most of a leaf parent between them
	first, end := s.tree.slotsUnder(1, j)
	cached := len(walkers) >= many
	if cached && !s.tree.hasCodes {
		kernel.Prefetch(s.tree.vectorRun(first, end-first))
	}
	for _, w := range walkers {
		switch before := w.read; {
		case w.hasOpened(j):
		case w.scanPolicy.toScan > 0:
			w.scanPolicy.toScan--
			w.scan(first, end)
		case s.tree.hasCodes:
			w.openCoded(j, s.shared)
			w.noteCost(w.read-before, cachedCost) // most of these bytes lie in order
		case cached:
			w.searchLeafParent(j)
			w.noteCost(w.read-before, cachedCost)
		default:
			if w.openLeafParent(j); s.shared {
				w.drain()
			}
			w.noteCost(w.read-before, scatteredCost)
		}
	}
}

// hasOpened reports whether the walk has already searched leaf parent j. Calls must
// come in ascending order of j.
func (w *walker) hasOpened(j int) bool {
	for w.passed < len(w.opened) && int(w.opened[w.passed]) < j {
		w.passed++
	}
	return w.passed < len(w.opened) && int(w.opened[w.passed]) == j
}

// searchLeafParent is openLeafParent without the pipeline, for a leaf parent that is in the cache.
func (w *walker) searchLeafParent(j int) {
	var bounds laneBounds
	for leaves := w.childrenInRange(1, j, &bounds); leaves != 0; leaves &= leaves - 1 {
		leaf := j*fanout + bits.TrailingZeros16(leaves)
		if w.skipsDuplicates(leaf) {
			w.measureDuplicates(leaf)
			continue
		}
		slots := w.slotsInRange(leaf, &bounds)
		w.read += leafBytes + bits.OnesCount16(slots)*2*w.tree.width
		for ; slots != 0; slots &= slots - 1 {
			w.measure(leaf*leafSlots + bits.TrailingZeros16(slots))
		}
	}
}

// The cost of reading a byte through the tree, as a multiple of its cost in a scan.
const (
	cachedCost    = 2
	scatteredCost = 5
)

// noteCost tells the scan policy what a leaf parent cost to search through the tree.
// It leaves out searches with residuals or a filter, for which a scan is slow.
func (w *walker) noteCost(read, cost int) {
	if !w.UseRadii && w.Allowed == nil {
		w.scanPolicy.note(read*cost, span(1)*2*w.tree.width)
	}
}

// A scanPolicy notices when the sketches rule out too little to be worth reading. It
// then has a run of leaf parents scanned whole, and a longer run each time that the
// sketches fail again. This keeps the worst case near the cost of a plain scan.
type scanPolicy struct {
	toScan, runLength int // in leaf parents
	searched, cost    int // since the last decision
}

func (p *scanPolicy) note(cost, scanBytes int) {
	// Decide only after this many leaf parents, since the pipeline takes three steps
	// to finish the reads of one.
	const trial = 4
	if p.searched, p.cost = p.searched+1, p.cost+cost; p.searched < trial {
		return
	}
	runLength := 0
	if p.cost > trial*scanBytes {
		runLength = min(max(4*p.runLength, 16), 1024)
	}
	*p = scanPolicy{toScan: runLength, runLength: runLength}
}
