package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strconv"

	"github.com/lcotdb/lcotdb/sift"
)

// A peer is opencv.py, running.
type peer struct {
	process  *exec.Cmd
	requests io.WriteCloser
	answers  *json.Decoder
}

func startPeer(ctx context.Context, folder string) (*peer, error) {
	process := exec.CommandContext(ctx, *python, "-c", peerScript, folder, strconv.Itoa(sift.DefaultMaxSize), strconv.Itoa(sift.DefaultMaxKeypoints))
	process.Stderr = os.Stderr
	requests, errIn := process.StdinPipe()
	answers, errOut := process.StdoutPipe()
	if err := errors.Join(errIn, errOut); err != nil {
		return nil, err
	}
	return &peer{process, requests, json.NewDecoder(answers)}, process.Start()
}

func (p *peer) close() error { return errors.Join(p.requests.Close(), p.process.Wait()) }

// call sends a request, and wait decodes its answer into result.
func (p *peer) call(request any) (wait func(result any) error) {
	err := json.NewEncoder(p.requests).Encode(request)
	return func(result any) error {
		if err == nil {
			err = p.answers.Decode(result)
		}
		if err != nil {
			return fmt.Errorf("opencv.py: %w", err)
		}
		return nil
	}
}

func (p *peer) store(_ context.Context, paths []string) (int, error) {
	var result struct{ Keypoints int }
	err := p.call(map[string][]string{"store": paths})(&result)
	return result.Keypoints, err
}

func (p *peer) find(_ context.Context, path, wanted string) func() (answer, error) {
	wait := p.call(map[string]string{"find": path, "wanted": wanted})
	return func() (a answer, err error) {
		err = wait(&a)
		return a, err
	}
}
