package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/lcotdb/lcotdb"
)

const scanName = "SIMD scan"

// A peer is one way to search, as measured.
type peer struct {
	round
	name                 string
	answers              []answer
	recall, wanted       float64 // the latter is what an approximate peer was tuned for
	build                time.Duration
	batch, parallelBatch time.Duration // a query, on one thread and on several
	heap, mapped, file   int64         // bytes
	isForeign            bool          // not in Go, so its allocations are not counted
}

// isRepeat reports whether p's effort is among peers already, as when the least effort passes
// two recalls. That peer then stands for the higher of them.
func isRepeat(peers []peer, p peer) bool {
	i := slices.IndexFunc(peers, func(other peer) bool { return other.name == p.name })
	if i >= 0 {
		peers[i].wanted = max(peers[i].wanted, p.wanted)
	}
	return i >= 0
}

// peers compares lcotdb with the other ways to search. They are handed vectors,
// while lcotdb's times include the embedding of every record and query.
func (b *bench) peers(ctx context.Context) error { return b.comparePeers(ctx, true) }

// hnswlib is the part of peers that compares lcotdb with hnswlib.
func (b *bench) hnswlib(ctx context.Context) error { return b.comparePeers(ctx, false) }

func (b *bench) comparePeers(ctx context.Context, withExact bool) error {
	v, err := embedAll(ctx, b.space, b.all(), b.size())
	if err != nil {
		return err
	}
	truth := v.truth(b.embedded, everyRow)
	ours, checked, err := b.lcotdbPeers(ctx, v, truth)
	if err != nil {
		return err
	}
	ours.recall = b.embeddedRecall(ours.answers, truth, v)
	var exact, approximate []peer
	if withExact {
		if exact, err = b.exactPeers(ctx, v, truth, ours); err != nil {
			return err
		}
	}
	if !slices.Contains(b.skip, "hnswlib") {
		if approximate, err = b.hnswPeers(ctx, v, truth); errors.Is(err, errNoHNSW) && withExact {
			b.notef("\nhnswlib is skipped: %v", err)
		} else if err != nil {
			return err
		}
	}
	b.printPeers(slices.Concat([]peer{ours}, checked, approximate, exact))
	b.printBatches(ours, approximate)
	for _, p := range approximate {
		if i := slices.IndexFunc(checked, func(c peer) bool { return c.wanted == p.wanted }); i >= 0 {
			b.compare(fmt.Sprintf("search time of %s over that of %s", checked[i].name, p.name), ratio(checked[i].mean(), p.mean()))
		}
	}
	if b.plot == "" || withExact {
		return nil
	}
	return plotRecall(b.plot, checked, approximate)
}

// lcotdbPeers measures exact searches, and then approximate ones.
func (b *bench) lcotdbPeers(ctx context.Context, v vectors, truth []answer) (p peer, checked []peer, err error) {
	p.name = "lcotdb"
	path := b.path("peers.db")
	if p.build, err = ingest(ctx, path, b.space.Config(), b.all(), plainRecord); err != nil {
		return p, nil, err
	}
	if p.file, err = fileSize(path); err != nil {
		return p, nil, err
	}

	heapBefore, before := liveHeap(), residentMemory(os.Getpid())
	db, err := openToRead(path)
	if err != nil {
		return p, nil, err
	}
	defer db.Close()
	for _, measure := range b.measures {
		if _, err := db.Nearest(ctx, measure, k); err != nil {
			return p, nil, err
		}
	}
	p.heap, p.mapped = liveHeap()-heapBefore, residentMemory(os.Getpid()).mapped-before.mapped
	if p.round, p.answers, err = b.timeNearest(ctx, db, truth); err != nil {
		return p, nil, err
	}
	if p.batch, err = b.batchTime(ctx, 1, db, truth); err != nil {
		return p, nil, err
	}
	if p.parallelBatch, err = b.batchTime(ctx, threads, db, truth); err != nil {
		return p, nil, err
	}
	checked, err = b.checksPeers(ctx, db, v, truth)
	return p, checked, err
}

// batchTime returns the time a query of NearestBatch, and checks its answers.
func (b *bench) batchTime(ctx context.Context, cores int, db *lcotdb.DB, truth []answer) (time.Duration, error) {
	elapsed, hits, err := b.timeBatch(ctx, cores, db, b.measures)
	if err != nil {
		return 0, err
	}
	return elapsed / time.Duration(len(b.measures)), agree("NearestBatch", answersOf(hits), truth, sameNeighbour)
}

// exactPeers measures the peers that must find the same distances as lcotdb.
func (b *bench) exactPeers(ctx context.Context, v vectors, truth []answer, ours peer) (peers []peer, err error) {
	scan := peer{name: scanName, heap: int64(len(v.data))}
	if scan.round, scan.answers, err = b.timeScan(ctx, v); err != nil {
		return nil, err
	}
	peers = append(peers, scan)
	b.notef("\nScans are timed on %d queries. gonum builds on one thread.", b.sample(scanSample))
	b.compare("search time over the SIMD scan's", ratio(ours.mean(), scan.mean()))

	if !slices.Contains(b.skip, "gonum") {
		gonum, err := b.gonumPeer(ctx, v)
		if err != nil {
			return nil, err
		}
		peers = append(peers, gonum)
		b.compare("search speed over gonum's", ratio(gonum.mean(), ours.mean()))
		b.compare("ingest time over gonum's build", ratio(ours.build, gonum.build))
	}
	if !slices.Contains(b.skip, "scalar") {
		scalar, err := b.scalarPeer(ctx, v)
		if err != nil {
			return nil, err
		}
		peers = append(peers, scalar)
	}
	for i, p := range peers {
		peers[i].recall = b.embeddedRecall(p.answers, truth, v)
		err = errors.Join(err, agree(p.name, p.answers, truth, sameDistance))
	}
	return peers, err
}

func (b *bench) embeddedRecall(got, truth []answer, v vectors) float64 {
	return recall(got, truth, func(query, row int) float64 { return v.turns(v.squared(b.embedded[query], row)) })
}

func (b *bench) printPeers(peers []peer) {
	perRecord := func(bytes int64) string { return number(ratio(bytes, int64(b.size()))) }
	table := b.table(timeColumns("peer", "recall", "allocations", "build", "heap", "mapped", "file")...)
	for _, p := range peers {
		allocations := fmt.Sprintf("%.1f", p.allocations)
		if p.isForeign {
			allocations = absent
		}
		table.add(times(p.name, p.round, share(p.recall), allocations, duration(p.build),
			perRecord(p.heap), perRecord(p.mapped), perRecord(p.file))...)
	}
	table.print()
	b.notef(`
Heap, mapped (the file's pages that the searches left resident) and file are in bytes a record.
Only lcotdb's times include the embedding, and only its build is durable.`)
}

func (b *bench) printBatches(ours peer, approximate []peer) {
	table := b.table("time a query", "recall", "single searches", "batch, one thread", "batch, two threads")
	for _, p := range slices.Concat([]peer{ours}, approximate) {
		table.add(p.name, share(p.recall), duration(p.mean()), duration(p.batch), duration(p.parallelBatch))
	}
	table.print()
	b.compare("batch speed over single searches, one thread", ratio(ours.mean(), ours.batch))
	b.compare("batch speed, two threads over one", ratio(ours.batch, ours.parallelBatch))
	for _, p := range approximate {
		over := fmt.Sprintf(" over that of %s (recall %s)", p.name, share(p.recall))
		b.compare("search time"+over, ratio(ours.mean(), p.mean()))
		b.compare("batch time on one thread"+over, ratio(ours.batch, p.batch))
		b.compare("batch time on two threads"+over, ratio(ours.parallelBatch, p.parallelBatch))
	}
	if len(approximate) > 0 {
		b.compare("ingest speed over hnswlib's build", ratio(approximate[0].build, ours.build))
	}
}
