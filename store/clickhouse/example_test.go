package clickhouse_test

import (
	"context"
	"fmt"
	"log"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/store/clickhouse"
)

func Example() {
	check := func(err error) {
		if err != nil {
			log.Panic(err)
		}
	}
	ctx := context.Background()
	db, err := lcotdb.Open("north.db", &lcotdb.Options{ReadOnly: true})
	check(err)
	defer db.Close()
	table, err := clickhouse.Open("clickhouse://localhost:8123/archive/roses", nil)
	check(err)
	defer table.Close()

	_, err = table.Push(ctx, "north", db)
	check(err)
	rose, err := lcot.Histogram([]float64{3, 0, 1, 8})
	check(err)
	hits, err := table.Nearest(ctx, rose, 10)
	check(err)
	for _, hit := range hits {
		fmt.Println(hit.Source, hit.ID, hit.Distance)
	}
}
