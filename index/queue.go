package index

// A queueItem is a node that waits to be read, under a lower bound on its squared distance
// in the sketches' units. Items sort by that bound. In a tree with codes, the distance to
// a centre takes its place; see queueByCentres.
type queueItem uint64

func newQueueItem(bound uint32, level, j int) queueItem {
	return queueItem(bound)<<32 | queueItem(level)<<28 | queueItem(j)
}

func (b queueItem) bound() uint32 { return uint32(b >> 32) }

func (b queueItem) node() (level, j int) { return int(b >> 28 & 15), int(b & (1<<28 - 1)) }

// A frontier is a min-heap of items. container/heap would box each one.
type frontier []queueItem

func (f *frontier) push(b queueItem) {
	heap := append(*f, b)
	i := len(heap) - 1
	for ; i > 0 && heap[(i-1)/2] > b; i = (i - 1) / 2 {
		heap[i] = heap[(i-1)/2]
	}
	heap[i] = b
	*f = heap
}

func (f *frontier) pop() queueItem {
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
