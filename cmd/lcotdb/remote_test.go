//go:build clickhouse

package main

import (
	"path/filepath"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/lcotdb/lcotdb/internal/testkit/shards"
)

func TestRemote(t *testing.T) {
	cluster, err := shards.Start()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { cluster.Close() })
	params := scriptParams(filepath.Join("testdata", "remote"))
	setup := params.Setup
	params.Setup = func(env *testscript.Env) error {
		env.Setenv("CLICKHOUSE_PASSWORD", cluster.Password)
		env.Setenv("ALL", cluster.URL("roses"))
		env.Setenv("ONE", "clickhouse://"+cluster.Shards[0].Address+"/lcot/roses")
		return setup(env)
	}
	params.Cmds["stop-shard"] = func(*testscript.TestScript, bool, []string) { cluster.Shards[1].Stop() }
	testscript.Run(t, params)
}
