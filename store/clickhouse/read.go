package clickhouse

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"golang.org/x/sync/errgroup"
)

// errIncomplete means that a statement did not find the rows that the catalog
// promised: either a push has replaced them since, or they are lost.
var errIncomplete = errors.New("the table changed while it was read; try again")

// retry runs step again while pushes take away what it was reading.
func retry(step func() error) error {
	const attempts = 10
	for range attempts {
		if err := step(); !errors.Is(err, errIncomplete) {
			return err
		}
	}
	return fmt.Errorf("pushes replaced a source during each of %d attempts to read it; try again", attempts)
}

// read runs use on the current view. The view of the last call is usually still
// current, so use starts on that one while the catalog is checked.
func read[T any](ctx context.Context, t *Table, use func(*view) (T, error)) (T, error) {
	var none T
	last := t.view.Load()
	if last == nil {
		return readAfresh(ctx, t, use)
	}
	var current *view
	var check errgroup.Group
	check.Go(func() (err error) {
		current, err = t.confirmView(ctx, last)
		return err
	})
	result, err := use(last)
	switch checkErr := check.Wait(); {
	case checkErr != nil && !errors.Is(checkErr, errIncomplete):
		return none, checkErr
	case current != last || errors.Is(err, errIncomplete):
		return readAfresh(ctx, t, use)
	case err != nil:
		return none, err
	}
	return result, nil
}

// readAfresh reads the catalog first. If use finds rows missing, it runs again on
// a newer view; when there is none, the rows are lost.
func readAfresh[T any](ctx context.Context, t *Table, use func(*view) (T, error)) (T, error) {
	var result T
	var tried *view
	err := retry(func() error {
		v, err := t.currentView(ctx)
		if err != nil {
			return err
		}
		if v == tried {
			return cmp.Or(t.countRows(ctx, v.entries()),
				errors.New("the cluster searched only part of its rows; look for a replica that lags, or for a limit in the user's profile"))
		}
		tried = v
		result, err = use(v)
		return err
	})
	if err != nil {
		var none T
		return none, err
	}
	return result, nil
}
