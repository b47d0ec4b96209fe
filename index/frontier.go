package index

// A branch is a node, leaf or slot that waits to be read, under a lower bound
// on its squared distance in the sketches' units. Branches sort by that bound.
type branch uint64

func newBranch(bound uint32, level, j int) branch {
	return branch(bound)<<32 | branch(level)<<28 | branch(j)
}

func (b branch) bound() uint32 { return uint32(b >> 32) }

func (b branch) node() (level, j int) { return int(b >> 28 & 15), int(b & (1<<28 - 1)) }

// A frontier is a min-heap of branches. container/heap would box each one.
type frontier []branch

func (f *frontier) push(b branch) {
	heap := append(*f, b)
	i := len(heap) - 1
	for ; i > 0 && heap[(i-1)/2] > b; i = (i - 1) / 2 {
		heap[i] = heap[(i-1)/2]
	}
	heap[i] = b
	*f = heap
}

func (f *frontier) pop() branch {
	heap := *f
	least, last := heap[0], heap[len(heap)-1]
	i := 0
	for child := 1; child < len(heap)-1; child = 2*i + 1 {
		// The sign of the halved difference picks the child of lesser bound, without a branch.
		child += int((heap[child+1]>>1 - heap[child]>>1) >> 63)
		if heap[child] >= last {
			break
		}
		heap[i], i = heap[child], child
	}
	heap[i] = last
	*f = heap[:len(heap)-1]
	return least
}
