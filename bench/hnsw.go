package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"
)

// maxEffort is the highest effort, such as an ef, that is tried for a recall.
const maxEffort = 4096

// A driver is a running hnsw/driver.cpp.
type driver struct {
	*bench
	requests io.Writer
	replies  *json.Decoder
	records  vectors
	rowsOf   [][]int // for each of the driver's vectors, the records that have it
}

// A driverReply is the result of one search for each query.
type driverReply struct {
	Nanoseconds time.Duration // for them all
	Answers     []struct {
		Nanoseconds time.Duration
		Labels      []int // indexes of the driver's vectors, farthest first
		Squares     []float32
	}
}

// hnswPeers measures hnswlib at the least ef that reaches each recall of -recall.
func (b *bench) hnswPeers(ctx context.Context, v vectors, truth []answer) (peers []peer, err error) {
	distinct, rowsOf := collapseDuplicates(v)
	cmd, err := b.driverCommand(ctx, distinct)
	if err != nil {
		return nil, err
	}
	stdin, inErr := cmd.StdinPipe()
	stdout, outErr := cmd.StdoutPipe()
	if err := errors.Join(inErr, outErr); err != nil {
		return nil, err
	}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, stdin.Close(), cmd.Wait()) }()

	d, built := driver{b, stdin, json.NewDecoder(stdout), v, rowsOf}, peer{isForeign: true}
	if err := d.replies.Decode(&built.build); err != nil {
		return nil, fmt.Errorf("hnswlib's build: %w", err)
	}
	built.heap = residentMemory(cmd.Process.Pid).anonymous
	if built.file, err = discard(b.path("hnsw.index")); err != nil {
		return nil, err
	}
	b.notef("\nhnswlib indexes the %d distinct vectors of the %d records.", distinct.size(), v.size())
	for _, wanted := range b.recalls {
		ef, reached, err := leastEffort(wanted, func(ef int) (float64, error) { return d.recallAt(ef, truth) })
		if err != nil {
			return nil, err
		}
		if reached < wanted {
			b.notef("hnswlib falls short of recall %g even at ef %d.", wanted, ef)
		}
		p := built
		p.name, p.recall, p.wanted = fmt.Sprint("hnswlib, ef ", ef), reached, wanted
		if isRepeat(peers, p) {
			continue
		}
		if err := d.timeSearches(ctx, ef, &p); err != nil {
			return nil, err
		}
		peers = append(peers, p)
	}
	return peers, nil
}

// collapseDuplicates returns each vector once, and the rows that hold it. lcotdb
// has a shortcut for equal vectors, while in hnswlib's graph they would use up
// each other's links and stall its recall.
func collapseDuplicates(v vectors) (distinct vectors, rowsOf [][]int) {
	distinct.space = v.space
	labels := make(map[string]int, v.size())
	for row := range v.size() {
		label, seen := labels[string(v.row(row))]
		if !seen {
			label = len(rowsOf)
			labels[string(v.row(row))] = label
			distinct.data, rowsOf = append(distinct.data, v.row(row)...), append(rowsOf, nil)
		}
		rowsOf[label] = append(rowsOf[label], row)
	}
	return distinct, rowsOf
}

// leastEffort returns the least effort that reaches the wanted recall, or else maxEffort,
// and the recall there. It doubles and then bisects, since recall grows with effort.
// It starts at k, since hnswlib treats a lower ef as k.
func leastEffort(wanted float64, recallAt func(effort int) (float64, error)) (effort int, reached float64, err error) {
	tooLow := k - 1
	for effort = k; ; tooLow, effort = effort, min(2*effort, maxEffort) {
		if reached, err = recallAt(effort); err != nil || reached < wanted && effort == maxEffort {
			return effort, reached, err
		}
		if reached >= wanted {
			break
		}
	}
	for effort-tooLow > 1 {
		middle := (tooLow + effort) / 2
		switch got, err := recallAt(middle); {
		case err != nil:
			return 0, 0, err
		case got >= wanted:
			effort, reached = middle, got
		default:
			tooLow = middle
		}
	}
	return effort, reached, nil
}

func (d driver) search(ef, cores int) (reply driverReply, err error) {
	if _, err := fmt.Fprintln(d.requests, ef, cores); err != nil {
		return reply, err
	}
	err = d.replies.Decode(&reply)
	return reply, err
}

// recallAt expands hnswlib's answers from vectors to records, and compares them with
// truth. It also checks that the driver's kernel gives the distances that ours does.
func (d driver) recallAt(ef int, truth []answer) (float64, error) {
	reply, err := d.search(ef, threads)
	if err != nil {
		return 0, err
	}
	answers := make([]answer, len(reply.Answers))
	for i, found := range reply.Answers {
		for j, label := range slices.Backward(found.Labels) {
			rows := d.rowsOf[label]
			if want := float32(d.records.squared(d.embedded[i], rows[0])); found.Squares[j] != want {
				return 0, fmt.Errorf("hnswlib's driver puts row %d at %g squared steps from query %d, and not %g", rows[0], found.Squares[j], i, want)
			}
			for _, row := range rows[:min(len(rows), k-len(answers[i]))] {
				answers[i] = append(answers[i], neighbour{row: row})
			}
		}
	}
	return d.embeddedRecall(answers, truth, d.records), nil
}

// timeSearches fills in p's times. hnswlib has no batch search of its own, so a
// batch is the queries shared among threads, as in its Python binding.
func (d driver) timeSearches(ctx context.Context, ef int, p *peer) (err error) {
	p.round, err = d.medianRound(ctx, func() (r round, err error) {
		reply, err := d.search(ef, 1)
		for _, found := range reply.Answers {
			r.times = append(r.times, found.Nanoseconds)
		}
		return r, err
	})
	if err != nil {
		return err
	}
	parallel, err := d.medianRound(ctx, func() (round, error) {
		reply, err := d.search(ef, threads)
		return round{times: []time.Duration{reply.Nanoseconds}}, err
	})
	if err == nil {
		p.batch, p.parallelBatch = p.mean(), parallel.mean()/time.Duration(len(d.embedded))
	}
	return err
}
