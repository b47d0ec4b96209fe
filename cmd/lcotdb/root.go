package main

import (
	"context"
	"io"
	"runtime/debug"
	"time"

	"github.com/spf13/cobra"
)

// run carries out one command line and returns its exit status.
func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	app := newApp(ctx, stdin, stdout, stderr)
	root := newRootCommand(app)
	addBuiltInCommands(root)
	root.SetArgs(args)
	cmd, err := root.ExecuteContextC(ctx)
	return app.report(cmd, err)
}

func newRootCommand(app *app) *cobra.Command {
	root := &cobra.Command{
		Use:   "lcotdb",
		Short: "Store circular histograms and find the similar ones",
		Long: `lcotdb stores circular histograms (wind roses, times of day, hues, gradient
orientations) in one file, and finds the similar ones by optimal transport.
A distance reads as an angle: two directions 20° apart are at distance 20°.`,
		Example: `  lcotdb info wind.db
  lcotdb query wind.db --angles 350,10,25 -k 5`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetIn(app.stdin)
	root.SetFlagErrorFunc(explainNumber)
	root.SetOut(app.stdout)
	root.SetErr(app.stderr)

	flags := root.PersistentFlags()
	flags.VarP(&app.format, "output", "o", "output format: table, json (JSON Lines) or csv")
	flags.Var((*unitFlag)(&app.unit), "unit", "unit of angles: deg, rad, turn, hour or a circle's length (default: the database's)")
	flags.DurationVar(&app.lockWait, "lock-wait", 2*time.Second, "how long to wait for a database that another process holds")
	completeWords(root, "output", "table", "json", "csv")
	completeWords(root, "unit", "deg", "rad", "turn", "hour")
	completeWords(root, "lock-wait")

	addGroup(root, "Records:",
		newIngestCommand(app),
		newGetCommand(app),
		newExportCommand(app),
		newSetCommand(app),
		newDeleteCommand(app),
	)
	addGroup(root, "Search and analysis:",
		newQueryCommand(app),
		newMatchCommand(app),
		newDistanceCommand(app),
		newBarycenterCommand(app),
		newInterpolateCommand(app),
		newClusterCommand(app),
		newMDSCommand(app),
		newPlotCommand(app),
	)
	addGroup(root, "The database:",
		newInfoCommand(app),
		newCheckCommand(app),
		newCompactCommand(app),
		newBackupCommand(app),
		newPushCommand(app),
		newServeCommand(app),
	)
	return root
}

func init() { cobra.EnableCommandSorting = false }

// addGroup adds commands under one heading of the help.
func addGroup(root *cobra.Command, title string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: title, Title: title})
	for _, cmd := range commands {
		cmd.GroupID = title
		cmd.RunE = markFailures(cmd.RunE)
		cmd.Flags().SortFlags = false
		root.AddCommand(cmd)
	}
}

// version is the module version that the go command stamped on the binary.
func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
