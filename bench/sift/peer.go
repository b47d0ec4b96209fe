package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"time"

	"github.com/lcotdb/lcotdb/sift"
)

// A pair is two views of one photograph, as opencv.py sends them.
type pair struct {
	Name       string
	Homography [3][3]float64 // from the first view to the second
	First      *view         // nil if it is that of the last pair
	Second     *view
}

// A view is a grey image, and what OpenCV made of it.
type view struct {
	Width, Height int
	Pixels        []byte
	MaxKeypoints  int
	Time          time.Duration
	Places        [][2]float64
	Descriptors   []byte
}

func (v *view) keypoints() []sift.Keypoint {
	keypoints := make([]sift.Keypoint, len(v.Places))
	for i, place := range v.Places {
		keypoints[i] = sift.Keypoint{X: place[0], Y: place[1], Descriptor: [128]uint8(v.Descriptors[128*i:])}
	}
	return keypoints
}

// eachPair runs opencv.py, which waits while each pair is visited.
func eachPair(ctx context.Context, python, script string, sets []string, visit func(pair) error) (err error) {
	cmd := exec.CommandContext(ctx, python, append([]string{script}, sets...)...)
	cmd.Stderr = os.Stderr
	// We reuse our buffers between images, so let glibc keep OpenCV's too.
	cmd.Env = append(os.Environ(), "MALLOC_MMAP_MAX_=0", "MALLOC_TRIM_THRESHOLD_=2000000000")
	requests, errIn := cmd.StdinPipe()
	replies, errOut := cmd.StdoutPipe()
	if err := errors.Join(errIn, errOut); err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	defer func() {
		_, _ = requests.Close(), replies.Close()
		if failure := cmd.Wait(); failure != nil && err == nil {
			err = fmt.Errorf("%s: %w; run this in the repository's root, with python3-opencv and opencv-doc installed", script, failure)
		}
	}()
	for decoder := json.NewDecoder(replies); ; {
		_, _ = fmt.Fprintln(requests) // this fails only if the script has ended, as the next step finds
		var p pair
		if err := decoder.Decode(&p); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if err := visit(p); err != nil {
			return err
		}
	}
}
