// Command sift compares package sift with OpenCV's SIFT: how often descriptors
// find their true match in another view, and how long extraction takes on one
// thread. Both get the same grey pixels, at full size, and the same cap on keypoints.
//
//	go run ./bench/sift [SET...]
//
// The sets are those of bench/descriptors/pairs.py, by default held-out and views.
// docs/photos.md explains the results.
package main

import (
	"context"
	"flag"
	"fmt"
	"image"
	"maps"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/sift"
)

func main() {
	python := flag.String("python", "/usr/bin/python3", "a Python that has OpenCV")
	script := flag.String("script", "bench/sift/opencv.py", "the `path` of opencv.py")
	flag.Parse()
	sets := flag.Args()
	if len(sets) == 0 {
		sets = []string{"held-out", "views"}
	}
	if err := run(*python, *script, sets); err != nil {
		fmt.Fprintln(os.Stderr, "sift:", err)
		os.Exit(1)
	}
}

func run(python, script string, sets []string) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	runtime.GOMAXPROCS(1) // so that the garbage collector has no core of its own
	space, err := lcot.NewSpace(lcot.Config{Cells: sift.Cells})
	if err != nil {
		return err
	}
	c := comparison{space: space, results: map[string][]result{}}
	if err := eachPair(ctx, python, script, sets, func(p pair) error { return c.add(ctx, p) }); err != nil {
		return err
	}
	c.printMatches()
	c.printTimes()
	return nil
}

// An extraction is what each side made of one view.
type extraction struct{ ours, theirs []feature }

// A result scores one pair. Mixed is our queries among OpenCV's records.
type result struct{ theirs, mixed, ours score }

// A cost is what one side spent on an image, and what it got.
type cost struct {
	time      time.Duration
	keypoints int
}

type comparison struct {
	space        *lcot.Space
	first        extraction
	results      map[string][]result // by the kind of change
	ours, theirs []cost
}

func (c *comparison) add(ctx context.Context, p pair) (err error) {
	if p.First != nil {
		if c.first, err = c.extract(ctx, p.First); err != nil {
			return err
		}
	}
	second, err := c.extract(ctx, p.Second)
	if err != nil {
		return err
	}
	change := p.Name[strings.LastIndex(p.Name, "-")+1:]
	c.results[change] = append(c.results[change], result{
		theirs: scoreOf(c.first.theirs, second.theirs, p.Homography),
		mixed:  scoreOf(c.first.ours, second.theirs, p.Homography),
		ours:   scoreOf(c.first.ours, second.ours, p.Homography),
	})
	return nil
}

func (c *comparison) extract(ctx context.Context, v *view) (e extraction, err error) {
	img := &image.Gray{Pix: v.Pixels, Stride: v.Width, Rect: image.Rect(0, 0, v.Width, v.Height)}
	opts := sift.Options{MaxSize: max(v.Width, v.Height), MaxKeypoints: v.MaxKeypoints}
	if len(c.ours) == 0 { // to warm up
		if _, err := sift.Extract(ctx, img, opts); err != nil {
			return e, err
		}
	}
	start := time.Now()
	keypoints, err := sift.Extract(ctx, img, opts)
	if err != nil {
		return e, err
	}
	c.ours, c.theirs = append(c.ours, cost{time.Since(start), len(keypoints)}), append(c.theirs, cost{v.Time, len(v.Places)})
	if e.ours, err = featuresOf(c.space, keypoints); err != nil {
		return e, err
	}
	e.theirs, err = featuresOf(c.space, v.keypoints())
	return e, err
}

func (c *comparison) printMatches() {
	for distance, name := range [distances]string{byL2: "By L2", byLCOT: "By lcotdb's distance"} {
		fmt.Printf("| %s | Pairs | OpenCV's among OpenCV's | Ours among OpenCV's | Ratio | Ratio of counts | Ours among ours | Ratio of counts |\n", name)
		fmt.Println("|---|--:|--:|--:|--:|--:|--:|--:|")
		var all []result
		for _, change := range slices.Sorted(maps.Keys(c.results)) {
			printMean(change, c.results[change], distance)
			all = append(all, c.results[change]...)
		}
		printMean("all", all, distance)
		fmt.Println()
	}
}

// printMean prints the mean shares of right matches. A share could be raised by
// finding fewer keypoints, so it also compares the counts with OpenCV's own.
func printMean(name string, results []result, distance int) {
	total := func(of func(result) score) (share, count float64) {
		for _, r := range results {
			share += of(r).share(distance) / float64(len(results))
			count += float64(of(r).right[distance])
		}
		return share, count
	}
	theirs, theirCount := total(func(r result) score { return r.theirs })
	mixed, mixedCount := total(func(r result) score { return r.mixed })
	ours, ourCount := total(func(r result) score { return r.ours })
	fmt.Printf("| %s | %d | %.3f | %.3f | %.2f | %.2f | %.3f | %.2f |\n",
		name, len(results), theirs, mixed, mixed/theirs, mixedCount/theirCount, ours, ourCount/theirCount)
}

func (c *comparison) printTimes() {
	var ours, theirs cost
	ratios := make([]float64, len(c.ours))
	for i := range ratios {
		ours = cost{ours.time + c.ours[i].time, ours.keypoints + c.ours[i].keypoints}
		theirs = cost{theirs.time + c.theirs[i].time, theirs.keypoints + c.theirs[i].keypoints}
		ratios[i] = c.ours[i].time.Seconds() / c.theirs[i].time.Seconds()
	}
	slices.Sort(ratios)
	n := len(ratios)
	fmt.Printf("| Mean of %d images | Keypoints | ms |\n|---|--:|--:|\n", n)
	fmt.Printf("| OpenCV | %d | %.1f |\n", theirs.keypoints/n, 1000*theirs.time.Seconds()/float64(n))
	fmt.Printf("| Ours | %d | %.1f |\n\n", ours.keypoints/n, 1000*ours.time.Seconds()/float64(n))
	fmt.Printf("Our time over OpenCV's: %.2f in all, %.2f for the median image and %.2f for the worst.\n",
		ours.time.Seconds()/theirs.time.Seconds(), ratios[n/2], ratios[n-1])
}
