//go:build unix

package main

import (
	"bufio"
	"bytes"
	"context"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/testkit/dbtest"
)

// startLcotdb prepares the program in dir. A hang ends in a kill, and so fails.
func startLcotdb(t *testing.T, dir string, args ...string) (*exec.Cmd, *bytes.Buffer) {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	t.Cleanup(cancel)
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, "lcotdb", args...)
	cmd.Dir, cmd.Stderr = dir, &stderr
	return cmd, &stderr
}

func TestClosedPipeIsQuiet(t *testing.T) {
	dir := t.TempDir()
	writeDB(t, filepath.Join(dir, "db"), randomHistograms(t, 1, 50))
	for _, line := range []string{
		"export db", "export db -o csv", "export db -o table", "get db r1", "info db", "distance db -o json",
		"cluster db -k 2", "query db --id r1 --plot hits.svg", "--help", "--version", "completion bash",
	} {
		reader, writer, err := os.Pipe()
		if err != nil {
			t.Fatal(err)
		}
		reader.Close()
		cmd, stderr := startLcotdb(t, dir, strings.Fields(line)...)
		cmd.Stdout = writer
		if err := cmd.Run(); err != nil || stderr.Len() > 0 {
			t.Errorf("lcotdb %s: %v, with the message %q", line, err, stderr)
		}
		writer.Close()
	}
	if _, err := os.Stat(filepath.Join(dir, "hits.svg")); err != nil {
		t.Errorf("closing the pipe cancelled the picture: %v", err)
	}
}

func TestFullOutputFails(t *testing.T) {
	full, err := os.OpenFile("/dev/full", os.O_WRONLY, 0)
	if err != nil {
		t.Skip(err)
	}
	defer full.Close()
	dir := t.TempDir()
	writeDB(t, filepath.Join(dir, "db"), randomHistograms(t, 1, 5))
	for _, line := range []string{"export db", "info db", "query db --id r1 -o json", "mds db", "distance db -o json"} {
		cmd, stderr := startLcotdb(t, dir, strings.Fields(line)...)
		cmd.Stdout = full
		if err := cmd.Run(); cmd.ProcessState.ExitCode() != exitFailure || !strings.Contains(stderr.String(), "no space") {
			t.Errorf("lcotdb %s: %v, with the message %q", line, err, stderr)
		}
	}
}

// The query is stopped while it waits for a pipe that stays open and silent.
func TestSignalsInterruptCleanly(t *testing.T) {
	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		dir := t.TempDir()
		writeDB(t, filepath.Join(dir, "db"), randomHistograms(t, 1, 50))
		cmd, stderr := startLcotdb(t, dir, "query", "db", "--from", "-", "-o", "json", "--plot", "hits.svg")
		stdin, err := cmd.StdinPipe()
		if err != nil {
			t.Fatal(err)
		}
		stdout, err := cmd.StdoutPipe()
		if err != nil {
			t.Fatal(err)
		}
		if err := cmd.Start(); err != nil {
			t.Fatal(err)
		}
		go func() { _, _ = stdin.Write(bytes.Repeat([]byte(`{"id":"q","bins":[1,2,3]}`+"\n"), 20_000)) }()
		// A first hit shows that the signal handler is in place.
		hits := bufio.NewScanner(stdout)
		hits.Scan()
		if err := cmd.Process.Signal(signal); err != nil {
			t.Fatal(err)
		}
		for hits.Scan() {
			if !strings.HasSuffix(hits.Text(), "}}") {
				t.Fatalf("%v: the output has a broken line: %s", signal, hits.Text())
			}
		}
		if err := cmd.Wait(); cmd.ProcessState.ExitCode() != exitFailure || stderr.String() != "lcotdb: interrupted\n" {
			t.Errorf("%v: %v, with the message %q", signal, err, stderr)
		}
		if files, _ := os.ReadDir(dir); len(files) != 1 {
			t.Errorf("%v: left %v, want only the database", signal, files)
		}
	}
}

func TestInterruptEndsAWait(t *testing.T) {
	path := filepath.Join(t.TempDir(), "db")
	writeDB(t, path, randomHistograms(t, 1, 3))
	dbtest.Open(t, path, &lcotdb.Options{ReadOnly: true})
	unread, stalled := io.Pipe()
	defer unread.Close()
	for _, args := range [][]string{{"info", path}, {"compact", path, "--lock-wait", "1h"}} {
		ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
		var stderr bytes.Buffer
		if status := run(ctx, args, nil, stalled, &stderr); status != exitFailure || stderr.String() != "lcotdb: interrupted\n" {
			t.Errorf("%v: status %d, with the message %q", args, status, &stderr)
		}
		cancel()
	}
}
