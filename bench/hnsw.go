package main

import (
	"bytes"
	"cmp"
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"time"
)

//go:embed hnsw/driver.cpp
var driverSource string

const wantedRecall = 0.99

// efSweep rises in small steps, so that hnswlib is not timed far past the wanted recall.
var efSweep = []int{10, 12, 14, 16, 18, 20, 24, 28, 32, 40, 48, 56, 64, 80, 96, 128, 192, 256, 384, 512}

var errNoHNSW = errors.New("it needs a C++ compiler and hnswlib's headers (on Debian, g++ and libhnswlib-dev)")

// A driver is a running hnsw/driver.cpp.
type driver struct {
	requests io.Writer
	replies  *json.Decoder
}

// A driverAnswer is the driver's reply to one query.
type driverAnswer struct {
	Nanoseconds time.Duration
	Rows        []int
	Squares     []float32
}

// hnswSweep measures hnswlib at each ef, up to the first that reaches wantedRecall.
func (b *bench) hnswSweep(ctx context.Context, v vectors, truth []answer) (sweep []peer, err error) {
	cmd, err := b.driverCommand(ctx, v)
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

	d := driver{stdin, json.NewDecoder(stdout)}
	var build time.Duration
	if err := d.replies.Decode(&build); err != nil {
		return nil, fmt.Errorf("hnswlib's build: %w", err)
	}
	heap := residentMemory(cmd.Process.Pid).anonymous
	file, err := discard(b.path("hnsw.index"))
	if err != nil {
		return nil, err
	}
	for _, ef := range efSweep {
		p := peer{name: fmt.Sprint("hnswlib, ef ", ef), build: build, heap: heap, file: file, isForeign: true}
		var found []driverAnswer
		if p.round, err = b.medianRound(ctx, func() (round, error) { return d.search(ef, &found) }); err != nil {
			return nil, err
		}
		if p.answers, err = b.checkDriver(found, v); err != nil {
			return nil, err
		}
		p.recall = b.embeddedRecall(p.answers, truth, v)
		if sweep = append(sweep, p); p.recall >= wantedRecall {
			break
		}
	}
	return sweep, nil
}

// choose returns the setting with the best recall. If that falls short of
// wantedRecall, it may have cost far more than it gained, and flatter lcotdb; the
// first setting with nearly that recall is then returned too.
func choose(sweep []peer) []peer {
	best := slices.MaxFunc(sweep, func(a, b peer) int { return cmp.Compare(a.recall, b.recall) })
	nearly := sweep[slices.IndexFunc(sweep, func(p peer) bool { return p.recall >= wantedRecall*best.recall })]
	if best.recall >= wantedRecall || nearly.name == best.name {
		return []peer{best}
	}
	return []peer{best, nearly}
}

// discard removes a file before it is written back during a timing, and returns its size.
func discard(path string) (int64, error) {
	size, err := fileSize(path)
	return size, cmp.Or(err, os.Remove(path))
}

func (b *bench) driverCommand(ctx context.Context, v vectors) (*exec.Cmd, error) {
	if compile(ctx, "#include <hnswlib/hnswlib.h>", "-E", "-o", os.DevNull) != nil {
		return nil, cmp.Or(ctx.Err(), errNoHNSW)
	}
	program, records, queries := b.path("driver"), b.path("records.u16"), b.path("queries.u16")
	var encoded []byte
	for _, vector := range b.embedded {
		encoded = appendVector(encoded, vector)
	}
	err := errors.Join(
		os.WriteFile(records, v.data, 0o600),
		os.WriteFile(queries, encoded, 0o600),
		compile(ctx, driverSource, "-O3", "-march=native", "-DNDEBUG", "-pthread", fmt.Sprint("-DWIDTH=", v.space.Width()), "-o", program),
	)
	cmd := exec.CommandContext(ctx, program, records, queries, b.path("hnsw.index"), strconv.Itoa(k), strconv.Itoa(threads))
	cmd.Stderr = os.Stderr
	return cmd, err
}

func compile(ctx context.Context, source string, flags ...string) error {
	cmd := exec.CommandContext(ctx, cmp.Or(os.Getenv("CXX"), "c++"), append(flags, "-std=c++17", "-x", "c++", "-")...)
	cmd.Stdin = strings.NewReader(source)
	return runQuietly(cmd)
}

// runQuietly runs a command, and shows its standard error only if it fails.
func runQuietly(cmd *exec.Cmd) error {
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	if err := cmd.Run(); err != nil {
		return fmt.Errorf("%s: %w\n%s", cmd.Args[0], err, &stderr)
	}
	return nil
}

func (d driver) search(ef int, found *[]driverAnswer) (r round, err error) {
	if _, err := fmt.Fprintln(d.requests, ef); err != nil {
		return r, err
	}
	err = d.replies.Decode(found)
	for _, a := range *found {
		r.times = append(r.times, a.Nanoseconds)
	}
	return r, err
}

// checkDriver makes sure that the driver's kernel gives the distances that ours does.
func (b *bench) checkDriver(found []driverAnswer, v vectors) ([]answer, error) {
	answers := make([]answer, len(found))
	for i, a := range found {
		for j, row := range a.Rows {
			if want := float32(v.squared(b.embedded[i], row)); a.Squares[j] != want {
				return nil, fmt.Errorf("hnswlib's driver puts row %d at %g squared steps from query %d, and not %g", row, a.Squares[j], i, want)
			}
			answers[i] = append(answers[i], neighbour{row: row})
		}
	}
	return answers, nil
}
