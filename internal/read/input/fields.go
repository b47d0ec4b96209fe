package input

import (
	"github.com/lcotdb/lcotdb/internal/values/recordtext"
	"github.com/lcotdb/lcotdb/lcot"
)

// Measure makes a measure of a record's fields, as reading them from a file
// would. It is for records that come from elsewhere, and may change their bins.
func (r *Reader) Measure(fields *recordtext.Fields) (lcot.Measure, error) {
	return r.measureOf(fields, r.bareCodes())
}
