package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
)

// arguments checks positional arguments against their names in the usage
// line. The last may be "NAME..." (one or more) or "[NAME...]" (any number).
func arguments(names ...string) cobra.PositionalArgs {
	last := names[len(names)-1]
	required := len(names)
	if strings.HasPrefix(last, "[") {
		required--
	}
	return func(cmd *cobra.Command, args []string) error {
		takes := cmd.Name() + " takes " + strings.Join(names, " ")
		switch {
		case len(args) < required:
			return fmt.Errorf("missing %s: %s", strings.TrimSuffix(names[len(args)], "..."), takes)
		case len(args) > len(names) && !strings.Contains(last, "..."):
			return fmt.Errorf("unexpected argument %q: %s", args[len(names)], takes)
		}
		return nil
	}
}

// unitFlag is the value of --unit.
type unitFlag lcot.Unit

func (u *unitFlag) Type() string { return "UNIT" }

func (u *unitFlag) String() string {
	if *u == 0 {
		return ""
	}
	return lcot.Unit(*u).String()
}

func (u *unitFlag) Set(text string) error {
	unit, err := lcot.ParseUnit(text)
	*u = unitFlag(unit)
	return err
}

// parseFilters parses the expressions of --where, all of which must hold.
func parseFilters(exprs []string) ([]query.Filter, error) {
	filters := make([]query.Filter, len(exprs))
	for i, expr := range exprs {
		filter, err := query.Parse(expr)
		if err != nil {
			return nil, usagef("--where: %w", err)
		}
		filters[i] = filter
	}
	return filters, nil
}
