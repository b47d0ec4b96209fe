package api

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
)

// DefaultK is the number of hits of a search that has neither a k nor a radius.
const DefaultK = 10

// Metrics are the values of Search.Metric, with the default first.
var Metrics = []string{string(lcot.MetricEmbedding), string(lcot.MetricLCOT), string(lcot.MetricCOT)}

// A Search is what is asked for every query. An option that was not given is zero.
type Search struct {
	K           *int     `json:"k,omitempty"`
	Offset      int      `json:"offset,omitempty"`
	Radius      *float64 `json:"radius,omitempty"`
	Where       []string `json:"where,omitempty"`
	Metric      string   `json:"metric,omitempty"`
	Exact       bool     `json:"exact,omitempty"`
	AnyRotation bool     `json:"any-rotation,omitempty"`
	Ratio       *float64 `json:"ratio,omitempty"`
	Checks      *int     `json:"checks,omitempty"`
}

// A Spelling writes an option's name for a message, as a flag or as a key.
type Spelling func(option string) string

// Validate reports an option that is out of range, or does not go with another.
func (s Search) Validate(name Spelling) error {
	metric := s.metric()
	switch {
	case !slices.Contains(Metrics, string(metric)):
		return fmt.Errorf("%s must be one of %s, not %.40q", name("metric"), strings.Join(Metrics, ", "), s.Metric)
	case s.Exact && metric != lcot.MetricLCOT:
		return fmt.Errorf("%s means %[2]s lcot, so it cannot go with %[2]s %s; leave one out", name("exact"), name("metric"), metric)
	case s.K != nil && *s.K < 1:
		return fmt.Errorf("%s must be at least 1, not %d", name("k"), *s.K)
	case s.Offset < 0:
		return fmt.Errorf("%s must be zero or more, not %d", name("offset"), s.Offset)
	case s.Checks != nil && *s.Checks < 1:
		return fmt.Errorf("%s must be at least 1, not %d; leave it out for an exact search", name("checks"), *s.Checks)
	case s.Checks != nil && (s.AnyRotation || metric != lcot.MetricEmbedding):
		return fmt.Errorf("%s goes only with the default metric, and not with %s", name("checks"), name("any-rotation"))
	case s.Radius != nil && (*s.Radius < 0 || math.IsNaN(*s.Radius)):
		return fmt.Errorf("%s must be zero or more, not %g", name("radius"), *s.Radius)
	case s.Ratio != nil && (*s.Ratio <= 0 || *s.Ratio > 1 || math.IsNaN(*s.Ratio)):
		return fmt.Errorf("%s must be above 0 and at most 1, such as 0.8, not %g", name("ratio"), *s.Ratio)
	}
	return nil
}

func (s Search) metric() lcot.Metric {
	if s.Exact && s.Metric == "" {
		return lcot.MetricLCOT
	}
	return cmp.Or(lcot.Metric(strings.ToLower(s.Metric)), lcot.MetricEmbedding)
}

// Limit returns the k to search with, which is lcotdb.All for a radius alone.
func (s Search) Limit() int {
	switch {
	case s.K != nil:
		return *s.K
	case s.Radius != nil:
		return lcotdb.All
	}
	return DefaultK
}

// Options returns a valid search in the library's terms. The radius is in unit,
// and filters are parsed from s.Where.
func (s Search) Options(unit lcot.Unit, filters []query.Filter) []query.Option {
	options := []query.Option{query.Metric(s.metric()), query.Offset(s.Offset)}
	for _, filter := range filters {
		options = append(options, query.Where(filter))
	}
	if s.Radius != nil {
		options = append(options, query.Radius(unit.Angle(*s.Radius)))
	}
	if s.AnyRotation {
		options = append(options, query.AnyRotation())
	}
	if s.Ratio != nil {
		options = append(options, query.Ratio(*s.Ratio))
	}
	if s.Checks != nil {
		options = append(options, query.Checks(*s.Checks))
	}
	return options
}

// TypedName names the i-th of count queries that were typed as an option's value.
func TypedName(option string, i, count int) string {
	if count == 1 {
		return option
	}
	return fmt.Sprintf("%s/%d", option, i+1)
}
