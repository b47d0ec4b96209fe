package main

import (
	"context"
	"fmt"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/query"
)

// checksPeers measures approximate searches at the fewest checks that reach each recall
// of -recall, just as hnswlib gets the least ef.
func (b *bench) checksPeers(ctx context.Context, db *lcotdb.DB, v vectors, truth []answer) (peers []peer, err error) {
	checksPerEffort := b.size()/maxEffort + 1 // so that the greatest effort is exact
	for _, wanted := range b.recalls {
		effort, reached, err := leastEffort(wanted, func(effort int) (float64, error) {
			hits, err := db.NearestBatch(ctx, b.measures, k, query.Checks(effort*checksPerEffort))
			if err != nil {
				return 0, err
			}
			return b.embeddedRecall(answersOf(hits), truth, v), nil
		})
		if err != nil {
			return nil, err
		}
		checks := query.Checks(effort * checksPerEffort)
		p := peer{name: fmt.Sprint("lcotdb, checks ", effort*checksPerEffort), recall: reached, wanted: wanted}
		if isRepeat(peers, p) {
			continue
		}
		if p.round, _, err = b.timeNearest(ctx, db, nil, checks); err != nil {
			return nil, err
		}
		peers = append(peers, p)
	}
	return peers, nil
}
