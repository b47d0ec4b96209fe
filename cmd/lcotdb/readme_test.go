package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestReadme runs the README's first command, and expects the output that it shows.
func TestReadme(t *testing.T) {
	page, err := os.ReadFile(filepath.Join("..", "..", "README.md"))
	if err != nil {
		t.Fatal(err)
	}
	block := func(language string) string {
		_, rest, _ := strings.Cut(string(page), "```"+language+"\n")
		contents, _, _ := strings.Cut(rest, "```")
		return contents
	}
	commands := strings.NewReplacer("go run ./cmd/lcotdb", "exec lcotdb", "testdata/", "$SAMPLES/", " &&", "").Replace(block("sh"))
	dir := t.TempDir()
	script := commands + "cmp stdout shown\n-- shown --\n" + block("text")
	if err := os.WriteFile(filepath.Join(dir, "readme.txtar"), []byte(script), 0o600); err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, scriptParams(dir))
}
