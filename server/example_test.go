package server_test

import (
	"context"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/server"
)

// An application goes on writing to its database, while others search it over HTTP.
func Example() {
	folder, err := os.MkdirTemp("", "example")
	check(err)
	defer os.RemoveAll(folder)
	db, err := lcotdb.Open(filepath.Join(folder, "wind.db"), nil)
	check(err)
	defer db.Close()

	mux := http.NewServeMux()
	mux.Handle("/roses/", http.StripPrefix("/roses", server.New(db, nil)))
	site := httptest.NewServer(mux)
	defer site.Close()

	east, err := lcot.Atoms([]lcot.Angle{lcot.Degrees.Angle(90)}, nil)
	check(err)
	check(db.Put(context.Background(), lcotdb.Record{ID: "east", Measure: east}))

	response, err := http.Post(site.URL+"/roses/v1/query", "application/json", strings.NewReader(`{"angles": [90], "k": 1}`))
	check(err)
	defer response.Body.Close()
	hits, err := io.ReadAll(response.Body)
	check(err)
	fmt.Printf("%s", hits)
	// Output:
	// {"hits":[{"query":"angles","rank":1,"id":"east","distance":0,"meta":{}}]}
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
