package main

import (
	"encoding/json"
	"errors"
	"math"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// samples is the folder of made-up files that the manual's examples use.
var samples = filepath.Join("..", "..", "testdata")

// TestMain puts this binary on the PATH under the name lcotdb.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"lcotdb": main})
}

func TestScripts(t *testing.T) {
	testscript.Run(t, scriptParams(filepath.Join("testdata", "script")))
}

func scriptParams(dir string) testscript.Params {
	return testscript.Params{
		Dir:                 dir,
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			path, err := filepath.Abs(samples)
			env.Setenv("SAMPLES", path)
			env.Setenv("GORACE", "atexit_sleep_ms=0")
			return err
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"status": scriptStatus,
			"near":   scriptNear,
			"lines":  scriptLines,
		},
	}
}

// scriptStatus is "status N PROGRAM ARG...", which wants that exit status.
func scriptStatus(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 2 {
		ts.Fatalf("usage: status N PROGRAM ARG...")
	}
	got := 0
	err := ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		got = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	// A panic also exits with 2.
	if strconv.Itoa(got) != args[0] || strings.Contains(ts.ReadFile("stderr"), "goroutine ") {
		ts.Fatalf("exit status %d, want %s and no panic", got, args[0])
	}
}

// scriptLines is "lines N", which wants so many lines of standard output.
func scriptLines(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) != 1 {
		ts.Fatalf("usage: lines N")
	}
	if got := strings.Count(ts.ReadFile("stdout"), "\n"); strconv.Itoa(got) != args[0] {
		ts.Fatalf("%d lines of output, want %s", got, args[0])
	}
}

// scriptNear is "near [LINE:]PATH WANT TOLERANCE". It checks a number in a JSON
// line of standard output, the first by default. A path is like distances.0.1.
func scriptNear(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) != 3 {
		ts.Fatalf("usage: near [LINE:]PATH WANT TOLERANCE")
	}
	number := func(text string) float64 {
		x, err := strconv.ParseFloat(text, 64)
		ts.Check(err)
		return x
	}
	line, path := 1, args[0]
	if before, after, found := strings.Cut(path, ":"); found {
		line, path = int(number(before)), after
	}
	lines := strings.Split(ts.ReadFile("stdout"), "\n")
	if line > len(lines) {
		ts.Fatalf("the output has no line %d", line)
	}
	var value any
	ts.Check(json.Unmarshal([]byte(lines[line-1]), &value))
	for step := range strings.SplitSeq(path, ".") {
		if list, ok := value.([]any); ok && int(number(step)) < len(list) {
			value = list[int(number(step))]
		} else {
			object, _ := value.(map[string]any)
			value = object[step]
		}
	}
	if got, ok := value.(float64); !ok || math.Abs(got-number(args[1])) > number(args[2]) {
		ts.Fatalf("%s is %v, want %s within %s", args[0], value, args[1], args[2])
	}
}
