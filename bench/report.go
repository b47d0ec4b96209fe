package main

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"
)

// absent stands for a figure that does not apply or is not known.
const absent = "-"

// A report prints tables as they are made, and a suite's ratios at its end.
type report struct {
	out    io.Writer
	ratios [][]string
}

func (r *report) notef(format string, args ...any) { fmt.Fprintf(r.out, format+"\n", args...) }

// A table holds its rows until it is printed.
type table struct {
	report *report
	w      *tabwriter.Writer
}

func (r *report) table(columns ...string) table {
	t := table{r, tabwriter.NewWriter(r.out, 0, 0, 2, ' ', 0)}
	t.add(columns...)
	return t
}

func (t table) add(fields ...string) { fmt.Fprintln(t.w, strings.Join(fields, "\t")) }

func (t table) print() {
	t.report.notef("")
	_ = t.w.Flush()
}

// compare adds a ratio of two measurements to the table at the suite's end.
func (r *report) compare(name string, ratio float64) {
	r.ratios = append(r.ratios, []string{name, number(ratio)})
}

func (r *report) printRatios() {
	if len(r.ratios) == 0 {
		return
	}
	table := r.table("comparison", "ratio")
	for _, row := range r.ratios {
		table.add(row...)
	}
	table.print()
	r.ratios = nil
}

func ratio[T ~int | ~int64](a, b T) float64 { return float64(a) / float64(b) }

// number shows three significant digits, or all of a larger whole part.
func number(x float64) string {
	if x <= 0 {
		return absent
	}
	return strconv.FormatFloat(x, 'f', max(0, 2-int(math.Floor(math.Log10(x)))), 64)
}

func share(x float64) string { return strconv.FormatFloat(x, 'f', 4, 64) }

func duration(d time.Duration) string {
	switch {
	case d == 0:
		return absent
	case d < time.Millisecond:
		return number(ratio(d, time.Microsecond)) + " µs"
	case d < time.Second:
		return number(ratio(d, time.Millisecond)) + " ms"
	}
	return number(d.Seconds()) + " s"
}

func megabytes(bytes int64) string {
	if bytes == 0 {
		return absent
	}
	return number(ratio(bytes, 1e6)) + " MB"
}

// times returns a table's row: a name, and then the fields under timeColumns.
func times(name string, r round, more ...string) []string {
	return append([]string{name, duration(r.mean()), duration(r.percentile(50)), duration(r.percentile(99))}, more...)
}

func timeColumns(first string, more ...string) []string {
	return append([]string{first, "mean", "median", "p99"}, more...)
}
