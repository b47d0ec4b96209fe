package input

import (
	"fmt"
	"slices"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
)

var holdsAngles = scalar.Pattern(`^(wind)?(angle|dir|direction|bearing|azimuth|heading|time|hour)s?$`)

// listBins returns a column for each bin if a Parquet file keeps its bins in a
// list, and otherwise nil. The list is the one that --bin-columns names, or else
// the only thing in the file that could be bins.
func (r *Reader) listBins(s *sheet) ([]int, error) {
	lists := slices.DeleteFunc(s.Lists(), s.isNaming)
	if len(lists) == 0 || len(r.opts.BinColumns) > 1 {
		return nil, nil
	}
	list := lists[0]
	if len(r.opts.BinColumns) == 1 {
		named, err := s.span(r.opts.BinColumns[0])
		if err != nil || len(named) != 1 || !slices.Contains(lists, named[0]) {
			return nil, nil //nolint:nilerr // givenBins reports it
		}
		list = named[0]
	} else if err := s.checkOnlyList(lists); err != nil {
		return nil, err
	}
	s.columnAt(list) // so that it is not reported as left out
	return s.SplitList(list)
}

func (s *sheet) checkOnlyList(lists []int) error {
	if slices.ContainsFunc(lists, func(list int) bool { return holdsAngles().MatchString(scalar.Fold(s.Names[list])) }) {
		return fmt.Errorf("the lists in %s may be observations and not bins; write one observation a row, as pandas does with explode, and use --angle; "+
			"if a list holds bins, name it with --bin-columns", s.labels(lists))
	}
	rivals := lists
	all := make([]int, len(s.Names))
	for index := range all {
		all[index] = index
	}
	if families := labelFamilies(s.Names, all); len(families) > 0 && len(families[0]) >= 4 {
		rivals = append(rivals, columnsOf(families[0])...)
	}
	if len(rivals) > 1 {
		return fmt.Errorf("the columns %s could each hold bins; name one list, or FIRST..LAST, with --bin-columns", s.labels(rivals))
	}
	return nil
}
