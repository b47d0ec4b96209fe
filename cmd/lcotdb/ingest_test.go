package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/lcotdb/lcotdb/internal/testkit/shareddata"
)

func TestIngestPublicWinds(t *testing.T) {
	weather, db := shareddata.Path(t, "public/nycflights13_weather.csv"), filepath.Join(t.TempDir(), "wind.db")
	status, _, stderr := runInProcess(t, "", "ingest", db, weather, "--id", "origin,month", "--angle", "wind_dir", "--where", "wind_speed>0")
	if status != 0 || !strings.Contains(stderr, "added 36 records") || strings.Contains(stderr, "warning") {
		t.Fatalf("status %d: %s", status, stderr)
	}
	if _, stdout, _ := runInProcess(t, "", "query", db, "--id", "JFK/1", "-k", "5"); len(regexp.MustCompile(`\d\.\d+°`).FindAllString(stdout, -1)) != 5 || !strings.Contains(stdout, "LGA/1 ") {
		t.Errorf("want five neighbours in degrees, LGA/1 among them:\n%s", stdout)
	}
}

// interrupter is input that ends its command, as Ctrl-C would, when it runs out.
type interrupter struct{ cancel func() }

func (i interrupter) Read([]byte) (int, error) {
	i.cancel()
	return 0, io.EOF
}

func TestInterruptedIngestChangesNothing(t *testing.T) {
	dir := t.TempDir()
	db := filepath.Join(dir, "x.db")
	interrupt := func() {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		rows := io.MultiReader(strings.NewReader(strings.Repeat("3,0,1,8\n", 40_000)), interrupter{cancel})
		var stderr bytes.Buffer
		if status := run(ctx, []string{"ingest", db, "-"}, rows, io.Discard, &stderr); status != 1 || stderr.String() != "lcotdb: interrupted\n" {
			t.Fatalf("status %d: %s", status, &stderr)
		}
	}
	interrupt()
	if left, err := os.ReadDir(dir); err != nil || len(left) > 0 {
		t.Fatalf("left behind: %v, %v", left, err)
	}
	const record = `{"id":"a","bins":[1,2]}` + "\n"
	runInProcess(t, record, "ingest", db, "-")
	interrupt()
	if _, stdout, stderr := runInProcess(t, "", "export", db, "-o", "json"); stdout != record {
		t.Errorf("the database holds %.200q%s", stdout, stderr)
	}
}

// signalWriter tells of its first Write.
type signalWriter struct {
	bytes.Buffer
	wrote chan struct{}
}

func (w *signalWriter) Write(p []byte) (int, error) {
	if w.Len() == 0 && len(p) > 0 {
		close(w.wrote)
	}
	return w.Buffer.Write(p)
}

func (w *signalWriter) WriteString(s string) (int, error) { return w.Write([]byte(s)) }

func TestProgressDrawsAndWipes(t *testing.T) {
	terminal := &signalWriter{wrote: make(chan struct{})}
	var p progress
	p.add(50)
	p.start(terminal, 100)
	<-terminal.wrote
	p.stop()
	if got := terminal.String(); !strings.Contains(got, "50%") || !strings.HasSuffix(got, " \r") {
		t.Errorf("drew %q", got)
	}
}

// BenchmarkIngestLongForm times a whole durable ingest of ten million rows in
// 1,000 groups against encoding/csv merely reading them. All that it allocates
// is an upper bound on its memory.
func BenchmarkIngestLongForm(b *testing.B) {
	path := writeObservations(b, 10_000_000, 1000)
	var ingesting, reading time.Duration
	var before, after runtime.MemStats
	for b.Loop() {
		start := time.Now()
		readWithEncodingCSV(b, path)
		reading += time.Since(start)

		var stderr bytes.Buffer
		args := []string{"ingest", filepath.Join(b.TempDir(), "x.db"), path, "--id", "station", "--angle", "direction", "--bins", "36"}
		runtime.ReadMemStats(&before)
		start = time.Now()
		if run(b.Context(), args, nil, io.Discard, &stderr) != 0 || !strings.Contains(stderr.String(), "added 1000 records") {
			b.Fatal(&stderr)
		}
		ingesting += time.Since(start)
		runtime.ReadMemStats(&after)
	}
	b.ReportMetric(ingesting.Seconds()/float64(b.N), "s/ingest")
	b.ReportMetric(ingesting.Seconds()/reading.Seconds(), "x-encoding/csv")
	b.ReportMetric(float64(after.TotalAlloc-before.TotalAlloc)/(1<<20), "MiB-allocated")
}

func writeObservations(b *testing.B, rows, groups int) string {
	file, err := os.Create(filepath.Join(b.TempDir(), "long.csv"))
	if err != nil {
		b.Fatal(err)
	}
	out, random := bufio.NewWriter(file), rand.New(rand.NewPCG(1, 2))
	fmt.Fprintln(out, "station,direction,speed")
	for range rows {
		fmt.Fprintf(out, "s%d,%d.%d,%d\n", random.IntN(groups), random.IntN(360), random.IntN(10), 1+random.IntN(20))
	}
	if err := errors.Join(out.Flush(), file.Close()); err != nil {
		b.Fatal(err)
	}
	return file.Name()
}

func readWithEncodingCSV(b *testing.B, path string) {
	file, err := os.Open(path)
	if err != nil {
		b.Fatal(err)
	}
	defer file.Close()
	rows := csv.NewReader(bufio.NewReaderSize(file, 256<<10))
	rows.ReuseRecord = true
	for err == nil {
		_, err = rows.Read()
	}
	if !errors.Is(err, io.EOF) {
		b.Fatal(err)
	}
}

func TestIngestShowsFirstRecordsOnATerminal(t *testing.T) {
	var stderr bytes.Buffer
	app := newApp(t.Context(), nil, io.Discard, &stderr)
	app.stderrIsTerminal = true
	root := newRootCommand(app)
	root.SetArgs([]string{"ingest", filepath.Join(t.TempDir(), "db"), filepath.Join(samples, "winds.csv"), "--id", "station,date:month", "--angle", "direction", "--where", "station=Cape"})
	if err := root.ExecuteContext(t.Context()); err != nil {
		t.Fatal(err)
	}
	if got := stderr.String(); len(regexp.MustCompile(`(?m)^Cape/\d +2\d\d\.\d+° .*█.* [23]\d `).FindAllString(got, -1)) != 5 || !strings.HasSuffix(got, "and 7 more\n") {
		t.Errorf("want five records with their means, shapes and counts, got:\n%s", got)
	}
}

// Piped records reach a database that exists by way of a temporary file.
func TestPipedRecordsArriveWhole(t *testing.T) {
	const records = `{"id":"a","bins":[1,0.1,1e+300],"first_edge":345,"meta":{"f":0.1,"n":9007199254740993,"ok":true,"s":"é\"<"}}
{"id":"b","angles":[0.3,350],"weights":[2,0.5],"observations":7}
`
	dir := t.TempDir()
	runInProcess(t, `{"id":"a","bins":[1]}`, "ingest", filepath.Join(dir, "old.db"), "-")
	var exports [2]string
	for i, name := range []string{"new.db", "old.db"} {
		runInProcess(t, records, "ingest", filepath.Join(dir, name), "-")
		_, exports[i], _ = runInProcess(t, "", "export", filepath.Join(dir, name), "-o", "json")
	}
	if exports[0] != exports[1] || strings.Count(exports[0], "\n") != 2 {
		t.Errorf("a new database holds\n%sand one that existed holds\n%s", exports[0], exports[1])
	}
}
