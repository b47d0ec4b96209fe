package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestReadme runs the README's commands, and expects the results that it shows.
func TestReadme(t *testing.T) {
	page, err := os.ReadFile(filepath.Join("..", "..", "README.md"))
	if err != nil {
		t.Fatal(err)
	}
	toScript := strings.NewReplacer("go run ./cmd/lcotdb", "exec lcotdb", "lcotdb", "exec lcotdb", "testdata/", "$SAMPLES/", " &&", "")
	blocks := regexp.MustCompile("(?s)```(?:sh|text)\n(.*?)```").FindAllStringSubmatch(string(page), -1)
	if len(blocks) != 3 {
		t.Fatalf("the README has %d blocks of commands or output, and this test knows 3", len(blocks))
	}
	query, shown, match := toScript.Replace(blocks[0][1]), blocks[1][1], toScript.Replace(blocks[2][1])
	script := query + "cmp stdout shown\n" + match + "stdout '^ +1 .*town.jpg'\nexists matches.png\n-- shown --\n" + shown
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "readme.txtar"), []byte(script), 0o600); err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, scriptParams(dir))
}
