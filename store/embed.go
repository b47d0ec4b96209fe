package store

import (
	"runtime"
	"sync"

	"github.com/lcotdb/lcotdb/lcot"
)

// An embedJob is a run of puts and deletions that one goroutine turns into items.
// A deletion is a Record with the zero Measure.
type embedJob struct {
	records []Record
	bytes   int // that the records hold, roughly

	items   []item
	encoder *encoder
	vectors []uint16
	err     error
	done    sync.WaitGroup
}

var embedJobs = sync.Pool{New: func() any { return &embedJob{encoder: newEncoder()} }}

const maxJobBytes = 1 << 20

func (c *embedJob) prepare(space *lcot.Space) {
	width, e := space.Width(), c.encoder
	if cap(c.vectors) < len(c.records)*width {
		c.vectors = make([]uint16, len(c.records)*width)
	}
	// Shifts are free to find again unless the reference is not uniform.
	keepShift := !space.Config().Reference.IsZero()
	for i := range c.records {
		r, start := &c.records[i], len(e.out)
		e.out = append(e.out, r.ID...)
		it := item{id: e.out[start:], meta: r.Meta}
		if !r.Measure.IsZero() {
			embedding := lcot.Embedding{Vector: c.vectors[i*width : i*width : (i+1)*width]}
			if c.err = space.EmbedInto(&embedding, r.Measure); c.err != nil {
				return
			}
			if !keepShift {
				embedding.Shift = 0
			}
			start = len(e.out)
			e.frame(r, embedding.Shift)
			it.frame, it.vector, it.residual = e.out[start:], embedding.Vector, float64(embedding.Residual/space.Step())
		}
		c.items = append(c.items, it)
	}
}

func (c *embedJob) recycle() {
	clear(c.records)
	clear(c.items)
	c.records, c.items, c.encoder.out, c.bytes, c.err = c.records[:0], c.items[:0], c.encoder.out[:0], 0, nil
	embedJobs.Put(c)
}

// An embedder prepares records on all cores, and delivers them in order, on the
// goroutine that adds them.
type embedder struct {
	space      *lcot.Space
	jobRecords int
	deliver    func([]item) error

	filling *embedJob
	working []*embedJob
}

func (e *embedder) add(r Record) error {
	if e.filling == nil {
		e.filling = embedJobs.Get().(*embedJob)
	}
	c := e.filling
	c.records = append(c.records, r)
	c.bytes += sizeOf(r) + 2*e.space.Width()
	if len(c.records) < e.jobRecords && c.bytes < maxJobBytes {
		return nil
	}
	e.filling, e.working = nil, append(e.working, c)
	c.done.Go(func() { c.prepare(e.space) })
	return e.deliverDownTo(4 * runtime.GOMAXPROCS(0))
}

// flush delivers everything that was added.
func (e *embedder) flush() error {
	if c := e.filling; c != nil {
		c.prepare(e.space)
		e.filling, e.working = nil, append(e.working, c)
	}
	return e.deliverDownTo(0)
}

func (e *embedder) deliverDownTo(most int) error {
	for len(e.working) > most {
		c := e.working[0]
		e.working = e.working[1:]
		c.done.Wait()
		if c.err != nil {
			return c.err
		}
		if err := e.deliver(c.items); err != nil {
			return err
		}
		c.recycle()
	}
	return nil
}
