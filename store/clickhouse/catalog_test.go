package clickhouse

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestWhichEntriesCount(t *testing.T) {
	at := func(source, state string, counter uint64) entry {
		return entry{Source: Source{Name: source}, state: state, generation: counter << counterShift}
	}
	c := catalog{
		at("a", published, 1), at("a", begun, 2), at("a", published, 2), at("a", begun, 7),
		at("b", published, 3), at("b", dropped, 4),
		at("c", begun, 5), at("c", withdrawn, 5),
		at("d", begun, 6),
	}
	if got := c.live(); !slices.Equal(got, catalog{at("a", published, 2)}) {
		t.Errorf("live: %v", got)
	}
	got := slices.DeleteFunc(slices.Clone(c), func(e entry) bool { return !c.unfinished(e) })
	if !slices.Equal(got, catalog{at("a", begun, 7), at("d", begun, 6)}) {
		t.Errorf("unfinished: %v", got)
	}
	if next := c.nextGeneration(); next>>counterShift != 8 || next%(1<<partitionBits) != 0 {
		t.Errorf("the next generation is %#x", next)
	}
}

func TestTheManualGivesTheSchema(t *testing.T) {
	manual, err := os.ReadFile(filepath.Join("..", "..", "docs", "cluster.md"))
	if err != nil {
		t.Fatal(err)
	}
	for _, statement := range (address{database: "archive", table: "roses", cluster: "pair"}).schema() {
		if statement = strings.ReplaceAll(statement, "`", "") + ";"; !strings.Contains(string(manual), statement) {
			t.Errorf("docs/cluster.md lacks\n%s", statement)
		}
	}
}
