package main

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"time"

	"go.etcd.io/bbolt"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
)

const (
	groups      = 10_000 // the records fall into this many equal groups, for filters to choose among
	churnRounds = 20
	singlePuts  = 5000 // enough for the merges that they cause to be counted
)

// group assigns a row to a group, without regard to its histogram or its neighbours.
func group(row int) int { return int(int64(row) * 7919 % groups) }

func recordWithGroup(row int, measure lcot.Measure) lcotdb.Record {
	record := plainRecord(row, measure)
	record.Meta = lcotdb.Meta{"group": lcotdb.Int(int64(group(row)))}
	return record
}

// A changing database is one under updates, with what it should hold.
type changing struct {
	*bench
	db       *lcotdb.DB
	original vectors
	holds    []int // for each record, the row of the data that is now its histogram
	random   *rand.Rand
	searches table
}

// updates measures a database as it is filtered, rewritten and compacted.
func (b *bench) updates(ctx context.Context) (err error) {
	c := changing{bench: b, random: seeded(), searches: b.table(timeColumns("search", "segments", "file")...)}
	for row := range b.size() {
		c.holds = append(c.holds, row)
	}
	if c.original, err = embedAll(ctx, b.space, b.all(), b.size()); err != nil {
		return err
	}
	path := b.path("updates.db")
	if _, err := ingest(ctx, path, b.space.Config(), b.all(), recordWithGroup); err != nil {
		return err
	}
	if c.db, err = lcotdb.Open(path, nil); err != nil {
		return err
	}
	defer c.db.Close()
	fresh, err := c.measure(ctx, "fresh")
	if err != nil {
		return err
	}
	if err := c.filters(ctx, fresh); err != nil {
		return err
	}
	if err := c.replaceHalf(ctx, fresh); err != nil {
		return err
	}
	if err := c.churn(ctx, fresh); err != nil {
		return err
	}
	return c.putSingly(ctx)
}

// A state is the database's search time and file size at one point of the suite.
type state struct {
	search time.Duration
	file   int64
}

// measure times searches, and checks them against a scan of what the database should hold.
func (c *changing) measure(ctx context.Context, name string) (state, error) {
	v := vectors{c.space, make([]byte, 0, len(c.holds)*c.original.stride())}
	for _, source := range c.holds {
		v.data = append(v.data, c.original.row(source)...)
	}
	r, _, err := c.timeNearest(ctx, c.db, v.truth(c.embedded, everyRow))
	if err != nil {
		return state{}, fmt.Errorf("%s: %w", name, err)
	}
	info, err := c.db.Info()
	if err == nil && info.Records != len(c.holds) {
		err = fmt.Errorf("%s: the database has %d records, and not %d", name, info.Records, len(c.holds))
	}
	c.searches.add(times(name, r, strconv.Itoa(info.Segments), megabytes(info.Bytes))...)
	return state{r.mean(), info.Bytes}, err
}

func (c *changing) filters(ctx context.Context, fresh state) error {
	scan, _, err := c.timeScan(ctx, c.original)
	if err != nil {
		return err
	}
	c.searches.add(times(scanName+", unfiltered", scan, absent, absent)...)
	for _, passing := range []int{groups / 2, groups / 100, 1} {
		name := fmt.Sprintf("filter that passes %g%%", 100*ratio(passing, groups))
		truth := c.original.truth(c.embedded[:c.sample(scanSample)], func(row int) bool { return group(row) < passing })
		r, _, err := c.timeNearest(ctx, c.db, truth, query.Where(query.Lt("group", passing)))
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		c.searches.add(times(name, r, absent, absent)...)
		c.compare("search time over the scan's, "+name, ratio(r.mean(), scan.mean()))
		c.compare("search time over that with no filter, "+name, ratio(r.mean(), fresh.search))
	}
	return nil
}

// shuffle picks n records and permutes their histograms. Each one
// changes, yet the data as a whole is still that of the fresh database.
func (c *changing) shuffle(n int) []int {
	picked := c.random.Perm(len(c.holds))[:n]
	for i := 1; i < n; i++ {
		c.holds[picked[i-1]], c.holds[picked[i]] = c.holds[picked[i]], c.holds[picked[i-1]]
	}
	return picked
}

// put writes, in one call, what some records should hold.
func (c *changing) put(ctx context.Context, picked ...int) error {
	records := make([]lcotdb.Record, len(picked))
	for i, row := range picked {
		measure, err := lcot.Histogram(c.histogram(nil, c.holds[row]))
		if err != nil {
			return err
		}
		records[i] = recordWithGroup(row, measure)
	}
	return c.db.Put(ctx, records...)
}

func (c *changing) replaceHalf(ctx context.Context, fresh state) error {
	for batch := range slices.Chunk(c.shuffle(len(c.holds)/2), 100) {
		if err := c.put(ctx, batch...); err != nil {
			return err
		}
	}
	now, err := c.measure(ctx, "half replaced, 100 at a time")
	c.compare("search time, half replaced over fresh", ratio(now.search, fresh.search))
	return err
}

// churn changes a fifth of the records in each round, and deletes half of those first.
func (c *changing) churn(ctx context.Context, fresh state) error {
	for range churnRounds {
		picked := c.shuffle(len(c.holds) / 5)
		var ids []string
		for _, row := range picked[:len(picked)/2] {
			ids = append(ids, strconv.Itoa(row))
		}
		if _, err := c.db.Delete(ctx, ids...); err != nil {
			return err
		}
		if err := c.put(ctx, picked...); err != nil {
			return err
		}
	}
	if _, err := c.measure(ctx, fmt.Sprintf("%d rounds of churn", churnRounds)); err != nil {
		return err
	}
	if err := c.db.Compact(ctx); err != nil {
		return err
	}
	now, err := c.measure(ctx, "compacted")
	c.compare("file size, churned and compacted over fresh", ratio(now.file, fresh.file))
	return err
}

func (c *changing) putSingly(ctx context.Context) error {
	n := min(singlePuts, len(c.holds)/20)
	replaced := c.shuffle(n)
	var added []int
	for range n {
		added, c.holds = append(added, len(c.holds)), append(c.holds, c.random.IntN(c.size()))
	}
	writes := c.table(timeColumns(fmt.Sprintf("%d commits", n))...)
	if err := c.timePuts(ctx, writes, "new", added); err != nil {
		return err
	}
	if err := c.timePuts(ctx, writes, "replacing", replaced); err != nil {
		return err
	}
	_, err := c.measure(ctx, "after single puts")
	c.searches.print()
	writes.print()
	return err
}

// timePuts compares single puts with commits of as many bytes to a plain bbolt file.
// The two alternate, so that changes in the disk's speed affect both alike.
func (c *changing) timePuts(ctx context.Context, writes table, kind string, picked []int) (err error) {
	bare, err := bbolt.Open(c.path(kind+".bolt"), 0o600, nil)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, bare.Close()) }()
	value := make([]byte, 4*c.bins+c.original.stride())
	var puts, commits round
	for i, row := range picked {
		start := time.Now()
		putErr := c.put(ctx, row)
		middle := time.Now()
		commitErr := bare.Update(func(tx *bbolt.Tx) error {
			bucket, err := tx.CreateBucketIfNotExists([]byte("records"))
			if err != nil {
				return err
			}
			return bucket.Put(binary.BigEndian.AppendUint32(nil, uint32(i)), value)
		})
		puts.times, commits.times = append(puts.times, middle.Sub(start)), append(commits.times, time.Since(middle))
		if err := cmp.Or(putErr, commitErr); err != nil {
			return err
		}
	}
	writes.add(times("Put, "+kind, puts)...)
	writes.add(times("bare bbolt beside it", commits)...)
	c.compare("time of a single Put over a bare commit, "+kind, ratio(puts.mean(), commits.mean()))
	return nil
}
