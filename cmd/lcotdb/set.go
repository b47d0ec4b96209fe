package main

import (
	"context"
	"encoding/json"
	"iter"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/query"
)

type setOptions struct {
	selection
	meta, unset []string
}

func newSetCommand(app *app) *cobra.Command {
	var o setOptions
	cmd := &cobra.Command{
		Use:   "set DB (ID... | --where EXPR)",
		Short: "Change records' metadata",
		Long: `Set or remove keys in the metadata of records, all or none. The measures and the
other keys stay as they are.

A VALUE is a number or a boolean if JSON would read it as one, and otherwise text.
Put it in quotes to make it text: --meta 'zip="10115"'.`,
		Example: `  lcotdb set wind.db Harbor/1 Harbor/2 --meta checked=true --meta height=10
  lcotdb set wind.db --where station=Cape --meta coast=west --unset month`,
		Args:              arguments("DB", "[ID...]"),
		ValidArgsFunction: app.completeIDs,
		RunE: func(cmd *cobra.Command, args []string) error {
			return o.run(cmd.Context(), app, args[0], args[1:])
		},
	}
	flags := cmd.Flags()
	flags.StringArrayVar(&o.meta, "meta", nil, "set `KEY=VALUE`; may repeat")
	flags.StringArrayVar(&o.unset, "unset", nil, "remove `KEY`; may repeat")
	flags.StringArrayVar(&o.where, "where", nil, "change the records that pass `EXPR`; if repeated, all must hold")
	for _, flag := range []string{"meta", "unset", "where"} {
		completeWords(cmd, flag)
	}
	return cmd
}

func (o *setOptions) run(ctx context.Context, app *app, path string, ids []string) error {
	filters, err := o.filters(ids)
	if err != nil {
		return err
	}
	if len(ids) == 0 && len(filters) == 0 {
		return usagef("name the records to change, by ID or with --where; --where \"id like '%%'\" is all of them")
	}
	meta, err := o.parseMeta()
	if err != nil {
		return err
	}
	var summary lcotdb.Summary
	err = app.update(path, func(db *lcotdb.DB) error {
		if err := app.vetFilters(ctx, db, filters); err != nil {
			return err
		}
		// The IDs come first, since on some systems the file cannot grow during a loop over it.
		ids, err := o.collectIDs(app, chosenRecords(ctx, db, ids, filters))
		if err != nil {
			return err
		}
		summary, err = db.Write(ctx, func(batch *lcotdb.Batch) error {
			for _, id := range ids {
				if err := batch.SetMeta(id, meta, o.unset...); err != nil {
					return err
				}
			}
			return nil
		})
		return err
	})
	if err != nil {
		return err
	}
	return app.summarize("updated "+plural(summary.Updated, "record"), countFact("updated", summary.Updated))
}

// chosenRecords yields the records that ids name or, without any, those that pass filters.
func chosenRecords(ctx context.Context, db *lcotdb.DB, ids []string, filters []query.Filter) iter.Seq2[lcotdb.Record, error] {
	if len(ids) == 0 {
		return db.Records(ctx, filters...)
	}
	return func(yield func(lcotdb.Record, error) bool) {
		for _, id := range ids {
			if !yield(db.Get(ctx, id)) {
				return
			}
		}
	}
}

// collectIDs also warns of a key of --unset that none of the records has.
func (o *setOptions) collectIDs(app *app, records iter.Seq2[lcotdb.Record, error]) (ids []string, err error) {
	unseen := slices.Clone(o.unset)
	for record, err := range records {
		if err != nil {
			return nil, err
		}
		ids = append(ids, record.ID)
		unseen = slices.DeleteFunc(unseen, func(key string) bool { _, has := record.Meta[key]; return has })
	}
	if len(ids) > 0 {
		for _, key := range unseen {
			app.warnf("--unset: none of these records has the key %q", key)
		}
	}
	return ids, nil
}

func (o *setOptions) parseMeta() (lcotdb.Meta, error) {
	if len(o.meta) == 0 && len(o.unset) == 0 {
		return nil, usagef("say what to change, with --meta KEY=VALUE or --unset KEY")
	}
	meta, secondPair := lcotdb.Meta{}, regexp.MustCompile(`^[^'"].*,\s*\w+=`)
	for _, pair := range o.meta {
		key, text, ok := strings.Cut(pair, "=")
		key, text = strings.TrimSpace(key), strings.TrimSpace(text)
		switch _, repeated := meta[key]; {
		case !ok || key == "":
			return nil, usagef("--meta %q: write KEY=VALUE, such as height=10", pair)
		case repeated || slices.Contains(o.unset, key):
			return nil, usagef("the key %q is given twice; set it or unset it once", key)
		case secondPair.MatchString(text):
			return nil, usagef("--meta %q: give each key a --meta of its own, or put the value in quotes", pair)
		}
		meta[key] = metaValue(text)
	}
	return meta, nil
}

// metaValue leaves as text what would lose digits as a number, such as 007 and a
// serial number of twenty digits.
func metaValue(text string) lcotdb.Value {
	if n := len(text); n >= 2 && text[0] == text[n-1] && (text[0] == '"' || text[0] == '\'') {
		return lcotdb.String(text[1 : n-1])
	}
	var value lcotdb.Value
	if json.Unmarshal([]byte(text), &value) != nil || strings.Trim(text, "-0123456789") == "" && value.String() != text {
		return lcotdb.String(text)
	}
	return value
}
