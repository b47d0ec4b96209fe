// Command server measures package server on loopback: a search against an empty
// request, the page's first requests on a large file against a small one, and many
// clients beside a writer. docs/server.md has the results.
//
//	go run ./bench/server -data FILE [-records N] [-rounds N] [-clients N] [-duration D]
package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/read/vecfile"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/server"
)

const (
	k            = 10
	heldOut      = 200 // the queries, which are rows from all over the file and are not stored
	smallRecords = 200
)

type options struct {
	data                     string
	records, rounds, clients int
	duration                 time.Duration
}

func main() {
	var o options
	flag.StringVar(&o.data, "data", "", "a `file` of histograms, such as orient.npy")
	flag.IntVar(&o.records, "records", math.MaxInt, "read at most so many rows")
	flag.IntVar(&o.rounds, "rounds", 20, "how often to time each query; 0 skips the timings")
	flag.IntVar(&o.clients, "clients", 64, "how many clients search beside the writer")
	flag.DurationVar(&o.duration, "duration", time.Minute, "for how long they do; 0 skips that")
	flag.Parse()
	rows, err := load(o.data, o.records)
	if err == nil {
		err = run(context.Background(), os.Stdout, rows, o)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "server:", err)
		os.Exit(1)
	}
}

func load(path string, most int) (rows []lcot.Measure, err error) {
	format, ok := vecfile.FormatOf(path)
	if !ok {
		return nil, errors.New("-data must name a file of vectors, such as orient.npy")
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	reader, err := vecfile.NewReader(file, format, -1)
	for err == nil && len(rows) < most {
		var weights []float64
		if weights, err = reader.Next(); err == nil {
			rows = append(rows, lcot.Measure{})
			rows[len(rows)-1], err = lcot.Histogram(weights)
		}
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return rows, nil
}

func run(ctx context.Context, out io.Writer, rows []lcot.Measure, o options) error {
	if len(rows) < heldOut+smallRecords {
		return fmt.Errorf("at least %d rows are needed", heldOut+smallRecords)
	}
	folder, err := os.MkdirTemp("", "lcotdb-bench-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	queries := make([]lcot.Measure, heldOut)
	for i := range queries {
		at := i * len(rows) / heldOut
		queries[i], rows[at] = rows[at], rows[i]
	}
	largePath, smallPath := filepath.Join(folder, "large.db"), filepath.Join(folder, "small.db")
	if err := errors.Join(create(ctx, largePath, rows[heldOut:]), create(ctx, smallPath, rows[heldOut:][:smallRecords])); err != nil {
		return err
	}
	fmt.Fprintf(out, "%d records, %d queries, k = %d\n", len(rows)-heldOut, heldOut, k)
	if o.rounds > 0 {
		if err := timeOpening(ctx, out, largePath, smallPath, o.rounds); err != nil {
			return err
		}
	}
	site, err := open(largePath, false, o.clients)
	if err != nil {
		return err
	}
	defer site.close()
	if o.rounds > 0 {
		err = site.timeSearches(ctx, out, queries, o.rounds)
	}
	if err == nil && o.duration > 0 {
		err = site.crowd(ctx, out, queries, o.clients, o.duration)
	}
	return err
}

func create(ctx context.Context, path string, rows []lcot.Measure) error {
	db, err := lcotdb.Open(path, nil)
	if err != nil {
		return err
	}
	_, err = db.Write(ctx, func(batch *lcotdb.Batch) (err error) {
		for i := 0; i < len(rows) && err == nil; i++ {
			err = batch.Put(lcotdb.Record{ID: strconv.Itoa(i), Measure: rows[i]})
		}
		return err
	})
	return errors.Join(err, db.Close())
}

// A site is a server on loopback, and a client of it.
type site struct {
	db     *lcotdb.DB
	server *httptest.Server
}

// emptyPath is answered with nothing, before the handler and its guards are reached.
const emptyPath = "/empty"

func open(path string, readOnly bool, clients int) (*site, error) {
	db, err := lcotdb.Open(path, &lcotdb.Options{ReadOnly: readOnly})
	if err != nil {
		return nil, err
	}
	handler := server.New(db, &server.Options{Write: !readOnly})
	s := &site{db, httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != emptyPath {
			handler.ServeHTTP(w, r)
		}
	}))}
	s.server.Config.ReadHeaderTimeout, s.server.Config.IdleTimeout = 10*time.Second, 2*time.Minute // as in lcotdb serve
	s.server.Start()
	s.server.Client().Transport.(*http.Transport).MaxIdleConnsPerHost = clients + 1
	return s, nil
}

func (s *site) close() {
	s.server.Close()
	s.db.Close()
}

// call posts a body, or without one gets the path. It leaves the answer in the buffer.
func (s *site) call(ctx context.Context, path string, body []byte, answer *bytes.Buffer) error {
	method := http.MethodPost
	if body == nil {
		method = http.MethodGet
	}
	request, err := http.NewRequestWithContext(ctx, method, s.server.URL+path, bytes.NewReader(body))
	if err != nil {
		return err
	}
	response, err := s.server.Client().Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	answer.Reset()
	if _, err := answer.ReadFrom(response.Body); err != nil || response.StatusCode == http.StatusOK {
		return err
	}
	return fmt.Errorf("%s %s: %s: %s", method, path, response.Status, answer)
}

// bodies returns a request for each query, which ends with the given options.
func bodies(queries []lcot.Measure, options string) [][]byte {
	all := make([][]byte, len(queries))
	for i, m := range queries {
		bins, _ := json.Marshal(m.Weights()) // they are finite
		all[i] = fmt.Appendf(nil, `{"bins":%s,"k":%d%s}`, bins, k, options)
	}
	return all
}
