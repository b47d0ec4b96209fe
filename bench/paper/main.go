// Command paper repeats the experiments of Diaz Martin et al., "LCOT: Linear
// Circular Optimal Transport". It prints their results and draws their figures;
// docs/paper.md discusses both.
//
//	go run ./bench/paper [-out FOLDER] [EXPERIMENT...]
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/lcotdb/lcotdb/lcot"
)

// A lab is what every experiment works with.
type lab struct {
	space  *lcot.Space
	report io.Writer // lines up fields that end in a tab
	folder string    // for the figures
}

var experiments = map[string]func(lab, context.Context) error{
	"barycenters":  lab.barycenters,
	"classes":      lab.classes,
	"dilations":    lab.dilations,
	"speedup":      lab.speedup,
	"timing":       lab.timing,
	"translations": lab.translations,
}

func main() {
	names := slices.Sorted(maps.Keys(experiments))
	folder := flag.String("out", "", "the `folder` for the figures (default: a new temporary one)")
	flag.Usage = func() {
		fmt.Fprintf(os.Stderr, "usage: paper [-out FOLDER] [%s]...\n", strings.Join(names, "|"))
		flag.PrintDefaults()
	}
	flag.Parse()
	for _, name := range flag.Args() {
		if experiments[name] == nil {
			fmt.Fprintf(os.Stderr, "paper: unknown experiment %q\n", name)
			flag.Usage()
			os.Exit(2)
		}
	}
	if flag.NArg() > 0 {
		names = flag.Args()
	}
	if err := run(context.Background(), os.Stdout, *folder, names); err != nil {
		fmt.Fprintln(os.Stderr, "paper:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, out io.Writer, folder string, names []string) error {
	space, err := lcot.NewSpace(lcot.Config{})
	if err != nil {
		return err
	}
	if folder == "" {
		folder, err = os.MkdirTemp("", "lcot-paper-")
	} else {
		err = os.MkdirAll(folder, 0o755)
	}
	if err != nil {
		return err
	}
	for _, name := range names {
		report := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
		fmt.Fprintf(report, "== %s\n", name)
		if err := experiments[name](lab{space, report, folder}, ctx); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		fmt.Fprintln(report)
		if err := report.Flush(); err != nil {
			return err
		}
	}
	_, err = fmt.Fprintln(out, "The figures are in", folder)
	return err
}

// valid unwraps a measure made from this program's own numbers.
func valid(m lcot.Measure, err error) lcot.Measure {
	if err != nil {
		panic(err)
	}
	return m
}
