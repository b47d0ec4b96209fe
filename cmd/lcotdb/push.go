package main

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/store/clickhouse"
)

type pushOptions struct {
	source, drop string
}

func newPushCommand(app *app) *cobra.Command {
	var o pushOptions
	cmd := &cobra.Command{
		Use:   "push (DB URL | --drop SOURCE URL)",
		Short: "Publish a database to a ClickHouse cluster",
		Long: `Publish a database to ClickHouse under a source name, in place of all that the
source held. 'lcotdb query URL' then searches every source at once. Searches
see all of a push or none of it, and an interrupted push can be repeated.

URL is clickhouse://[USER@]HOST:PORT[,HOST:PORT...]/DATABASE/TABLE, with the
ports of the HTTP interface. Name every server, so that the push can create the
tables and delete replaced rows on each. Its options are ?cluster=NAME (to create
the tables), tls=true and timeout=1m. The password is $CLICKHOUSE_PASSWORD.`,
		Example: `  lcotdb push wind.db clickhouse://localhost:8123/archive/roses
  lcotdb push wind.db 'clickhouse://ch1,ch2/archive/roses?cluster=pair' --source north
  lcotdb push --drop north clickhouse://ch1,ch2/archive/roses`,
		Args: func(cmd *cobra.Command, args []string) error {
			if !cmd.Flags().Changed("drop") {
				return arguments("DB", "URL")(cmd, args)
			}
			if len(args) != 1 || cmd.Flags().Changed("source") {
				return usagef("to drop a source, give only its name and the URL: lcotdb push --drop SOURCE URL")
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error { return o.run(cmd, app, args) },
	}
	cmd.Flags().StringVar(&o.source, "source", "", "publish under `NAME` (default: the file's name without its extension)")
	cmd.Flags().StringVar(&o.drop, "drop", "", "remove `SOURCE` from the cluster, and publish nothing")
	completeWords(cmd, "source")
	completeWords(cmd, "drop")
	return cmd
}

func (o *pushOptions) run(cmd *cobra.Command, app *app, args []string) error {
	if len(args) == 2 && isURL(args[0]) {
		return usagef("the file comes before the URL: lcotdb push DB URL")
	}
	table, err := openTable(args[len(args)-1])
	if err != nil {
		return err
	}
	defer table.Close()
	switch given := cmd.Flags().Changed; {
	case given("drop"):
		return app.dropSource(cmd.Context(), table, o.drop)
	case !given("source"):
		name := filepath.Base(args[0])
		o.source = strings.TrimSuffix(name, filepath.Ext(name))
	}
	if o.source == "" {
		return usagef("the source needs a name: add --source NAME")
	}
	return app.pushFile(cmd.Context(), table, o.source, args[0])
}

func (a *app) pushFile(ctx context.Context, table *clickhouse.Table, source, path string) error {
	db, err := a.openToRead(path)
	if err != nil {
		return err
	}
	defer db.Close()
	summary, err := table.Push(ctx, source, db)
	if err != nil {
		return err
	}
	words := fmt.Sprintf("published %s as the source %q", plural(int(summary.Published), "record"), source)
	if summary.Removed > 0 {
		words += fmt.Sprintf(", in place of %d", summary.Removed)
	}
	return a.summarizePush(words, source, summary)
}

func (a *app) dropSource(ctx context.Context, table *clickhouse.Table, source string) error {
	summary, err := table.Drop(ctx, source)
	if err != nil {
		return err
	}
	return a.summarizePush(fmt.Sprintf("dropped the source %q, with %s", source, plural(int(summary.Removed), "record")), source, summary)
}

func (a *app) summarizePush(words, source string, summary clickhouse.Summary) error {
	if summary.Leftover != nil {
		defer a.warnf("%v (no search sees them)", summary.Leftover)
	}
	return a.summarize(words, fact{"source", lcotdb.String(source)},
		fact{"records", lcotdb.Int(summary.Published)}, fact{"removed", lcotdb.Int(summary.Removed)})
}
