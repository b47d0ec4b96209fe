package clickhouse

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/lcotdb/lcotdb/internal/engine/plan"
)

// A scan asks for the most promising partitions first, and the k-th distance found
// there rules out most or all of the others. A statement has a high fixed cost,
// so the first is large enough to settle most searches. It can be that large only
// if the distance is limited, since the servers are slow to collect many rows.
const (
	firstRows        = 16_000
	firstRowsUnknown = 2_000 // when there is no telling how far the k-th hit is
	growth           = 32
	mostRows         = 1 << 22 // bounds a statement's time, and its memory on the servers
	mostPartitions   = 4096    // keeps a statement well within the usual max_query_size
)

// A scan is the state of one search.
type scan struct {
	table     *Table
	view      *view
	passes    []pass
	condition condition
	k         int
	limit     uint64 // no hit has a greater squared distance
	best      []match

	withVectors bool // the client needs the matches' vectors, to finish their distances
}

type match struct {
	Hit
	squared uint64
	vector  []uint16 // only if withVectors is set
}

// A candidate is a partition that may hold hits.
type candidate struct {
	partition uint64
	rows      int64
	bound     uint64
}

func byBound(a, b candidate) int { return cmp.Compare(a.bound, b.bound) }

// run first tries a guess at the k-th distance as its limit. If k rows lie within
// that, they are the k nearest; the guess affects only the speed.
func (s *scan) run(ctx context.Context) error {
	limit := s.limit
	if s.limit = min(limit, s.guess()); s.limit < limit {
		if err := s.sweep(ctx, firstRows); err != nil || len(s.best) == s.k {
			return err
		}
		s.limit, s.best = limit, nil
	}
	return s.sweep(ctx, firstRowsUnknown)
}

// guess returns a squared distance within which k rows are likely to lie.
func (s *scan) guess() uint64 {
	var near []candidate
	guess, room := uint64(math.MaxUint64), 64
	for _, source := range s.view.sources {
		for _, sample := range source.samples {
			nearest := uint64(math.MaxUint64)
			for _, p := range s.passes {
				nearest = min(nearest, p.estimate(sample))
			}
			if nearest < guess {
				near = append(near, candidate{rows: source.Records / int64(len(source.samples)), bound: nearest})
			}
			if len(near) == room {
				near, guess = s.enough(near)
				room = 2*len(near) + 64
			}
		}
	}
	_, guess = s.enough(near)
	return guess
}

// enough returns the nearest samples, as many as stand for 4k rows, and the squared
// distance of the farthest. It takes two at least, since one alone is too often
// among the hits.
func (s *scan) enough(samples []candidate) ([]candidate, uint64) {
	slices.SortFunc(samples, byBound)
	var rows int64
	for i, sample := range samples {
		if rows += sample.rows; i > 0 && rows/4 >= int64(s.k) {
			return samples[:i+1], sample.bound
		}
	}
	return samples, math.MaxUint64
}

// sweep visits every partition that the limit allows, in ever larger statements.
func (s *scan) sweep(ctx context.Context, first int64) error {
	for _, p := range s.passes {
		candidates := s.candidates(p)
		budget := max(first, 4*int64(min(s.k, mostRows/4)))
		for len(candidates) > 0 && candidates[0].bound <= s.limit {
			n := s.affordable(candidates, budget)
			if err := s.visit(ctx, p, candidates[:n]); err != nil {
				return err
			}
			candidates, budget = candidates[n:], min(budget*growth, mostRows)
		}
	}
	return nil
}

// candidates lists the partitions that the limit allows, the most promising first.
func (s *scan) candidates(p pass) []candidate {
	var candidates []candidate
	for _, source := range s.view.sources {
		for i, bound := range p.near(source.directory, s.limit) {
			candidates = append(candidates, candidate{source.generation + uint64(i), source.partitions[i].rows, bound})
		}
	}
	slices.SortFunc(candidates, byBound)
	return candidates
}

// affordable tells how many of the candidates go into the next statement.
func (s *scan) affordable(candidates []candidate, rows int64) int {
	for i, c := range candidates {
		if rows <= 0 || i == mostPartitions || c.bound > s.limit {
			return i
		}
		rows -= c.rows
	}
	return len(candidates)
}

// visit searches some partitions. The same statement counts the rows that it saw, and
// the directory says how many there are. So no answer is short, whether a push
// has just deleted the partitions, a replica lags, or a server has lost its disk.
func (s *scan) visit(ctx context.Context, p pass, candidates []candidate) error {
	var unseen int64
	partitions := make([]uint64, len(candidates))
	for i, c := range candidates {
		partitions[i] = c.partition
		unseen += c.rows
	}
	hasMeta := s.view.hasMeta()
	columns := "count(), " + s.matchesSQL(p, unseen, hasMeta)
	err := s.table.selectFew(ctx, columns, s.table.name("")+" WHERE "+inPartitionsSQL(partitions), func(d *decoder) {
		unseen -= d.int64()
		for range d.array() {
			m := match{squared: d.uint64()}
			m.ID, m.Source = d.string(), s.view.sourceOf(d.uint64())
			if s.withVectors {
				m.vector = d.vector()
			}
			if hasMeta {
				m.Meta = d.meta()
			}
			if s.withVectors && len(m.vector) != s.view.space.Width() {
				unseen++ // a damaged row is as good as missing
			} else if p.refine(&m, s.limit) {
				m.Distance = plan.Distance(s.view.space, m.squared)
				s.best = append(s.best, m)
			}
		}
	}, s.condition.sets...)
	if err != nil {
		return err
	}
	if unseen != 0 {
		return errIncomplete
	}
	s.keepBest()
	return nil
}

// matchesSQL collects the matches among some number of rows. Planning a sort
// takes the servers longer than sending the few matches of a small statement.
func (s *scan) matchesSQL(p pass, rows int64, withMeta bool) string {
	columns := "id, cell"
	if s.withVectors {
		columns += ", vector"
	}
	if withMeta {
		columns += ", meta"
	}
	squared, within, sorts := p.sql(s.limit)
	matches := fmt.Sprintf("groupArrayIf((%s AS squared, %s), %s AND %s)", squared, columns, within, s.condition.sql)
	if !sorts || rows <= 2*firstRows || rows <= int64(s.k) {
		return matches
	}
	// The server cannot order sources, so a tie in distance and ID must come whole.
	return fmt.Sprintf("arraySlice(arraySort(%s), 1, %d)", matches, int64(s.k)+int64(len(s.view.sources)))
}

// keepBest keeps the first k records, each at its best rotation, and tightens the limit.
func (s *scan) keepBest() {
	slices.SortFunc(s.best, func(a, b match) int {
		return cmp.Or(cmp.Compare(a.squared, b.squared), cmp.Compare(a.ID, b.ID),
			cmp.Compare(a.Source, b.Source), cmp.Compare(a.Rotation, b.Rotation))
	})
	seen := map[[2]string]bool{}
	s.best = slices.DeleteFunc(s.best, func(m match) bool {
		key := [2]string{m.Source, m.ID}
		repeated := seen[key]
		seen[key] = true
		return repeated
	})
	if len(s.best) >= s.k {
		s.best = s.best[:s.k]
		s.limit = s.best[s.k-1].squared
	}
}
