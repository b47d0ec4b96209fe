package main

import (
	"io"
	"sync"
	"sync/atomic"
	"time"

	"github.com/schollz/progressbar/v3"
)

// A progress counts the bytes read, from any goroutine. Once started it draws
// a bar, unless the work is over at once, and stop wipes the bar away.
type progress struct {
	bytes    atomic.Int64
	indexing atomic.Bool
	done     chan struct{}
	drawing  sync.WaitGroup
}

func (p *progress) add(bytes int64) { p.bytes.Add(bytes) }

// start draws on a terminal. A total of -1 is unknown.
func (p *progress) start(terminal io.Writer, total int64) {
	p.done = make(chan struct{})
	p.drawing.Go(func() {
		ticker := time.NewTicker(200 * time.Millisecond)
		defer ticker.Stop()
		var bar *progressbar.ProgressBar
		for {
			select {
			case <-p.done:
				if bar != nil {
					_ = bar.Clear()
				}
				return
			case <-ticker.C:
			}
			if bar == nil {
				bar = newProgressBar(terminal, total)
			}
			p.draw(bar, total)
		}
	})
}

func newProgressBar(terminal io.Writer, total int64) *progressbar.ProgressBar {
	if total <= 0 {
		total = -1
	}
	return progressbar.NewOptions64(total,
		progressbar.OptionSetWriter(terminal), progressbar.OptionSetDescription("reading"),
		progressbar.OptionSetWidth(20), progressbar.OptionShowBytes(true), progressbar.OptionShowCount(),
		progressbar.OptionUseIECUnits(true), progressbar.OptionSetSpinnerChangeInterval(0))
}

func (p *progress) draw(bar *progressbar.ProgressBar, total int64) {
	if p.indexing.Load() {
		bar.Describe("indexing")
	}
	read := p.bytes.Load()
	if total > 0 {
		read = min(read, total-1) // a full bar stops drawing, and the index is still to come
	}
	_ = bar.Set64(read) // a terminal that fails is no reason to stop the work
}

func (p *progress) stop() {
	if p.done != nil {
		close(p.done)
		p.drawing.Wait()
	}
}
