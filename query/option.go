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

// Radius keeps the hits at a distance of at most radius.
func Radius(radius lcot.Angle) Option {
	return func(p *plan.Plan) { p.Radius = min(p.Radius, radius) }
}

// Exact ranks by the continuous LCOT between the stored measures, and not by
// the distance between their fixed-length embeddings. The answer is the true
// one: every record that the embeddings' residuals cannot rule out is
// integrated. Multi-cell databases refuse it.
func Exact() Option {
	return func(p *plan.Plan) { p.Exact = true }
}

// AnyRotation matches shapes whatever their direction. A record's distance is
// its least over as many equal turns of the query as there are coordinates, and
// Hit.Rotation is the smallest turn that reaches it. Databases with several
// cells, or with a reference that is not uniform, refuse it.
func AnyRotation() Option {
	return func(p *plan.Plan) { p.AnyRotation = true }
}

// Ratio applies Lowe's ratio test: the search returns its best hit alone, and
// only when that is nearer than ratio times the second best, or is the only one.
// The second best counts even when it lies outside the radius.
func Ratio(ratio float64) Option {
	return func(p *plan.Plan) { p.Ratio, p.HasRatio = ratio, true }
}
