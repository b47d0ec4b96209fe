package main

import (
	"context"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/lcotdb/lcotdb/internal/api"
	"github.com/lcotdb/lcotdb/internal/write/output"
	"github.com/lcotdb/lcotdb/internal/write/rose"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
)

type queryOptions struct {
	ids, hists, angles []string
	source             string
	from               []string
	input              inputFlags
	reading            *pflag.FlagSet // the flags of input

	asked  api.Search
	mutual bool

	picture pictureFlags
}

func newQueryCommand(app *app) *cobra.Command {
	var o queryOptions
	cmd := &cobra.Command{
		Use:   "query DB (--id ID | --hist LIST | --angles LIST | --from FILE)",
		Short: "Find the records most like a query",
		Long: `Find the records most like a stored record, a typed histogram, typed angles,
or each record in a file. DB is a file, or the URL of a server or a cluster.

Hits come in order of distance, then ID. A distance reads as an angle: the root
mean square rotation that carries one record's mass onto the other's.

  embedding  compares the stored vectors, which is fastest
  lcot       integrates the continuous LCOT, which the vectors approximate
  cot        solves circular optimal transport; best for separate peaks

Under each metric the answer is that of measuring every record, unless --checks
limits the search.`,
		Example: `  lcotdb query wind.db --id Harbor/7 -k 5
  lcotdb query wind.db --angles 350,10,25 --where 'month>=6' --exact
  lcotdb query wind.db --id Harbor/7 --metric cot
  lcotdb query wind.db --hist 3,0,1,8 --radius 45 -o json
  lcotdb query wind.db --id Ridge/1 --any-rotation -k 3 --plot hits.svg
  lcotdb query wind.db --from winds.csv --from-id station --angle direction --from-where 'speed>0' -k 1`,
		Args: arguments("DB"),
		RunE: func(cmd *cobra.Command, args []string) error { return o.run(cmd, app, args[0]) },
	}
	flags := cmd.Flags()
	flags.StringArrayVar(&o.ids, "id", nil, "search with the stored record `ID`, which is left out of its results; may repeat")
	flags.StringArrayVar(&o.hists, "hist", nil, "search with a histogram: a `LIST` of weights, such as 3,0,1,8; may repeat")
	flags.StringArrayVar(&o.angles, "angles", nil, "search with a `LIST` of angles, such as 350,10,25; may repeat")
	flags.StringArrayVar(&o.from, "from", nil, "search with every record in `FILE`, read as ingest would; may repeat")
	flags.StringVar(&o.source, "source", "", "with a cluster and --id, the `NAME` of the source that holds the record")
	o.asked.K = flags.IntP("k", "k", api.DefaultK, "find the `K` nearest; with --radius alone there is no limit")
	flags.IntVar(&o.asked.Offset, "offset", 0, "skip the first `N` hits of each query; rank goes on counting")
	o.asked.Radius = flags.Float64("radius", 0, "keep hits at a distance of at most `R`")
	registerWhere(cmd, &o.asked.Where)
	registerChoice(cmd, &o.asked.Metric, "metric", "the distance to rank by", api.Metrics...)
	flags.BoolVar(&o.asked.Exact, "exact", false, "the same as --metric lcot")
	flags.BoolVar(&o.asked.AnyRotation, "any-rotation", false, "match the shape at any rotation, and report that rotation")
	o.asked.Ratio = flags.Float64("ratio", 0, "keep the best hit alone, if it is nearer than `R` times the second")
	flags.BoolVar(&o.mutual, "mutual", false, "with --from, keep the best hit alone, if the query is also its nearest in the file")
	o.asked.Checks = flags.Int("checks", 0, "be approximate and quicker: consider only about `N` records, the likeliest first")
	o.picture.register(cmd, "plot", "draw the query beside its hits")
	o.reading = registerApart(cmd, "Flags for reading the query, as ingest has them:", o.input.registerForQuery)
	completeFlag(cmd, "id", app.completeIDs)
	for _, flag := range []string{"hist", "angles", "source", "k", "offset", "radius", "ratio", "checks"} {
		completeWords(cmd, flag)
	}
	return cmd
}

// onlyGiven drops the defaults that an option's absence differs from.
func onlyGiven(s api.Search, given func(flag string) bool) api.Search {
	s.K, s.Checks = keepIf(given("k"), s.K), keepIf(given("checks"), s.Checks)
	s.Radius, s.Ratio = keepIf(given("radius"), s.Radius), keepIf(given("ratio"), s.Ratio)
	s.Metric = keepIf(given("metric"), s.Metric)
	return s
}

func keepIf[T any](keep bool, value T) (kept T) {
	if keep {
		return value
	}
	return kept
}

func (o *queryOptions) validate(cmd *cobra.Command, isCluster bool) error {
	given := cmd.Flags().Changed
	kinds := 0
	for _, isGiven := range []bool{given("id") && !given("from"), given("hist"), given("angles"), given("from")} {
		if isGiven {
			kinds++
		}
	}
	switch unused := o.unusedFlag(given); {
	case kinds != 1:
		return usagef("give exactly one of --id, --hist, --angles and --from")
	case unused != "":
		return usagef("--%s says how to read a file, so it needs --from FILE", unused)
	case given("source") && (!isCluster || !given("id") || given("from")):
		return usagef("--source says whose record --id means, and so needs --id and a cluster URL")
	case given("plot") && isCluster:
		return usagef("--plot needs a database file: a cluster holds no measures to draw")
	case o.mutual && !given("from"):
		return usagef("--mutual compares the queries of a file with each other, so it needs --from FILE")
	case o.mutual && isCluster:
		return usagef("--mutual needs a database file: a cluster holds no measures to search back with")
	}
	if err := o.asked.Validate(flagName); err != nil {
		return usageError{err}
	}
	return o.picture.validate(cmd)
}

// unusedFlag returns a reading flag that was given and would do nothing, if any.
func (o *queryOptions) unusedFlag(given func(flag string) bool) (unused string) {
	isTyped := given("hist") || given("angles")
	o.reading.VisitAll(func(flag *pflag.Flag) {
		suitsTyped := slices.Contains([]string{"bins", "centered", "reverse-bins"}, flag.Name)
		if isUsed := given("from") || (isTyped && suitsTyped); flag.Changed && !isUsed {
			unused = flag.Name
		}
	})
	return unused
}

func (o *queryOptions) run(cmd *cobra.Command, app *app, name string) error {
	o.asked = onlyGiven(o.asked, cmd.Flags().Changed)
	if err := o.validate(cmd, isCluster(name)); err != nil {
		return err
	}
	filters, err := parseFilters(o.asked.Where)
	if err != nil {
		return err
	}
	ctx := cmd.Context()
	db, err := app.openSearcher(ctx, name, o.asked, o.mutual || app.format == output.Table || cmd.Flags().Changed("plot"))
	if err != nil {
		return err
	}
	defer db.Close()
	if err := app.warnOfFilters(ctx, db, filters); err != nil {
		return err
	}
	style, err := o.picture.style(app, db.Settings())
	if err != nil {
		return err
	}

	s := search{db: db, k: o.asked.Limit(), options: o.asked.Options(style.Unit, filters)}
	report := &hitReport{
		app: app, db: db, style: style, offset: o.asked.Offset,
		withQuery: len(o.from) > 0 || len(o.ids)+len(o.hists)+len(o.angles) > 1, withRotation: o.asked.AnyRotation, withSource: isCluster(name),
	}
	err = report.finish(o.answer(cmd, s, style, report.add))
	return o.picture.writeAfter(ctx, app, err, report.figure)
}

// A search is a database, and what is asked of it for every query.
type search struct {
	db      searcher
	k       int
	options []query.Option
}

// answer runs the queries that the flags name, and passes them on in order.
func (o *queryOptions) answer(cmd *cobra.Command, s search, style rose.Style, emit emitFunc) error {
	ctx, given, settings := cmd.Context(), cmd.Flags().Changed, s.db.Settings()
	switch {
	case given("from"):
		if given("id") {
			o.input.useIDColumns(strings.Join(o.ids, ","))
		}
		queries := o.input.records(cmd, settings, style.Unit, o.from...)
		if o.mutual {
			return s.mutually(ctx, style.Space, queries, o.input.origin, emit)
		}
		return s.stream(ctx, style.Space, queries, emit)
	case given("hist"):
		return s.typed(ctx, style.Space, "hist", o.hists, emit, func(list string) (lcot.Measure, error) {
			return o.input.typedHistogram(list, settings)
		})
	case given("angles"):
		return s.typed(ctx, style.Space, "angles", o.angles, emit, func(list string) (lcot.Measure, error) {
			return o.input.typedAngles(list, settings, style.Unit)
		})
	}
	return s.stored(ctx, o.ids, o.source, emit)
}

// typed answers measures from the command line. It names them after their flag,
// and numbers them if there are several.
func (s search) typed(ctx context.Context, space *lcot.Space, flag string, lists []string, emit emitFunc, parse func(string) (lcot.Measure, error)) (err error) {
	c := chunk{isLast: true}
	for i, list := range lists {
		measure, err := parse(list)
		if err != nil {
			return err
		}
		if err := space.Check(measure); err != nil {
			return usagef("--%s: %w", flag, err)
		}
		c.ids, c.measures = append(c.ids, api.TypedName(flag, i, len(lists))), append(c.measures, measure)
	}
	if c.answers, err = s.db.search(ctx, c.measures, s.k, s.options...); err != nil {
		return err
	}
	return emit(ctx, c)
}

func (s search) stored(ctx context.Context, ids []string, source string, emit emitFunc) (err error) {
	c := chunk{ids: ids, answers: make([]answer, len(ids)), isLast: true}
	for i, id := range ids {
		if c.answers[i], err = s.db.searchStored(ctx, id, source, s.k, s.options...); err != nil {
			return err
		}
	}
	return emit(ctx, c)
}
