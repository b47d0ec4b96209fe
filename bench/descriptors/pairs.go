package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lcotdb/lcotdb/internal/read/vecfile"
	"github.com/lcotdb/lcotdb/lcot"
)

const siftCells, truthSuffix = 16, "-truth.json"

// A score holds the shares of a pair's queries whose nearest record is right.
type score struct {
	queries              int
	l2, rootSIFT, lcotdb float64
}

// reportPairs prints a table of the pairs in a folder. Pairs named PHOTO-CHANGE
// share a row for each change, unless each is set.
func reportPairs(ctx context.Context, folder string, weights lcot.CellWeights, each bool) error {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return err
	}
	var all []score
	rows := map[string][]score{}
	for _, entry := range entries {
		name, isPair := strings.CutSuffix(entry.Name(), truthSuffix)
		if !isPair {
			continue
		}
		s, err := scorePair(ctx, filepath.Join(folder, name), weights)
		if err != nil {
			return fmt.Errorf("pair %s: %w", name, err)
		}
		if !each {
			name = name[strings.LastIndex(name, "-")+1:]
		}
		all, rows[name] = append(all, s), append(rows[name], s)
	}
	if len(all) == 0 {
		return fmt.Errorf("%s holds no NAME%s; make some with pairs.py", folder, truthSuffix)
	}
	fmt.Printf("| %s | Pairs | Queries | L2 | RootSIFT | lcotdb | Wins over L2, RootSIFT |\n|---|--:|--:|--:|--:|--:|--:|\n",
		filepath.Base(folder))
	for _, name := range slices.Sorted(maps.Keys(rows)) {
		printMean(name, rows[name])
	}
	printMean("mean", all)
	fmt.Println()
	return nil
}

func printMean(name string, scores []score) {
	var sum score
	var beatsL2, beatsRootSIFT int
	for _, s := range scores {
		sum = score{sum.queries + s.queries, sum.l2 + s.l2, sum.rootSIFT + s.rootSIFT, sum.lcotdb + s.lcotdb}
		if s.lcotdb > s.l2 {
			beatsL2++
		}
		if s.lcotdb > s.rootSIFT {
			beatsRootSIFT++
		}
	}
	n := float64(len(scores))
	fmt.Printf("| %s | %d | %d | %.3f | %.3f | %.3f | %d, %d |\n",
		name, len(scores), sum.queries, sum.l2/n, sum.rootSIFT/n, sum.lcotdb/n, beatsL2, beatsRootSIFT)
}

func scorePair(ctx context.Context, stem string, weights lcot.CellWeights) (score, error) {
	queries, errQueries := readDescriptors(stem + "-a.fvecs")
	records, errRecords := readDescriptors(stem + "-b.fvecs")
	text, errTruth := os.ReadFile(stem + truthSuffix)
	if err := errors.Join(errQueries, errRecords, errTruth); err != nil {
		return score{}, err
	}
	var truth struct{ Matches [][]int }
	if err := json.Unmarshal(text, &truth); err != nil {
		return score{}, err
	}
	if len(truth.Matches) != len(queries) || len(queries) == 0 || len(records) == 0 || queries[0].Len() != records[0].Len() {
		return score{}, errors.New("its three files do not belong together")
	}
	share := func(nearest []int) float64 {
		right := 0
		for i, row := range nearest {
			if slices.Contains(truth.Matches[i], row) {
				right++
			}
		}
		return float64(right) / float64(len(queries))
	}
	nearest, err := nearestRows(ctx, lcot.Config{Cells: siftCells, CellWeights: weights}, records, queries)
	return score{
		queries:  len(queries),
		l2:       share(nearestByL2(records, queries, lcot.Measure.Weights)),
		rootSIFT: share(nearestByL2(records, queries, rootSIFT)),
		lcotdb:   share(nearest),
	}, err
}

func readDescriptors(path string) ([]lcot.Measure, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	reader, err := vecfile.NewReader(file, vecfile.Fvecs, -1)
	if err != nil {
		return nil, err
	}
	var descriptors []lcot.Measure
	for {
		row, err := reader.Next()
		if errors.Is(err, io.EOF) {
			return descriptors, nil
		} else if err != nil {
			return nil, err
		}
		m, err := lcot.Histogram(row)
		if err != nil {
			return nil, err
		}
		descriptors = append(descriptors, m)
	}
}

// rootSIFT scales a descriptor to sum to 1, and takes the square root of each bin.
func rootSIFT(m lcot.Measure) []float64 {
	bins := m.Weights()
	total := floats.Sum(bins)
	for i, bin := range bins {
		bins[i] = math.Sqrt(bin / total)
	}
	return bins
}

// nearestByL2 compares every query with every record, as |r|² - 2 q·r.
func nearestByL2(records, queries []lcot.Measure, vector func(lcot.Measure) []float64) []int {
	matrix, lengths := mat.NewDense(len(records), records[0].Len(), nil), make([]float64, len(records))
	for i, m := range records {
		v := vector(m)
		matrix.SetRow(i, v)
		lengths[i] = floats.Dot(v, v)
	}
	nearest := make([]int, len(queries))
	var gaps mat.VecDense
	for i, m := range queries {
		gaps.MulVec(matrix, mat.NewVecDense(m.Len(), vector(m)))
		gaps.AddScaledVec(mat.NewVecDense(len(lengths), lengths), -2, &gaps)
		nearest[i] = floats.MinIdx(gaps.RawVector().Data)
	}
	return nearest
}
