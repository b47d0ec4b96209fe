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

func (job *embedJob) prepare(space *lcot.Space) {
	width, e := space.Width(), job.encoder
	if cap(job.vectors) < len(job.records)*width {
		job.vectors = make([]uint16, len(job.records)*width)
	}
	// Shifts are free to find again unless the reference is not uniform.
	keepShift := !space.Config().Reference.IsZero()
	for i := range job.records {
		r, start := &job.records[i], len(e.out)
		e.out = append(e.out, r.ID...)
		it := item{id: e.out[start:], meta: r.Meta}
		if !r.Measure.IsZero() {
			embedding := lcot.Embedding{Vector: job.vectors[i*width : i*width : (i+1)*width]}
			if job.err = space.EmbedInto(&embedding, r.Measure); job.err != nil {
				return
			}
			if !keepShift {
				embedding.Shift = 0
			}
			start = len(e.out)
			e.frame(r, embedding.Shift)
			it.frame, it.vector, it.residual = e.out[start:], embedding.Vector, float64(embedding.Residual/space.Step())
		}
		job.items = append(job.items, it)
	}
}

func (job *embedJob) recycle() {
	clear(job.records)
	clear(job.items)
	job.records, job.items, job.encoder.out, job.bytes, job.err = job.records[:0], job.items[:0], job.encoder.out[:0], 0, nil
	embedJobs.Put(job)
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
	job := e.filling
	job.records = append(job.records, r)
	job.bytes += sizeOf(r) + 2*e.space.Width()
	if len(job.records) < e.jobRecords && job.bytes < maxJobBytes {
		return nil
	}
	e.filling, e.working = nil, append(e.working, job)
	job.done.Go(func() { job.prepare(e.space) })
	return e.deliverDownTo(4 * runtime.GOMAXPROCS(0))
}

// flush delivers everything that was added.
func (e *embedder) flush() error {
	if job := e.filling; job != nil {
		job.prepare(e.space)
		e.filling, e.working = nil, append(e.working, job)
	}
	return e.deliverDownTo(0)
}

func (e *embedder) deliverDownTo(most int) error {
	for len(e.working) > most {
		job := e.working[0]
		e.working = e.working[1:]
		job.done.Wait()
		if job.err != nil {
			return job.err
		}
		if err := e.deliver(job.items); err != nil {
			return err
		}
		job.recycle()
	}
	return nil
}
