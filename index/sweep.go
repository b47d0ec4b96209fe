package index

import (
	"context"
	"math"
	"slices"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
)

// A sweep finishes searches in storage order. All its walkers use a leaf parent while
// it is in the cache, so together they read memory once.
type sweep struct {
	*scratch
	ctx    context.Context
	tree   *Tree
	shared bool // by several walkers
}

// sweepLevel is a sweep's memory for the node that it is in, on one level.
type sweepLevel struct {
	masks    []uint16  // for each walker, the children that it needs
	entering []*walker // those that need the current child
}

func (c *scratch) sweep(ctx context.Context, t *Tree, walkers []*walker) {
	if t.isFlat() {
		for first := 0; first < t.count && ctx.Err() == nil; first += parentSlots {
			for _, w := range walkers {
				w.refreshRadius()
				w.scan(first, min(first+parentSlots, t.count))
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
		if entering := here.needing(1<<child, walkers); len(entering) > 0 {
			s.enter(level-1, j*fanout+child, entering)
		}
	}
}

// needing returns the walkers that need any of some children.
func (l *sweepLevel) needing(children uint16, walkers []*walker) []*walker {
	l.entering = slices.Grow(l.entering[:0], len(walkers))[:len(walkers)]
	count := 0
	for i, w := range walkers {
		l.entering[count] = w
		count += oneIf(l.masks[i]&children != 0)
	}
	return l.entering[:count]
}

func (s *sweep) enterLeafParent(j int, walkers []*walker) {
	const many = 16 // this many walkers read most of a leaf parent between them
	t, cost := s.tree, scatteredCost
	if len(walkers) >= many || t.hasCodes { // a search with codes reads mostly whole leaves, in order
		cost = cachedCost
	}
	var sieved []uint16
	if len(walkers) >= many && t.hasCodes && t.children(1, j) == fanout && kernel.HasFastSieves() {
		walkers, sieved = s.applySieves(j, walkers)
	}
	var bounds laneBounds
	for i, w := range walkers {
		if w.hasOpened(j) {
			continue
		}
		if w.scanPolicy.toScan > 0 {
			w.scanPolicy.toScan--
			w.scan(t.slotsUnder(1, j))
			continue
		}
		before := w.read
		switch {
		case sieved != nil:
			w.searchCached(j, sieved[i])
		case s.shared:
			w.searchCached(j, w.leavesInRange(j, &bounds))
		default:
			w.openLeafParent(j)
		}
		w.noteCost(w.read-before, cost)
	}
}

// applySieves returns the walkers that need a full leaf parent, and the leaves that each needs.
// Sieves take the place of the boxes, and leave a tenth as many leaves.
func (s *sweep) applySieves(j int, walkers []*walker) (needing []*walker, leaves []uint16) {
	t, here := s.tree, &s.levels[1]
	t.guardNode(1, j)
	kernel.Prefetch(t.secondCodesFrom(j * parentSlots)[:parentSlots*kernel.CodeBytes])
	s.sieves, here.masks = s.sieves[:0], slices.Grow(here.masks[:0], len(walkers))[:len(walkers)]
	for _, w := range walkers {
		s.sieves = append(s.sieves, &w.code.Sieve)
	}
	kernel.ApplySieves(s.sieves, t.leavesFrom(j*fanout), here.masks)
	needing = here.needing(math.MaxUint16, walkers)
	count := 0
	for _, mask := range here.masks {
		here.masks[count] = mask
		count += oneIf(mask != 0)
	}
	return needing, here.masks[:count]
}

// hasOpened reports whether the walk has already searched leaf parent j. Calls must
// come in ascending order of j.
func (w *walker) hasOpened(j int) bool {
	for w.passed < len(w.opened) && int(w.opened[w.passed]) < j {
		w.passed++
	}
	return w.passed < len(w.opened) && int(w.opened[w.passed]) == j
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
		w.scanPolicy.note(read*cost, parentSlots*2*w.tree.width)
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
