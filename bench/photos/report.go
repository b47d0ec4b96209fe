package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"

	"github.com/lcotdb/lcotdb/match"
)

var systemNames = [2]string{ours: "lcotdb", theirs: "OpenCV"}

// ask gives each system one thread. They start each query together, so that whatever else
// the machine does slows both alike.
func ask(ctx context.Context, systems [2]system, wanted string, paths ...string) (answers [2][]answer, err error) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	for _, path := range paths {
		for i, finish := range [2]func() (answer, error){systems[ours].find(ctx, path, wanted), systems[theirs].find(ctx, path, wanted)} {
			a, err := finish()
			if err != nil {
				return answers, fmt.Errorf("%s on %s: %w", systemNames[i], path, err)
			}
			answers[i] = append(answers[i], a)
		}
	}
	return answers, nil
}

// printRow prints what cell makes of each system's answers.
func printRow(name string, answers [2][]answer, cell func([]answer) string) {
	fmt.Printf("| %s | %s | %s |\n", name, cell(answers[ours]), cell(answers[theirs]))
}

// share makes a cell that counts the answers for which holds is true.
func share(holds func(query int, a answer) bool) func([]answer) string {
	return func(answers []answer) string {
		count := 0
		for i, a := range answers {
			if holds(i, a) {
				count++
			}
		}
		return fmt.Sprintf("%d (%.1f%%)", count, 100*float64(count)/float64(len(answers)))
	}
}

func printTimes(answers [2][]answer) {
	printRow("Time of a whole match: mean, median", answers, func(answers []answer) string {
		var total float64
		times := make([]float64, len(answers))
		for i, a := range answers {
			times[i], total = a.Seconds, total+a.Seconds
		}
		return fmt.Sprintf("%.0f ms, %.0f ms", 1000*total/float64(len(times)), 1000*median(times))
	})
	var searching float64
	for _, a := range answers[theirs] {
		searching += a.Searching
	}
	fmt.Printf("| Of that mean, extraction and FLANN | | %.0f ms |\n", 1000*searching/float64(len(answers[theirs])))
}

func median(values []float64) float64 {
	slices.Sort(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}

// nameFaults lists the answers for which isFault is true, if -v asks for them.
func nameFaults(answers [2][]answer, queries []string, isFault func(query int, a answer) bool) {
	for s := range answers {
		for i, a := range answers[s] {
			if *verbose && isFault(i, a) {
				fmt.Fprintf(os.Stderr, "%s: %s gave %q, with %d inliers\n", systemNames[s], queries[i], a.Image, len(a.Places))
			}
		}
	}
}

func reportParts(ctx context.Context, systems [2]system, photos []photo) error {
	var queries []string
	var sources [][]string
	for _, p := range photos {
		queries, sources = append(queries, p.Part), append(sources, p.Duplicates)
	}
	answers, err := ask(ctx, systems, "", queries...)
	if err != nil {
		return err
	}
	isMiss := func(i int, a answer) bool { return !slices.Contains(sources[i], a.Image) }
	printRow(fmt.Sprintf("Parts that find their source first, of %d", len(queries)), answers,
		share(func(i int, a answer) bool { return !isMiss(i, a) }))
	printRow("Misses: no match", answers, share(func(_ int, a answer) bool { return a.Image == "" }))
	printRow("Misses: another photograph first", answers, share(func(i int, a answer) bool { return a.Image != "" && isMiss(i, a) }))
	printTimes(answers)
	nameFaults(answers, queries, isMiss)
	return nil
}

func reportPairs(ctx context.Context, systems [2]system, c collection) error {
	for _, pair := range c.Pairs {
		answers, err := ask(ctx, systems, pair.Stored, pair.Query)
		if err != nil {
			return err
		}
		printRow(fmt.Sprintf("`%s` finds `%s`: inliers", filepath.Base(pair.Query), filepath.Base(pair.Stored)), answers, func(answers []answer) string {
			switch a := answers[0]; {
			case a.Image == "":
				return "no match"
			case pair.Truth != nil:
				return fmt.Sprintf("%d, %.1f px from the published transform", len(a.Places), a.medianError(*pair.Truth))
			default:
				return fmt.Sprint(len(a.Places))
			}
		})
	}
	return nil
}

// medianError returns how far apart the answer's transform and the true one put the median inlier.
func (a answer) medianError(truth match.Homography) float64 {
	errors := make([]float64, len(a.Places))
	for i, place := range a.Places {
		p := match.Point{X: place[0], Y: place[1]}
		got, _ := a.Transform.Apply(p)
		want, _ := truth.Apply(p)
		errors[i] = math.Hypot(got.X-want.X, got.Y-want.Y)
	}
	return median(errors)
}

// reportStrangers asks for whole photographs that are not stored.
func reportStrangers(ctx context.Context, systems [2]system, photos []photo) error {
	queries := make([]string, len(photos))
	for i, p := range photos {
		queries[i] = p.Path
	}
	answers, err := ask(ctx, systems, "", queries...)
	if err != nil {
		return err
	}
	isMatched := func(_ int, a answer) bool { return a.Image != "" }
	printRow(fmt.Sprintf("Photographs not stored that get a match, of %d", len(queries)), answers, share(isMatched))
	isScene := func(i int, a answer) bool { return scenes.join(queries[i], a.Image) }
	isWindow := func(i int, a answer) bool { return !isScene(i, a) && windows.join(queries[i], a.Image) }
	printRow("Of those, the match shows the same scene", answers, share(isScene))
	printRow("The match shows the same program's window", answers, share(isWindow))
	printRow("False matches", answers, share(func(i int, a answer) bool { return isMatched(i, a) && !isScene(i, a) && !isWindow(i, a) }))
	printTimes(answers)
	nameFaults(answers, queries, isMatched)
	return nil
}
