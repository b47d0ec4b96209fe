package lcot

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
)

// A Clustering is the result of [Space.KMeans]. The caller owns it.
type Clustering struct {
	// Labels holds each measure's cluster. Clusters are numbered from 0, in the
	// order of their first members.
	Labels []int
	// Centers holds the barycenter of each cluster's vectors, which [Space.Invert]
	// turns into a measure. Only Vector is set.
	Centers []Embedding
	// Spread is the root mean square distance from a measure to its centre.
	Spread Angle
}

// KMeans sorts measures into k clusters by their embedded distance, on all cores.
// There are fewer clusters only if there are fewer than k distinct vectors. The
// same measures and seed always give the same result.
//
// It runs Lloyd's algorithm from a k-means++ start until at most one measure in a
// thousand changes cluster, or for 100 rounds. It keeps the best of up to ten runs;
// large inputs get fewer.
func (s *Space) KMeans(ctx context.Context, measures []Measure, k int, seed uint64) (Clustering, error) {
	if k < 1 || k > len(measures) {
		return Clustering{}, fmt.Errorf("k is %d; it must be from 1 to the number of measures, %d", k, len(measures))
	}
	if err := s.checkAll(measures); err != nil {
		return Clustering{}, err
	}
	vectors, err := s.embedAll(ctx, measures)
	if err != nil {
		return Clustering{}, err
	}
	random := rand.New(rand.NewPCG(seed, 0))
	var best *lloyd
	for range min(max(restartWork/len(measures)/k, 1), maxRuns) {
		run := &lloyd{vectors: vectors, labels: make([]int, len(vectors)), squared: make([]uint64, len(vectors))}
		if err := run.converge(ctx, k, random); err != nil {
			return Clustering{}, err
		}
		if best == nil || run.cost() < best.cost() {
			best = run
		}
	}
	result := best.renumbered()
	result.Spread = s.step * Angle(math.Sqrt(best.cost()/float64(len(measures))))
	return result, nil
}

const (
	maxRuns     = 10
	restartWork = 1 << 21 // measures × clusters × runs
	maxRounds   = 100
)

// lloyd is one run of k-means.
type lloyd struct {
	vectors, centres [][]uint16
	labels           []int
	squared          []uint64 // from each vector to its centre, squared
}

func (l *lloyd) converge(ctx context.Context, k int, random *rand.Rand) error {
	if err := l.seed(ctx, k, random); err != nil {
		return err
	}
	before := make([]int, len(l.labels))
	for range maxRounds {
		copy(before, l.labels)
		if err := l.moveCentres(ctx); err != nil {
			return err
		}
		if err := l.assign(ctx, 0); err != nil {
			return err
		}
		moved := 0
		for i, label := range l.labels {
			moved += oneIf(label != before[i])
		}
		if moved <= len(l.labels)/1000 {
			break
		}
	}
	return nil
}

// seed draws each centre with odds in proportion to its squared distance from the
// centres so far.
func (l *lloyd) seed(ctx context.Context, k int, random *rand.Rand) error {
	next := random.IntN(len(l.vectors))
	for len(l.centres) < k && next >= 0 {
		l.centres = append(l.centres, slices.Clone(l.vectors[next]))
		if err := l.assign(ctx, len(l.centres)-1); err != nil {
			return err
		}
		next = -1
		draw := float64(random.Float64() * l.cost())
		for i := 0; i < len(l.squared) && draw >= 0; i++ {
			if l.squared[i] > 0 {
				next, draw = i, draw-float64(l.squared[i])
			}
		}
	}
	return nil
}

// assign gives each vector its nearest centre. The centres before first have not
// moved since the last call.
func (l *lloyd) assign(ctx context.Context, first int) error {
	const chunk = 1024
	return inParallel(ctx, (len(l.vectors)+chunk-1)/chunk, func(part int) {
		for i := part * chunk; i < min((part+1)*chunk, len(l.vectors)); i++ {
			for c := first; c < len(l.centres); c++ {
				if squared := kernel.Distance(l.vectors[i], l.centres[c]); c == 0 || squared < l.squared[i] {
					l.labels[i], l.squared[i] = c, squared
				}
			}
		}
	})
}

// moveCentres moves each centre to the barycenter of its members, and one that has
// none to the vector that is farthest from its own centre.
func (l *lloyd) moveCentres(ctx context.Context) error {
	members := make([][][]uint16, len(l.centres))
	for i, label := range l.labels {
		members[label] = append(members[label], l.vectors[i])
	}
	for c := range members {
		if len(members[c]) == 0 {
			worst := slices.Index(l.squared, slices.Max(l.squared))
			members[c], l.squared[worst] = l.vectors[worst:worst+1], 0
		}
	}
	return inParallel(ctx, len(members), func(c int) { meanVector(l.centres[c], members[c]) })
}

// meanVector sets each coordinate of dst to the Fréchet mean of the vectors'.
func meanVector(dst []uint16, vectors [][]uint16) {
	var sums [8]angleSums // a few coordinates at a time stay in cache
	share := 1 / float64(len(vectors))
	for first := 0; first < len(dst); first += len(sums) {
		last := min(first+len(sums), len(dst))
		clear(sums[:])
		for _, vector := range vectors {
			for j, x := range vector[first:last] {
				sums[j].add(float64(x)/levels, share)
			}
		}
		for j := range last - first {
			dst[first+j], _ = coordinate(sums[j].mean(), 0)
		}
	}
}

func (l *lloyd) cost() (total float64) {
	for _, squared := range l.squared {
		total += float64(squared)
	}
	return total
}

func (l *lloyd) renumbered() Clustering {
	result := Clustering{Labels: l.labels}
	numbers := slices.Repeat([]int{-1}, len(l.centres))
	for i, label := range l.labels {
		if numbers[label] < 0 {
			numbers[label] = len(result.Centers)
			result.Centers = append(result.Centers, Embedding{Vector: l.centres[label]})
		}
		result.Labels[i] = numbers[label]
	}
	return result
}
