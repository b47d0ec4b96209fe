package input

import (
	"math"

	"github.com/lcotdb/lcotdb/lcot"
)

// counted gives a measure its number of observations, unless that is unknown.
func counted(m lcot.Measure, observations float64) lcot.Measure {
	if observations <= math.MaxInt32 { // which NaN is not
		return m.WithObservations(int(observations))
	}
	return m
}

// HasEnough reports whether a record made of these measures reaches
// Options.MinCount, and counts it in the report if not. A measure that does not
// know its observations is taken for a table of counts if its weights are whole,
// and otherwise passes, with a warning.
func (r *Reader) HasEnough(parts ...lcot.Measure) bool {
	if r.opts.MinCount == 0 {
		return true
	}
	count := 0.0
	for _, m := range parts {
		count += float64(m.Observations())
		for i := 0; i < m.Len() && m.Observations() == 0; i++ {
			if count += m.Weight(i); count != math.Trunc(count) {
				r.Report.warnf("--min-count", "some records hold proportions and not counts, so their observations are unknown, and they were kept")
				return true
			}
		}
	}
	if count < float64(r.opts.MinCount) {
		r.Report.TooFew++
		return false
	}
	return true
}
