package index

import (
	"math/bits"
	"slices"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
)

// A pipeline searches leaf parents. A search mostly waits for memory, so each stage
// prefetches what the next will read, and a leaf parent moves on by one stage whenever
// another is opened:
//
//	openLeafParent     filters the leaves by their boxes
//	filterLeaves       filters their slots by sketches, or by the first level of codes
//	filterSecondLevel  filters those by the second level, if the tree has codes
//	measurePicks       measures the vectors that remain, and visits the near ones
type pipeline struct {
	pruner
	buffers *buffers
	read    int // the bytes that the search has read
	checked int // the checks that it has spent, if it is approximate

	// What waits for each of the later stages.
	parent      int // of leaves
	leaves      kernel.Blocks
	secondLevel picks
	vectors     picks
	firstLevel  [parentSlots]uint16 // the distances of secondLevel's picks
}

const parentSlots = fanout * leafSlots

// picks is some slots of one leaf parent.
type picks struct {
	first   int // the leaf parent's first slot
	count   int
	offsets [parentSlots]uint8
}

func (p *picks) list() []uint8 { return p.offsets[:p.count] }

// leaves returns a bit for each leaf that has a pick.
func (p *picks) leaves() (leaves uint16) {
	for _, offset := range p.list() {
		leaves |= 1 << (offset / leafSlots)
	}
	return leaves
}

// buffers hold the results of kernels. They keep nothing between stages, so probes share them.
type buffers struct {
	results kernel.Results
	codes   [parentSlots]uint32
	squares [parentSlots]uint64
}

func (p *pipeline) openLeafParent(j int) {
	var bounds laneBounds
	p.advance(j, p.leavesInRange(j, &bounds))
}

// searchFirstLeafParent searches a leaf parent at once, its nearest leaves first. The
// pruning radius is then already small for the other leaves, and for the rest of the walk.
func (p *pipeline) searchFirstLeafParent(j int) {
	var bounds laneBounds
	var order [fanout]uint64
	rest := order[:0]
	for leaves := p.leavesInRange(j, &bounds); leaves != 0; leaves &= leaves - 1 {
		leaf := bits.TrailingZeros16(leaves)
		rest = append(rest, uint64(bounds[leaf])*fanout+uint64(leaf)) // these sort by bound
	}
	sortFew(rest)
	for _, item := range rest[:min(len(rest), fanout/2)] {
		kernel.Prefetch(p.tree.leaf(j*fanout + int(item%fanout)))
	}
	for count := 1; len(rest) > 0; count *= 2 {
		var nearest uint16
		for _, item := range rest[:min(count, len(rest))] {
			if item/fanout <= uint64(p.sketchLimit) {
				nearest |= 1 << (item % fanout)
			}
		}
		p.advance(j, nearest)
		p.drain()
		rest = rest[min(count, len(rest)):]
	}
}

func (p *pipeline) leavesInRange(j int, bounds *laneBounds) uint16 {
	p.read += boxBytes
	if p.Checks > 0 && p.tree.hasCodes {
		p.countBoxes(j)
	}
	return p.Allowed.keepLeaves(j, p.childrenInRange(1, j, bounds))
}

// listBits writes the positions of the ones in word, plus first, and returns their count.
func listBits(list []uint8, word uint64, first int) (count int) {
	for ; word != 0; word &= word - 1 {
		list[count] = uint8(first + bits.TrailingZeros64(word))
		count++
	}
	return count
}

// advance runs each stage that has work, the last one first, and takes in some leaves of
// leaf parent j.
func (p *pipeline) advance(j int, leaves uint16) {
	if p.vectors.count > 0 {
		p.measurePicks()
	}
	if p.secondLevel.count > 0 {
		p.filterSecondLevel()
	}
	next := kernel.Blocks{Data: p.tree.leavesFrom(j * fanout), Chosen: leaves}
	if p.leaves.Chosen|leaves != 0 {
		p.filterLeaves(&next)
	}
	if waiting := &p.secondLevel; waiting.count > 0 {
		kernel.PrefetchRows(p.tree.secondCodesFrom(waiting.first), kernel.CodeBytes, waiting.list())
	}
	p.takeIn(j, next)
}

// searchCached is advance for leaves that other probes are reading too. It filters them at
// once, while they are in the cache, and leaves only their vectors for later.
func (p *pipeline) searchCached(j int, leaves uint16) {
	if leaves == 0 {
		return
	}
	if p.vectors.count > 0 {
		p.measurePicks()
	}
	p.takeIn(j, kernel.Blocks{Data: p.tree.leavesFrom(j * fanout), Chosen: leaves})
	p.filterLeaves(&kernel.Blocks{})
	p.leaves.Chosen = 0
	if p.secondLevel.count > 0 {
		p.filterSecondLevel()
	}
}

// takeIn makes some leaves of leaf parent j the next to be filtered, and counts their cost.
func (p *pipeline) takeIn(j int, leaves kernel.Blocks) {
	p.parent, p.leaves = j, leaves
	p.read += bits.OnesCount16(leaves.Chosen) * leafBytes
	if p.Checks > 0 {
		p.countSlots(j, leaves.Chosen)
	}
}

func (p *pipeline) isEmpty() bool {
	return p.leaves.Chosen == 0 && p.secondLevel.count == 0 && p.vectors.count == 0
}

func (p *pipeline) drain() {
	for !p.isEmpty() {
		p.advance(0, 0)
	}
}

// filterLeaves filters the leaves that were taken in, and prefetches the next ones.
func (p *pipeline) filterLeaves(next *kernel.Blocks) {
	t, results := p.tree, &p.buffers.results
	if t.hasCodes {
		kernel.Codes(&p.code.Code[0], &p.leaves, next, p.code.Limits[0], results)
	} else {
		kernel.Sketches((*kernel.Sketch)(&p.sketch), &p.leaves, next, p.firstLimit(), results)
	}
	switch near := &results.Near; {
	case near[0]|near[1]|near[2]|near[3] == 0: // all are ruled out
	case t.hasCodes:
		p.pickNear(&p.secondLevel)
		for i, offset := range p.secondLevel.list() {
			p.firstLevel[i] = uint16(results.Distances[offset/leafSlots][offset%leafSlots])
		}
		p.read += p.secondLevel.count * kernel.RowBytes
	default:
		p.pickNear(&p.vectors)
		p.prefetchVectors()
	}
}

// pickNear lists the slots that filterLeaves found near, but for those that do not exist,
// are not allowed, or duplicate an earlier one.
func (p *pipeline) pickNear(picked *picks) {
	t, results, first := p.tree, &p.buffers.results, p.parent*parentSlots
	picked.first, picked.count = first, 0
	duplicates := p.skippedDuplicates(p.parent)
	if duplicates != 0 || p.Allowed != nil || p.UseRadii || first+parentSlots > t.count {
		for child := range fanout {
			word, shift, leaf := &results.Near[child/4], child%4*leafSlots, p.parent*fanout+child
			near := uint16(*word >> shift)
			if near == 0 {
				continue
			}
			kept := p.refineLanes(leaf, near, &results.Distances[child])
			if duplicates>>child&1 != 0 {
				kept &= -kept // the first stands for them all
			}
			*word ^= uint64(near^kept) << shift
		}
	}
	for i, word := range &results.Near {
		picked.count += listBits(picked.offsets[picked.count:], word, 64*i)
	}
}

func (p *pipeline) filterSecondLevel() {
	waiting, passed, distances := &p.secondLevel, &p.vectors, &p.buffers.codes
	kernel.CodeDistances(&p.code.Code[1], p.tree.secondCodesFrom(waiting.first), waiting.list(), distances[:])
	count := 0
	for i, offset := range waiting.list() {
		passed.offsets[count] = offset
		count += oneIf(uint32(p.firstLevel[i])+distances[i] <= p.code.Limits[1])
	}
	passed.first, passed.count, waiting.count = waiting.first, count, 0
	if count > 0 {
		p.prefetchVectors()
	}
}

func (p *pipeline) prefetchVectors() {
	t, picked := p.tree, &p.vectors
	t.guardLeaves(picked.first/parentSlots, picked.leaves())
	p.read += picked.count * 2 * t.width
	kernel.PrefetchRows(t.vectorsFrom(picked.first), 2*t.width, picked.list())
	if !t.hasCodes { // the visitor will want the rows, but of what passes codes it is shown very little
		kernel.PrefetchRows(t.rows[4*picked.first:], 4, picked.list())
	}
}

// measurePicks visits the nearest first, which spares the visitor those that they displace.
func (p *pipeline) measurePicks() {
	t, first, list := p.tree, p.vectors.first, p.vectors.list()
	p.vectors.count = 0
	near := p.buffers.squares[:]
	kernel.Distances(p.Vector, t.vectorsFrom(first), list, near)
	count := 0
	for i, offset := range list {
		squared := near[i]
		near[count] = squared*parentSlots + uint64(offset) // these sort by distance
		count += oneIf(squared <= p.limitFor(first+int(offset)))
	}
	if count == 0 {
		return
	}
	sortFew(near[:count])
	duplicates := p.skippedDuplicates(first / parentSlots)
	for _, item := range near[:count] {
		offset, squared := int(item%parentSlots), item/parentSlots
		if slot := first + offset; squared <= p.limitFor(slot) && p.visit(slot, squared) && duplicates>>(offset/leafSlots)&1 != 0 {
			p.visitDuplicates(slot, squared)
		}
	}
}

// sortFew sorts a short list with no branch that depends on its items.
func sortFew(items []uint64) {
	if len(items) > 32 {
		slices.Sort(items)
		return
	}
	for i, carried := range items {
		for j, item := range items[:i] {
			items[j], carried = min(item, carried), max(item, carried)
		}
		items[i] = carried
	}
}

// oneIf compiles to no branch. The loops that keep some items of a list use it, since a
// branch on each item would often be mispredicted.
func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
