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
	name               string
	answers            []answer
	recall             float64
	build              time.Duration
	heap, mapped, file int64 // bytes
	isForeign          bool  // not in Go, so its allocations are not counted
}

// peers compares lcotdb with the other ways to search. They are handed vectors,
// while lcotdb's times include the embedding of every record and query.
func (b *bench) peers(ctx context.Context) error {
	v, err := embedAll(ctx, b.space, b.all(), b.size())
	if err != nil {
		return err
	}
	truth := v.truth(b.embedded, everyRow)
	ours, err := b.lcotdbPeer(ctx, truth)
	if err != nil {
		return err
	}
	ours.recall = b.embeddedRecall(ours.answers, truth, v)
	exact, err := b.exactPeers(ctx, v, truth, ours)
	if err != nil {
		return err
	}
	approximate, err := b.approximatePeers(ctx, v, truth, ours)
	if err != nil {
		return err
	}
	b.printPeers(slices.Concat([]peer{ours}, approximate, exact))
	return nil
}

func (b *bench) lcotdbPeer(ctx context.Context, truth []answer) (p peer, err error) {
	p.name = "lcotdb"
	path := b.path("peers.db")
	if p.build, err = ingest(ctx, path, b.space.Config(), b.all(), plainRecord); err != nil {
		return p, err
	}
	if p.file, err = fileSize(path); err != nil {
		return p, err
	}

	heapBefore, before := liveHeap(), residentMemory(os.Getpid())
	db, err := openToRead(path)
	if err != nil {
		return p, err
	}
	defer db.Close()
	for _, measure := range b.measures {
		if _, err := db.Nearest(ctx, measure, k); err != nil {
			return p, err
		}
	}
	p.heap, p.mapped = liveHeap()-heapBefore, residentMemory(os.Getpid()).mapped-before.mapped
	if p.round, p.answers, err = b.timeNearest(ctx, db, truth); err != nil {
		return p, err
	}
	return p, b.batches(ctx, db, truth, p.mean())
}

func (b *bench) batches(ctx context.Context, db *lcotdb.DB, truth []answer, single time.Duration) error {
	var perQuery [threads + 1]time.Duration
	for _, cores := range []int{1, threads} {
		elapsed, hits, err := b.timeBatch(ctx, cores, db, b.measures)
		if err != nil {
			return err
		}
		if err := agree("NearestBatch", answersOf(hits), truth, sameNeighbour); err != nil {
			return err
		}
		perQuery[cores] = elapsed / time.Duration(len(b.measures))
	}
	table := b.table("lcotdb", "time a query")
	table.add("single searches", duration(single))
	table.add("batch, one thread", duration(perQuery[1]))
	table.add("batch, two threads", duration(perQuery[threads]))
	table.print()
	b.compare("batch speed, two threads over one", ratio(perQuery[1], perQuery[threads]))
	b.compare("batch speed over single searches, one thread", ratio(single, perQuery[1]))
	return nil
}

// exactPeers measures the peers that must find the same distances as lcotdb.
func (b *bench) exactPeers(ctx context.Context, v vectors, truth []answer, ours peer) (peers []peer, err error) {
	scan := peer{name: scanName, heap: int64(len(v.data))}
	if scan.round, scan.answers, err = b.timeScan(ctx, v); err != nil {
		return nil, err
	}
	peers = append(peers, scan)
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

func (b *bench) approximatePeers(ctx context.Context, v vectors, truth []answer, ours peer) ([]peer, error) {
	if slices.Contains(b.skip, "hnswlib") {
		return nil, nil
	}
	sweep, err := b.hnswSweep(ctx, v, truth)
	if errors.Is(err, errNoHNSW) {
		b.notef("\nhnswlib is skipped: %v", err)
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	table := b.table("sweep", "recall", "mean", "lcotdb over it")
	for _, p := range sweep {
		table.add(p.name, share(p.recall), duration(p.mean()), number(ratio(ours.mean(), p.mean())))
	}
	table.print()
	chosen := choose(sweep)
	for _, p := range chosen {
		name := fmt.Sprintf("search time over that of %s (recall %s)", p.name, share(p.recall))
		b.compare(name, ratio(ours.mean(), p.mean()))
	}
	b.compare("ingest speed over hnswlib's build", ratio(sweep[0].build, ours.build))
	return chosen, nil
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
Only lcotdb's times include the embedding, and only its build is durable; gonum builds on one thread.
The SIMD scan uses the best of AVX-512, AVX2 and NEON that is here. Scans are timed on %d queries.`, b.sample(scanSample))
}
