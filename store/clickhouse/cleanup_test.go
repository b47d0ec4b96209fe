//go:build clickhouse

package clickhouse

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lcotdb/lcotdb/internal/testkit/dbtest"
)

func TestAPushTooLargeToDropIsLeftWithItsCure(t *testing.T) {
	shard := cluster.Shards[0]
	table, small := via(t, shard.Address, newTable(t)), bumpFile(t, 2, 10)
	mustPush(t, table, "a", bumpFile(t, 1, 2000))

	data := dbtest.Must(shard.Query(t.Context(), "SELECT data_path FROM system.databases WHERE name = 'lcot'"))
	overrides := filepath.Join(data[:strings.LastIndex(data, "/data/data/")], "config.d")
	dbtest.Check(t, os.MkdirAll(overrides, 0o700))
	setLimit := func(bytes string) {
		config := "<yandex><max_partition_size_to_drop>" + bytes + "</max_partition_size_to_drop></yandex>"
		dbtest.Check(t, os.WriteFile(filepath.Join(overrides, "drop.xml"), []byte(config), 0o600))
		shard.Stop()
		dbtest.Check(t, shard.Start())
		table = via(t, shard.Address, table) // without the connections to the stopped server
	}
	setLimit("50000")
	for range 2 {
		summary, err := table.Push(t.Context(), "a", small)
		if err != nil || summary.Leftover == nil || !strings.Contains(summary.Leftover.Error(), "raise max_partition_size_to_drop") {
			t.Errorf("got %+v, %v", summary, err)
		}
		wantRows(t, table, 2010) // the large push does not keep later ones from being deleted
	}
	setLimit("0")
	wantSame(t, table, small, probe, 20)
	mustPush(t, table, "a", small)
	wantRows(t, table, 10)
}
