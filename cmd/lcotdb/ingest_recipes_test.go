package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestRecipes runs the manual's recipes, which must draw no warning.
func TestRecipes(t *testing.T) {
	page, err := os.ReadFile(filepath.Join("..", "..", "docs", "recipes.md"))
	if err != nil {
		t.Fatal(err)
	}
	var script strings.Builder
	for line := range strings.Lines(string(page)) {
		if command, file, redirects := strings.Cut(strings.TrimSpace(line), " > "); strings.HasPrefix(line, "lcotdb ") {
			script.WriteString("exec " + command + "\n! stderr warning\n")
			if redirects {
				script.WriteString("cp stdout " + file + "\n")
			}
		}
	}
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "recipes.txtar"), []byte(script.String()+"exists edited.csv\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	params := scriptParams(dir)
	params.Setup = func(env *testscript.Env) error { return os.CopyFS(env.WorkDir, os.DirFS(samples)) }
	testscript.Run(t, params)
}
