package server

import (
	"encoding/json"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/lcotdb/lcotdb/internal/api"
	"github.com/lcotdb/lcotdb/internal/testkit/dbtest"
)

type document struct {
	Paths map[string]map[string]struct {
		Parameters  []parameter
		RequestBody json.RawMessage
	}
	Components struct {
		Parameters map[string]parameter
		Schemas    map[string]struct{ Properties map[string]schema }
	}
}

type parameter struct {
	Ref      string `json:"$ref"`
	Name, In string
	Schema   schema
}

type schema struct {
	Maximum, MaxItems int
	Enum              []string
}

func servedDocument(f *fixture) (doc document) {
	dbtest.Check(f.t, json.Unmarshal(f.do("GET /v1/openapi.json", "").want(200, `"openapi": "3.1`).body, &doc))
	return doc
}

func sameSet(t *testing.T, what string, documented, actual []string) {
	t.Helper()
	if !slices.Equal(slices.Sorted(slices.Values(documented)), slices.Sorted(slices.Values(actual))) {
		t.Errorf("%s: the document has %q, and the code %q", what, documented, actual)
	}
}

func TestOpenAPIHasTheRoutes(t *testing.T) {
	f := newFixture(t, 0, nil)
	doc := servedDocument(f)
	var documented, actual []string
	for path, operations := range doc.Paths {
		for method := range operations {
			documented = append(documented, strings.ToUpper(method)+" "+path)
		}
	}
	for _, route := range f.routes {
		name, operation := route.method+" "+route.path, doc.Paths[route.path][strings.ToLower(route.method)]
		actual = append(actual, name)
		var params []string
		for _, p := range operation.Parameters {
			if shared, ok := strings.CutPrefix(p.Ref, "#/components/parameters/"); ok {
				p = doc.Components.Parameters[shared]
			}
			if p.In == "query" {
				params = append(params, p.Name)
			}
		}
		sameSet(t, name, params, route.params)
		if (operation.RequestBody != nil) != (route.maxBody > 0) {
			t.Errorf("%s: the document and the code differ on whether it takes a body", name)
		}
	}
	sameSet(t, "routes", documented, actual)
}

func TestOpenAPIHasTheKeysAndLimits(t *testing.T) {
	schemas := servedDocument(newFixture(t, 0, nil)).Components.Schemas
	for _, value := range []any{api.Query{}, api.Hits{}, api.Hit{}, api.Page{}, api.Written{}, api.Deleted{}, api.Info{}, api.Refusal{}} {
		wire := reflect.TypeOf(value)
		sameSet(t, wire.Name(), slices.Collect(maps.Keys(schemas[wire.Name()].Properties)), slices.Collect(maps.Keys(jsonFields(wire))))
	}
	options := schemas["Query"].Properties
	sameSet(t, "metrics", options["metric"].Enum, api.Metrics)
	if options["k"].Maximum != api.MaxK || options["from"].MaxItems != api.MaxBatch {
		t.Errorf("the document limits k to %d and a batch to %d", options["k"].Maximum, options["from"].MaxItems)
	}
}

func TestOpenAPIReferencesResolve(t *testing.T) {
	var doc struct {
		Components map[string]map[string]json.RawMessage
	}
	dbtest.Check(t, json.Unmarshal([]byte(openAPI), &doc))
	for _, ref := range regexp.MustCompile(`"#/components/(\w+)/(\w+)"`).FindAllStringSubmatch(openAPI, -1) {
		if doc.Components[ref[1]][ref[2]] == nil {
			t.Errorf("nothing is at %s", ref[0])
		}
	}
}
