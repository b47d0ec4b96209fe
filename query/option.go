package query

import (
	"github.com/lcotdb/lcotdb/internal/engine/plan"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/record"
)

// A Hit is one result of a search. It belongs to the caller.
type Hit struct {
	ID       string
	Distance lcot.Angle
	Rotation lcot.Angle  // by which the query was rotated to fit; zero without AnyRotation
	Meta     record.Meta // nil when the record has none
}

// An Option changes what a search returns. Options can be reused, and shared
// between goroutines.
type Option func(*plan.Plan)

// Where keeps the records that pass filter. It applies during the search, so k
// hits come back whenever k records pass. Several Where options must all hold.
func Where(filter Filter) Option {
	return func(p *plan.Plan) {
		if p.Filter.IsZero() {
			p.Filter = filter.tree
		} else {
			p.Filter = And(Filter{p.Filter}, filter).tree
		}
	}
}

// Radius keeps the hits at a distance of at most radius. A record that lies on the
// radius is kept even if rounding puts its reported distance just beyond. For the
// default metric that is assured between single directions, whose embeddings lose
// nothing but rounding.
func Radius(radius lcot.Angle) Option {
	return func(p *plan.Plan) { p.Radius = min(p.Radius, radius) }
}

// Offset skips the first n hits, so that k hits at the offsets 0, k, 2k and so on are
// the pages of one list. They join up exactly, ties included, unless a write comes
// between them (search a Snapshot to rule that out) or [Checks] makes them approximate.
// A page costs as much as a search for n+k hits. [Ratio] leaves one hit at most, and
// so no second page.
func Offset(n int) Option {
	return func(p *plan.Plan) { p.Offset = n }
}

// Metric chooses the distance to rank by. Under each, the answer is that of
// measuring every record.
//
//   - [lcot.MetricEmbedding], the default, compares the stored vectors.
//   - [lcot.MetricLCOT] integrates the continuous LCOT between the measures.
//   - [lcot.MetricCOT] solves circular optimal transport between them, for p = 2.
//
// The last two read the records that their vectors cannot rule out. For COT under a
// reference that is not uniform, that is all of them. Multi-cell databases refuse
// both, and a search refuses two different metrics.
func Metric(metric lcot.Metric) Option {
	return func(p *plan.Plan) { p.SetMetric(metric) }
}

// Exact is Metric([lcot.MetricLCOT]).
func Exact() Option { return Metric(lcot.MetricLCOT) }

// AnyRotation matches shapes whatever their direction. A record's distance is its
// least over all rotations of the query, and Hit.Rotation is the smallest rotation
// that gives it. LCOT and COT then agree. Databases with several cells, or with a
// reference that is not uniform, refuse it.
func AnyRotation() Option {
	return func(p *plan.Plan) { p.AnyRotation = true }
}

// Checks makes a search approximate, and quicker: it stops after considering about n
// records that pass the filter, the likeliest first. The hits have their true
// distances, and there are still k of them, but nearer records may have been missed.
// The same file and query give the same hits. Zero, the default, is an exact search.
//
// It goes with the default metric only, and not with AnyRotation. A cluster ignores it.
func Checks(n int) Option {
	return func(p *plan.Plan) { p.Checks = n }
}

// Ratio applies Lowe's ratio test: the search returns its best hit alone, and
// only when that is nearer than ratio times the second best, or is the only one.
// The second best counts even when it lies outside the radius.
func Ratio(ratio float64) Option {
	return func(p *plan.Plan) { p.Ratio, p.HasRatio = ratio, true }
}
