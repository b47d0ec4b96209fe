package main

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// makeWindDB is the command that the examples' wind.db comes from.
const makeWindDB = "lcotdb ingest wind.db winds.csv --id station,date:month --angle direction --where 'speed>0'"

func allCommands() []*cobra.Command {
	root := newRootCommand(&app{})
	return append(root.Commands(), root)
}

// TestHelpExamples runs each command's examples beside the sample files.
func TestHelpExamples(t *testing.T) {
	dir := t.TempDir()
	for _, cmd := range allCommands() {
		if !strings.Contains(cmd.Example, cmd.CommandPath()+" ") {
			t.Errorf("%s has no example", cmd.CommandPath())
		}
		script := "exec " + makeWindDB + "\n"
		for line := range strings.Lines(cmd.Example + "\n") {
			if strings.HasPrefix(line, "  lcotdb ") && !strings.Contains(line, "://") {
				script += "exec" + line
			}
		}
		if err := os.WriteFile(filepath.Join(dir, cmd.Name()+".txtar"), []byte(script), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	params := scriptParams(dir)
	params.Setup = func(env *testscript.Env) error { return os.CopyFS(env.WorkDir, os.DirFS(samples)) }
	testscript.Run(t, params)
}

func TestEveryFlagIsInTheManual(t *testing.T) {
	pages, err := filepath.Glob(filepath.Join("..", "..", "docs", "*.md"))
	if err != nil {
		t.Fatal(err)
	}
	var manual []byte
	for _, page := range pages {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		manual = append(manual, text...)
	}
	for _, cmd := range allCommands() {
		cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) {
			name := "--" + flag.Name
			if flag.Name == flag.Shorthand {
				name = "-" + flag.Name
			}
			if !bytes.Contains(manual, []byte(name)) {
				t.Errorf("docs never mention %s %s", cmd.CommandPath(), name)
			}
		})
	}
}
