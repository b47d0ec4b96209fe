// Command photos compares package match with OpenCV on the photographs of Debian's
// opencv-doc: how often each finds a picture's source, how often it finds one that is not
// there, and how long it takes. docs/photos.md describes the method.
//
//	apt-get install --no-install-recommends python3-opencv python3-numpy opencv-doc
//	go run ./bench/photos ../photos
package main

import (
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"

	"golang.org/x/sync/errgroup"

	"github.com/lcotdb/lcotdb/match"
)

var (
	//go:embed prepare.py
	prepareScript string
	//go:embed opencv.py
	peerScript string
)

var (
	python  = flag.String("python", "/usr/bin/python3", "a Python that has cv2 and numpy")
	source  = flag.String("photos", "/usr/share/doc/opencv-doc", "the folder of opencv-doc")
	tuning  = flag.Bool("tuning", false, "ask about the tuning photographs, and not the reported ones")
	verbose = flag.Bool("v", false, "name each miss and each false match")
)

// A collection is what prepare.py makes of the photographs.
type collection struct {
	Photos []photo
	Pairs  []struct {
		Query, Stored string
		Truth         *match.Homography // where one is published
	}
}

type photo struct {
	Path       string
	Tuning     bool
	Part       string   // the query made of it
	Duplicates []string // itself included
}

// A system stores photographs, and finds them again.
type system interface {
	// store replaces what was stored, and returns how many keypoints there now are.
	store(ctx context.Context, paths []string) (int, error)
	// find starts a query, and finish returns its best match, or the wanted image's if
	// one is named.
	find(ctx context.Context, path, wanted string) (finish func() (answer, error))
}

// An answer is a system's best image for a query.
type answer struct {
	Image     string // empty if there is no match
	Transform match.Homography
	Places    [][2]float64 // of the inliers, in the query
	Seconds   float64      // from the file's name to the answer
	Searching float64      // the seconds before verification, which only the peer tells apart
}

// The systems' places in an array.
const (
	ours = iota
	theirs
)

func main() {
	flag.Parse()
	if flag.NArg() != 1 {
		fmt.Fprintln(os.Stderr, "usage: photos [flags] FOLDER, in which the queries are made and kept")
		flag.PrintDefaults()
		os.Exit(2)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, flag.Arg(0))
	if stop(); err != nil {
		fmt.Fprintln(os.Stderr, "photos:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, folder string) error {
	c, err := prepare(ctx, folder)
	if err != nil {
		return err
	}
	var all, others []string
	var asked []photo
	for _, p := range c.Photos {
		if all = append(all, p.Path); p.Tuning == *tuning {
			asked = append(asked, p)
		} else {
			others = append(others, p.Path)
		}
	}
	peer, err := startPeer(ctx, folder)
	if err != nil {
		return err
	}
	defer peer.close()
	own := &database{folder: folder}
	defer own.close()
	systems := [2]system{ours: own, theirs: peer}

	fmt.Println("| | lcotdb | OpenCV |\n|---|--:|--:|")
	if err := store(ctx, systems, all); err != nil {
		return err
	}
	// The pairs are not timed, and so serve to warm both systems.
	if err := reportPairs(ctx, systems, c); err != nil {
		return err
	}
	if err := reportParts(ctx, systems, asked); err != nil {
		return err
	}
	if err := store(ctx, systems, others); err != nil {
		return err
	}
	return reportStrangers(ctx, systems, asked)
}

// prepare makes the queries, unless an earlier run left them in folder.
func prepare(ctx context.Context, folder string) (c collection, err error) {
	if folder, err = filepath.Abs(folder); err != nil {
		return c, err
	}
	list := filepath.Join(folder, "photos.json")
	if _, err := os.Stat(list); errors.Is(err, fs.ErrNotExist) {
		script := exec.CommandContext(ctx, *python, "-c", prepareScript, *source, folder)
		script.Stderr = os.Stderr
		if err := script.Run(); err != nil {
			return c, fmt.Errorf("prepare.py, which needs python3-opencv and opencv-doc: %w", err)
		}
	}
	text, err := os.ReadFile(list)
	if err != nil {
		return c, err
	}
	return c, json.Unmarshal(text, &c)
}

func store(ctx context.Context, systems [2]system, paths []string) error {
	var keypoints [2]int
	var group errgroup.Group
	for i, s := range systems {
		group.Go(func() (err error) {
			keypoints[i], err = s.store(ctx, paths)
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	fmt.Printf("| **Keypoints stored, of %d photographs** | %d | %d |\n", len(paths), keypoints[ours], keypoints[theirs])
	return nil
}
