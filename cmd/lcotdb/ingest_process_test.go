//go:build unix

package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

var raceTrials = flag.Int("race-trials", 8, "trials in TestRacingIngests")

// A failing ingest removes a database that it created. That must neither take
// another's records with it, nor make the other fail.
func TestRacingIngests(t *testing.T) {
	const good = `{"id":"good","bins":[1,2]}` + "\n"
	dir := t.TempDir()
	for name, text := range map[string]string{"good.jsonl": good, "bad.jsonl": `{"id":"bad","bins":[1,2]}` + "\n{broken\n"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	failed, lost := 0, 0
	for trial := range *raceTrials {
		db := filepath.Join(dir, fmt.Sprint(trial, ".db"))
		link := db + ".link"
		if err := os.Symlink(db, link); err != nil {
			t.Fatal(err)
		}
		var commands [3]*exec.Cmd
		var messages [3]fmt.Stringer
		for i := range commands {
			// The trials cover each order of starting, and each mix of the path and the link to it.
			job := (i + trial) % 3
			path, file := []string{db, link}[trial>>job&1], []string{"good.jsonl", "bad.jsonl", "bad.jsonl"}[job]
			commands[job], messages[job] = startLcotdb(t, dir, "ingest", path, file, "--lock-wait", "1m")
			if err := commands[job].Start(); err != nil {
				t.Fatal(err)
			}
		}
		for job, cmd := range commands {
			if err := cmd.Wait(); job == 0 && err != nil || job > 0 && !strings.Contains(messages[job].String(), "bad.jsonl: line 2") {
				failed++
				t.Errorf("trial %d, ingest %d: %v: %s", trial, job, err, messages[job])
			}
		}
		if _, stdout, stderr := runInProcess(t, "", "export", link, "-o", "json"); stdout != good {
			lost++
			t.Errorf("trial %d: the database holds %q%s", trial, stdout, stderr)
		}
	}
	t.Logf("%d trials: %d databases lost, %d ingests failed wrongly", *raceTrials, lost, failed)
}

func TestFailedIngestThroughALinkLeavesNoFile(t *testing.T) {
	dir := t.TempDir()
	db, link := filepath.Join(dir, "db"), filepath.Join(dir, "link")
	if err := os.Symlink(db, link); err != nil {
		t.Fatal(err)
	}
	status, _, _ := runInProcess(t, `{"bins":[1,2]}`+"\n{broken\n", "ingest", link, "-")
	if left, err := os.ReadDir(dir); status != exitFailure || err != nil || len(left) != 1 || left[0].Name() != "link" {
		t.Errorf("status %d; left %v, want only the link; %v", status, left, err)
	}
}

// The export is far larger than a pipe's buffer, so it holds its lock until ingest has read most of it.
func TestPipeFromTheSameDatabase(t *testing.T) {
	const rename = `lcotdb export db -o json | sed 's/"id":"r/"id":"copy/'`
	for name, line := range map[string]string{
		"standard input": rename + " | lcotdb ingest db - --lock-wait 0",
		"named pipe":     "mkfifo pipe; " + rename + " >pipe & lcotdb ingest db pipe --lock-wait 0 && wait && rm pipe",
		"two exports":    "(lcotdb export db -o json; " + rename + ") | lcotdb ingest db - --lock-wait 1h",
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			db := filepath.Join(dir, "db")
			writeDB(t, db, randomHistograms(t, 1, 3000))
			_, before, _ := runInProcess(t, "", "export", db, "-o", "json")
			if stderr, err := runShell(t, dir, line); err != nil {
				t.Fatalf("%v: %s", err, stderr)
			}
			_, after, _ := runInProcess(t, "", "export", db, "-o", "json")
			if want := before + strings.ReplaceAll(before, `"id":"r`, `"id":"copy`); !slices.Equal(slices.Sorted(strings.Lines(after)), slices.Sorted(strings.Lines(want))) {
				t.Errorf("the database does not hold each record and its copy, but %d records", strings.Count(after, "\n"))
			}
			if left, _ := os.ReadDir(dir); len(left) != 1 {
				t.Errorf("left %v, want only the database", left)
			}
		})
	}
}

func TestEndlessPipeIsRefusedAtItsBadRow(t *testing.T) {
	dir := t.TempDir()
	writeDB(t, filepath.Join(dir, "db"), randomHistograms(t, 1, 3))
	if stderr, err := runShell(t, dir, `yes '{"bins":[-1,2]}' | lcotdb ingest db -`); err == nil || !strings.Contains(stderr, "standard input: line 1") {
		t.Errorf("%v: %s", err, stderr)
	}
	if left, _ := os.ReadDir(dir); len(left) != 1 {
		t.Errorf("left %v, want only the database", left)
	}
}

// runShell runs a line in dir, which is its temporary folder too. A hang ends in a kill.
func runShell(t *testing.T, dir, line string) (stderr string, err error) {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, "sh", "-c", line)
	cmd.Dir, cmd.Env, cmd.WaitDelay = dir, append(os.Environ(), "TMPDIR="+dir), time.Second
	text, err := cmd.CombinedOutput()
	return string(text), err
}
