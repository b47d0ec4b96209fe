package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/store/clickhouse"
)

// A tally adds up the searches made in one way.
type tally struct {
	name  string
	times []time.Duration
	rows  float64
	equal int
}

// compare alternates between the two ways, so that both meet the same machine.
func (b *bench) compare(ctx context.Context, queries []lcot.Measure) error {
	search, scan := tally{name: "Table.Nearest"}, tally{name: "full-scan SQL"}
	for _, query := range queries {
		want, err := b.whole.Nearest(ctx, query, k)
		if err != nil {
			return err
		}
		err = errors.Join(
			b.measure(ctx, &search, func() (bool, error) { return b.search(ctx, query, want) }),
			b.measure(ctx, &scan, func() (bool, error) { return b.fullScan(ctx, query, want) }),
		)
		if err != nil {
			return err
		}
	}
	fmt.Printf("\n%-14s %18s %10s %10s %10s %10s\n", "k = 10", "equal to one file", "rows read", "mean", "median", "least")
	for _, t := range []*tally{&search, &scan} {
		slices.Sort(t.times)
		fmt.Printf("%-14s %11d of %3d %9.1f%% %7.1f ms %7.1f ms %7.1f ms\n", t.name, t.equal, len(queries),
			100*t.rows/float64(len(queries))/float64(len(b.records)), t.mean(), t.median(), milliseconds(t.times[0]))
	}
	fmt.Printf("\nfull scan / Table.Nearest: %.1f by the means, %.1f by the medians, %.1f by the scan's least time and the search's mean\n",
		scan.mean()/search.mean(), scan.median()/search.median(), milliseconds(scan.times[0])/search.mean())
	if search.equal < len(queries) {
		return errors.New("some answers differ from the file's")
	}
	return nil
}

// measure times one search, all its round trips included, and asks the servers
// how many rows it read. They count granules, so a part's last one and the
// catalog's small ones count as full.
func (b *bench) measure(ctx context.Context, t *tally, search func() (equal bool, err error)) error {
	const granules, rowsEach = "SELECT sum(value) FROM system.events WHERE event = 'SelectedMarks'", 64
	before, beforeErr := b.sum(ctx, granules)
	start := time.Now()
	equal, err := search()
	t.times = append(t.times, time.Since(start))
	after, afterErr := b.sum(ctx, granules)
	t.rows += (after - before) * rowsEach
	if equal {
		t.equal++
	}
	return errors.Join(beforeErr, err, afterErr)
}

func (b *bench) search(ctx context.Context, query lcot.Measure, want []lcotdb.Hit) (bool, error) {
	hits, err := b.table.Nearest(ctx, query, k)
	return slices.EqualFunc(hits, want, func(got clickhouse.Hit, want lcotdb.Hit) bool {
		return got.ID == want.ID && got.Distance == want.Distance
	}), err
}

func (b *bench) fullScan(ctx context.Context, query lcot.Measure, want []lcotdb.Hit) (bool, error) {
	embedding, err := b.whole.Space().Embed(query)
	if err != nil {
		return false, err
	}
	vector := strings.ReplaceAll(fmt.Sprint(embedding.Vector), " ", ",")
	ids, err := b.cluster.Shards[0].Query(ctx, fmt.Sprintf(`SELECT id FROM lcot.bench
		ORDER BY arraySum(arrayMap(d -> toInt64(d)*d, arrayMap((x,y) -> toInt16(x-y), vector, %s))), id LIMIT %d`, vector, k))
	return slices.EqualFunc(strings.Fields(ids), want, func(id string, want lcotdb.Hit) bool { return id == want.ID }), err
}

// sum adds up the number that a statement gives on each shard.
func (b *bench) sum(ctx context.Context, statement string) (float64, error) {
	var total float64
	for _, shard := range b.cluster.Shards {
		text, err := shard.Query(ctx, statement)
		if err != nil {
			return 0, err
		}
		number, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return 0, err
		}
		total += number
	}
	return total, nil
}

func (t *tally) mean() float64 {
	var total time.Duration
	for _, elapsed := range t.times {
		total += elapsed
	}
	return milliseconds(total) / float64(len(t.times))
}

// median needs the times to be sorted.
func (t *tally) median() float64 { return milliseconds(t.times[len(t.times)/2]) }

func milliseconds(d time.Duration) float64 { return d.Seconds() * 1000 }
