package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/lcotdb/lcotdb/internal/api"
	"github.com/lcotdb/lcotdb/internal/testkit/dbtest"
)

// printed runs a command that must succeed, and returns its standard output.
func printed(t *testing.T, stdin string, args ...string) string {
	t.Helper()
	var stdout, stderr bytes.Buffer
	if status := run(t.Context(), args, strings.NewReader(stdin), &stdout, &stderr); status != exitSuccess {
		t.Fatalf("lcotdb %q: exit status %d: %s", args, status, &stderr)
	}
	return stdout.String()
}

func windDB(t *testing.T, flags ...string) string {
	path := filepath.Join(t.TempDir(), "wind.db")
	printed(t, "", append([]string{"ingest", path, filepath.Join(samples, "winds.csv"), "--id", "station,date:month", "--angle", "direction", "--where", "speed>0"}, flags...)...)
	return path
}

// serving runs serve on a free port of loopback until the test ends, and returns its URL.
func serving(t *testing.T, args ...string) string {
	ctx, stop := context.WithCancel(context.Background())
	reader, writer := io.Pipe()
	status := make(chan int, 1)
	go func() {
		defer writer.Close()
		status <- run(ctx, append([]string{"serve", "--listen", "127.0.0.1:0"}, args...), nil, writer, t.Output())
	}()
	t.Cleanup(func() {
		if stop(); <-status != exitSuccess {
			t.Error("serve did not stop cleanly")
		}
	})
	line, err := bufio.NewReader(reader).ReadString('\n')
	dbtest.Check(t, err)
	return strings.TrimSpace(line)
}

// fetched posts a body, or without one gets the URL.
func fetched(t *testing.T, url, body string) []byte {
	t.Helper()
	method := http.MethodPost
	if body == "" {
		method = http.MethodGet
	}
	response, err := http.DefaultClient.Do(dbtest.Must(http.NewRequestWithContext(t.Context(), method, url, strings.NewReader(body))))
	dbtest.Check(t, err)
	defer response.Body.Close()
	answer := dbtest.Must(io.ReadAll(response.Body))
	if response.StatusCode != http.StatusOK {
		t.Fatalf("%s %s: %s: %s", url, body, response.Status, answer)
	}
	return answer
}

func TestAPIHitsEqualTheCommands(t *testing.T) {
	t.Setenv(api.TokenVariable, "")
	const records = `{"id":"a","angles":[10,20],"weights":[1,2]},{"id":"b","angles":[12,20]},{"id":"c","bins":[1,9,2],"first_edge":5}`
	for _, path := range []string{windDB(t), windDB(t, "--axial", "--bins", "12")} {
		url := serving(t, path)
		for flags, keys := range map[string]string{
			"--id Harbor/7": `"id":"Harbor/7"`,
			"--id Harbor/7 --id Ridge/1 -k 3 --offset 2 --metric cot": `"id":["Harbor/7","Ridge/1"],"k":3,"offset":2,"metric":"cot"`,
			"--hist 3,0,1.5,8 --radius 60":                            `"bins":[3,0,1.5,8],"radius":60`,
			"--hist 3,0,1 --hist 1,2 --centered --reverse-bins":       `"hist":[[3,0,1],[1,2]],"centered":true,"reverse-bins":true`,
			"--angles 350,10,NNE --where month>=6 --where month<9":    `"angles":[350,10,"NNE"],"where":["month>=6","month<9"]`,
			"--angles 350,190,10 --bins 8 --exact":                    `"angles":[350,190,10],"bins":8,"exact":true`,
			"--angles 23:30,2 --unit hour --any-rotation -k 4":        `"angles":"23:30,2","unit":"hour","any-rotation":true,"k":4`,
			"--angles 1,2 --unit rad --radius 1.2 -k 5 --checks 20":   `"angles":[1,2],"unit":"rad","radius":1.2,"k":5,"checks":20`,
			"--from - --ratio 0.999":                                  `"from":[` + records + `],"ratio":0.999`,
			"--from - --mutual":                                       `"from":[` + records + `],"mutual":true`,
		} {
			command := func(more ...string) string {
				return printed(t, "["+records+"]", slices.Concat([]string{"query", path}, strings.Fields(flags), more)...)
			}
			var answer struct{ Hits []json.RawMessage }
			dbtest.Check(t, json.Unmarshal(fetched(t, url+"/v1/query", "{"+keys+"}"), &answer))
			got := ""
			for _, hit := range answer.Hits {
				got += string(hit) + "\n"
			}
			if want := command("-o", "json"); got != want || got == "" {
				t.Errorf("%s: the API gave\n%swant\n%s", flags, got, want)
			}
			picture := filepath.Join(t.TempDir(), "hits.svg")
			if got, want := string(fetched(t, url+"/v1/query", "{"+keys+`,"output":"csv"}`)), command("-o", "csv", "--plot", picture, "--math"); got != want {
				t.Errorf("%s: the API gave\n%swant\n%s", flags, got, want)
			}
			if !bytes.Equal(fetched(t, url+"/v1/query", "{"+keys+`,"plot":"svg","math":true}`), dbtest.Must(os.ReadFile(picture))) {
				t.Errorf("%s: the pictures differ", flags)
			}
		}
		if got, want := string(fetched(t, url+"/v1/records/Harbor/7", "")), printed(t, "", "get", path, "Harbor/7", "-o", "json"); got != want {
			t.Errorf("the record is %swant %s", got, want)
		}
		if got, want := string(fetched(t, url+"/v1/info", "")), printed(t, "", "info", path, "-o", "json"); !strings.HasPrefix(got, strings.TrimSuffix(want, "}\n")) {
			t.Errorf("the info is %swant all of %s", got, want)
		}
	}
}

func TestAPIHasEveryOptionOfQuery(t *testing.T) {
	var doc struct {
		Components struct {
			Schemas map[string]struct{ Properties map[string]json.RawMessage }
		}
	}
	dbtest.Check(t, json.Unmarshal(dbtest.Must(os.ReadFile(filepath.Join("..", "..", "server", "openapi.json"))), &doc))
	ingest := newIngestCommand(&app{}).Flags()
	newQueryCommand(&app{}).Flags().VisitAll(func(flag *pflag.Flag) {
		isForFiles := ingest.Lookup(strings.TrimPrefix(flag.Name, "from-")) != nil && !slices.Contains([]string{"id", "where", "bins", "centered", "reverse-bins"}, flag.Name)
		if isForClusters := flag.Name == "source"; !isForFiles && !isForClusters && doc.Components.Schemas["Query"].Properties[flag.Name] == nil {
			t.Errorf("the API lacks --%s", flag.Name)
		}
	})
}

// recipe returns the manual's code in a language.
func recipe(language string) string {
	_, code, _ := strings.Cut(string(dbtest.Must(os.ReadFile(filepath.Join("..", "..", "docs", "server.md")))), "```"+language+"\n")
	code, _, _ = strings.Cut(code, "```")
	return code
}

func TestPythonRecipe(t *testing.T) {
	dbtest.NeedProcesses(t)
	python, err := exec.LookPath("python3")
	if err != nil {
		t.Skip(err)
	}
	path, want := windDB(t), ""
	more := ""
	for i := range 200 { // so that the records take several pages
		more += fmt.Sprintf(`{"id":"more/%d","angles":[180],"meta":{"month":12}}`+"\n", i)
	}
	printed(t, more, "ingest", path, "-")
	for line := range strings.Lines(printed(t, "", "query", path, "--angles", "350,10,25", "-k", "3", "--where", "month>=6", "-o", "json")) {
		var hit api.Hit
		dbtest.Check(t, json.Unmarshal([]byte(line), &hit))
		want += fmt.Sprintln(hit.Rank, hit.ID, hit.Distance)
	}
	want += "242 records\n1 added\n" // six stations have seven such months each

	t.Setenv(api.TokenVariable, "made-up-token")
	cmd := exec.CommandContext(t.Context(), python, "-I", "-S", "-c", recipe("python")) // without site-packages
	cmd.Env = append(os.Environ(), "LCOTDB_URL="+serving(t, path, "--write"), "no_proxy=*")
	if got, err := cmd.CombinedOutput(); err != nil || strings.ReplaceAll(string(got), "\r", "") != want {
		t.Errorf("got %s(%v)\nwant %s", got, err, want)
	}
}

func TestRRecipe(t *testing.T) {
	dbtest.NeedProcesses(t)
	if err := exec.CommandContext(t.Context(), "Rscript", "-e", "library(httr)").Run(); err != nil {
		t.Skip("R with httr is needed: ", err)
	}
	path, want := windDB(t), "rank id distance meta.month"
	for line := range strings.Lines(printed(t, "", "query", path, "--angles", "350,10,25", "-k", "3", "--where", "month>=6", "-o", "json")) {
		var hit api.Hit
		dbtest.Check(t, json.Unmarshal([]byte(line), &hit))
		want += fmt.Sprintf(" %d %s %.5f %v", hit.Rank, hit.ID, hit.Distance, hit.Meta["month"])
	}
	want += ` "k" must be at least 1, not 0`

	t.Setenv(api.TokenVariable, "made-up-token")
	cmd := exec.CommandContext(t.Context(), "Rscript", "-")
	cmd.Stdin = strings.NewReader(recipe("r") + `tryCatch(ask("query", list(id = "a", k = 0)), error = function(e) cat(conditionMessage(e)))` + "\n")
	cmd.Env, cmd.Stderr = append(os.Environ(), "LCOTDB_URL="+serving(t, path), "no_proxy=*"), t.Output()
	if got, err := cmd.Output(); err != nil || strings.Join(strings.Fields(string(got)), " ") != want {
		t.Errorf("got %s (%v)\nwant %s", got, err, want)
	}
}

// The rule is tested without listening.
func TestOtherAddressesNeedAToken(t *testing.T) {
	for listen, isLoopback := range map[string]bool{
		"127.0.0.1:0": true, "127.0.0.2:80": true, "[::1]:0": true, "localhost:0": true,
		":0": false, "0.0.0.0:0": false, "[::]:0": false, "192.0.2.1:0": false, "[::ffff:192.0.2.1]:0": false,
	} {
		if _, _, err := resolveListen(listen, false); (err == nil) != isLoopback || err != nil && !strings.Contains(err.Error(), api.TokenVariable) {
			t.Errorf("%s without a token: %v", listen, err)
		}
		if _, host, err := resolveListen(listen, true); err != nil || host == "" || host == "0.0.0.0" || host == "::" {
			t.Errorf("%s with a token: the URL's host is %q (%v)", listen, host, err)
		}
	}
	if _, _, err := resolveListen(newServeCommand(&app{}).Flag("listen").DefValue, false); err != nil {
		t.Errorf("the default is not loopback: %v", err)
	}
}
