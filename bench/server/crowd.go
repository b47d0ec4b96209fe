package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/lcotdb/lcotdb/internal/api"
	"github.com/lcotdb/lcotdb/lcot"
)

const (
	recordsPerWrite = 4
	memorySamples   = 6
)

// A ranking is the right answer to a query, from one write until the next ranking's.
type ranking struct {
	since int64
	hits  []neighbour
}

type neighbour struct {
	id       string
	distance float64 // in turns
}

// A crowd is clients that search while one writes records near their queries. It
// works out every right answer itself, by a scan and then write by write.
type crowd struct {
	*site
	queries  []lcot.Measure
	embedded []lcot.Embedding

	mu       sync.RWMutex
	rankings [][]ranking // of each query, oldest first

	sent, acknowledged, searches atomic.Int64
}

func (s *site) crowd(ctx context.Context, out io.Writer, queries []lcot.Measure, clients int, duration time.Duration) error {
	c := &crowd{site: s, queries: queries}
	if err := c.scan(ctx); err != nil {
		return err
	}
	group, running := errgroup.WithContext(ctx)
	end, requests := time.Now().Add(duration), bodies(queries, `,"unit":"turn"`)
	repeat := func(seed int, step func(random *rand.Rand, answer *bytes.Buffer) error) {
		group.Go(func() (err error) {
			random, answer := rand.New(rand.NewPCG(1, uint64(seed))), new(bytes.Buffer)
			for first := true; err == nil && (first || time.Now().Before(end)); first = false {
				err = step(random, answer)
			}
			return err
		})
	}
	repeat(clients, func(random *rand.Rand, answer *bytes.Buffer) error { return c.write(running, random, answer) })
	for client := range clients {
		repeat(client, func(random *rand.Rand, answer *bytes.Buffer) error {
			q := random.IntN(len(queries))
			return c.search(running, q, requests[q], answer)
		})
	}
	var heap []string
	for i := 0; i < memorySamples && running.Err() == nil; i++ {
		time.Sleep(duration / (memorySamples + 1))
		heap = append(heap, fmt.Sprintf("%.1f", float64(liveHeap())/(1<<20)))
	}
	if err := cmp.Or(group.Wait(), c.checkWrites(ctx)); err != nil {
		return err
	}
	fmt.Fprintf(out, "%d clients for %v: %d searches, all right; %d writes of %d records, all present\n", clients, duration, c.searches.Load(), c.acknowledged.Load(), recordsPerWrite)
	fmt.Fprintf(out, "live heap of the server and its clients, in MiB: %v\n", heap)
	return nil
}

func liveHeap() uint64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return stats.HeapAlloc
}

func (c *crowd) scan(ctx context.Context) error {
	for _, m := range c.queries {
		e, err := c.db.Space().Embed(m)
		if err != nil {
			return err
		}
		c.embedded, c.rankings = append(c.embedded, e), append(c.rankings, []ranking{{}})
	}
	for record, err := range c.db.Vectors(ctx) {
		if err != nil {
			return err
		}
		c.offer(0, record.ID, lcot.Embedding{Vector: record.Vector})
	}
	return nil
}

// offer adds a record of the given write to every ranking that it belongs in.
func (c *crowd) offer(write int64, id string, e lcot.Embedding) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for q, history := range c.rankings {
		last, n := history[len(history)-1], neighbour{id, c.db.Space().Distance(c.embedded[q], e).Turns()}
		if len(last.hits) == k && n.distance > last.hits[k-1].distance {
			continue
		}
		hits := append(slices.Clone(last.hits), n)
		slices.SortFunc(hits, func(a, b neighbour) int { return cmp.Or(cmp.Compare(a.distance, b.distance), cmp.Compare(a.id, b.id)) })
		if last.since == write {
			history = history[:len(history)-1]
		}
		c.rankings[q] = append(history, ranking{write, hits[:min(k, len(hits))]})
	}
}

func writtenID(write int64, i int) string { return fmt.Sprintf("written/%d/%d", write, i) }

// write stores noisy copies of some queries.
func (c *crowd) write(ctx context.Context, random *rand.Rand, answer *bytes.Buffer) error {
	write := c.sent.Load() + 1
	var body []byte
	for i := range recordsPerWrite {
		bins := c.queries[random.IntN(len(c.queries))].Weights()
		for bin := range bins {
			bins[bin] *= 1 + random.Float64()/2
		}
		m, err := lcot.Histogram(bins)
		if err != nil {
			return err
		}
		e, err := c.db.Space().Embed(m)
		if err != nil {
			return err
		}
		c.offer(write, writtenID(write, i), e)
		list, _ := json.Marshal(bins) // they are finite
		body = fmt.Appendf(body, "{\"id\":%q,\"bins\":%s}\n", writtenID(write, i), list)
	}
	c.sent.Store(write)
	err := c.call(ctx, "/v1/records", body, answer)
	if err == nil {
		c.acknowledged.Store(write)
	}
	return err
}

// search wants the ranking of some moment between the request and its answer.
func (c *crowd) search(ctx context.Context, q int, request []byte, answer *bytes.Buffer) error {
	from := c.acknowledged.Load()
	if err := c.call(ctx, "/v1/query", request, answer); err != nil {
		return err
	}
	to := c.sent.Load()
	var got api.Hits
	if err := json.Unmarshal(answer.Bytes(), &got); err != nil {
		return err
	}
	c.searches.Add(1)
	c.mu.RLock()
	defer c.mu.RUnlock()
	for _, r := range slices.Backward(c.rankings[q]) {
		if r.since <= to && slices.EqualFunc(got.Hits, r.hits, func(h api.Hit, n neighbour) bool { return n == neighbour{h.ID, h.Distance} }) {
			return nil
		}
		if r.since <= from {
			break
		}
	}
	return fmt.Errorf("query %d got hits that were right at no time from write %d to %d: %s", q, from, to, answer)
}

func (c *crowd) checkWrites(ctx context.Context) error {
	for write := range c.acknowledged.Load() {
		for i := range recordsPerWrite {
			if _, err := c.db.Get(ctx, writtenID(write+1, i)); err != nil {
				return err
			}
		}
	}
	return nil
}
