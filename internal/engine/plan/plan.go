// Package plan is the form in which search options and filters reach the code
// that runs them: package query for a file, and store/clickhouse for a cluster.
package plan

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/store"
)

// A Plan is a search's k and options.
type Plan struct {
	K           int
	Offset      int        // how many hits to skip before those K
	Radius      lcot.Angle // inclusive, and widened to cover rounding; infinite when there is none
	Filter      Filter
	Metric      lcot.Metric
	Exact       bool // the metric needs the records' measures
	AnyRotation bool
	Ratio       float64 // counts only with HasRatio
	HasRatio    bool
	Checks      int // 0 for an exact answer

	otherMetric lcot.Metric // one that a later option contradicted

	// Snapshot, unless nil, is searched in place of the latest one. Whoever sets it
	// keeps it pinned until the search returns.
	Snapshot *store.Snapshot
}

// SetMetric chooses the metric. Fill refuses a plan that was given two.
func (p *Plan) SetMetric(metric lcot.Metric) {
	if p.Metric != "" && p.Metric != metric {
		p.otherMetric = p.Metric
	}
	p.Metric = metric
}

// On returns the option that searches a pinned snapshot.
func On(snapshot *store.Snapshot) func(*Plan) { return func(p *Plan) { p.Snapshot = snapshot } }

// New applies options to a search for the k nearest, and checks the result.
func New[Option ~func(*Plan)](k int, options []Option) (Plan, error) {
	var p Plan
	err := Fill(&p, k, options)
	return p, err
}

// Fill is New for a Plan that the caller reuses.
func Fill[Option ~func(*Plan)](p *Plan, k int, options []Option) error {
	*p = Plan{K: k, Radius: lcot.Angle(math.Inf(1))}
	for _, option := range options {
		if option != nil {
			option(p)
		}
	}
	p.Metric = cmp.Or(p.Metric, lcot.MetricEmbedding)
	p.Exact = p.Metric == lcot.MetricLCOT || p.Metric == lcot.MetricCOT
	switch {
	case !p.Exact && p.Metric != lcot.MetricEmbedding:
		return fmt.Errorf("unknown metric %q: use embedding, lcot or cot", p.Metric)
	case p.otherMetric != "":
		return fmt.Errorf("a search ranks by one metric, and was given both %s and %s", p.otherMetric, p.Metric)
	case p.Checks < 0:
		return fmt.Errorf("the number of checks is %d; it cannot be negative", p.Checks)
	case p.Checks > 0 && (p.Exact || p.AnyRotation):
		return fmt.Errorf("%w: a limit on checks goes only with the default metric, at one rotation; leave one of them out", errors.ErrUnsupported)
	case k < 0:
		return fmt.Errorf("k is %d; it cannot be negative", k)
	case p.Offset < 0:
		return fmt.Errorf("the offset is %d; it cannot be negative", p.Offset)
	case p.Radius < 0 || math.IsNaN(float64(p.Radius)):
		return errors.New("the radius must be zero or more")
	case p.HasRatio && (p.Ratio <= 0 || p.Ratio > 1 || math.IsNaN(p.Ratio)):
		return fmt.Errorf("the ratio is %g; it must be above 0 and at most 1, such as 0.8", p.Ratio)
	}
	p.Radius = p.inclusive(p.Radius)
	return p.Filter.Validate()
}

// Sought returns the k and radius to search with. A ratio test needs the two
// nearest records, wherever they are.
func (p *Plan) Sought() (k int, radius lcot.Angle) {
	if p.HasRatio {
		return 2, lcot.Angle(math.Inf(1))
	}
	return p.K + min(p.Offset, math.MaxInt-p.K), p.Radius
}

// Page drops what the offset skips from a ranking that has had its ratio test.
func Page[T any](p *Plan, ranking []T) []T { return ranking[min(p.Offset, len(ranking)):] }

// KeepsBest applies the ratio test to the two least distances of a search that
// ignored the radius. If there is no second hit, the best one passes.
func (p *Plan) KeepsBest(best, second lcot.Angle, hasSecond bool) bool {
	return p.K > 0 && (!hasSecond || float64(best) < p.Ratio*float64(second))
}
