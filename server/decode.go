package server

import (
	"bytes"
	"encoding/json"
	"errors"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/lcotdb/lcotdb/internal/api"
)

var queryFields = jsonFields(reflect.TypeFor[api.Query]())

// jsonFields returns the indexes of a struct's fields, by their keys.
func jsonFields(wire reflect.Type) map[string][]int {
	fields := map[string][]int{}
	for _, field := range reflect.VisibleFields(wire) {
		if key, _, _ := strings.Cut(field.Tag.Get("json"), ","); key != "" {
			fields[key] = field.Index
		}
	}
	return fields
}

// decodeQuery is json.Unmarshal, but refuses a key that is unknown or repeated, takes
// - and _ in a key alike, and takes one string for a list of them. The raw fields
// share the body's bytes.
func decodeQuery(body []byte, q *api.Query) error {
	body = bytes.TrimSpace(bytes.TrimPrefix(body, []byte("\ufeff")))
	if !utf8.Valid(body) || bytes.IndexByte(body, 0) >= 0 { // as in UTF-16
		return badRequest("the body is not text in UTF-8; convert it")
	}
	if !bytes.HasPrefix(body, []byte("{")) {
		return badRequest(`the body must be a JSON object, such as {"bins": [3, 0, 1, 8], "k": 5}`)
	}
	members, ok := splitObject(body, make([]member, 0, 8))
	if !ok {
		return badRequest("the body is broken JSON: %w", json.Unmarshal(body, new(struct{})))
	}
	seen := make([]*int, 0, 16)
	for _, m := range members {
		name, value := m.key, m.value
		index := fieldOf(name)
		if index == nil {
			return badRequest("unknown key %.40q; a query takes %s", name, strings.Join(slices.Sorted(maps.Keys(queryFields)), ", "))
		}
		if slices.Contains(seen, &index[0]) {
			return badRequest("the key %q is there twice", name)
		}
		seen = append(seen, &index[0])
		if err := decodeValue(value, reflect.ValueOf(q).Elem().FieldByIndex(index).Addr().Interface()); err != nil {
			return badRequest("%q cannot be %.40s: %w", name, value, err)
		}
	}
	return nil
}

func fieldOf(key string) []int {
	if index, ok := queryFields[strings.ReplaceAll(key, "_", "-")]; ok {
		return index
	}
	return queryFields[strings.ReplaceAll(key, "-", "_")]
}

func decodeValue(value []byte, field any) error {
	if string(value) == "null" {
		return nil
	}
	wanted := "give true or false"
	switch field := field.(type) {
	case *json.RawMessage:
		*field = value
		return nil
	case *api.Unit:
		return field.UnmarshalJSON(value)
	case *[]json.RawMessage:
		if value[0] != '[' {
			return errors.New("give a list of records, since the server reads no files")
		}
		*field = batchItems(value)
		return nil
	case *[]string:
		return decodeTexts(value, field)
	case *int, **int:
		wanted = "give a whole number"
		if x, err := strconv.ParseFloat(string(value), 64); err == nil && bytes.ContainsAny(value, ".eE") { // as R writes 1e+05
			value = strconv.AppendFloat(nil, x, 'f', -1, 64)
		}
	case **float64:
		wanted = "give a number"
	case *string:
		wanted = "give a string"
	}
	if json.Unmarshal(value, field) != nil {
		return errors.New(wanted)
	}
	return nil
}

// batchItems returns the items of a list, or enough of them to show that they pass every limit.
func batchItems(list []byte) []json.RawMessage {
	all := []json.RawMessage{}
	for item := range items(list) {
		if all = append(all, item); len(all) > api.MaxBatch {
			break
		}
	}
	return all
}

// decodeTexts reads one text or a list of them. A number stands for its digits, as in a record's ID.
func decodeTexts(value []byte, texts *[]string) error {
	list := []json.RawMessage{value}
	if value[0] == '[' {
		list = batchItems(value)
	}
	*texts = make([]string, len(list))
	for i, item := range list {
		switch first := item[0]; {
		case first == '"':
			(*texts)[i] = unquote(item)
		case first == '-' || '0' <= first && first <= '9':
			(*texts)[i] = string(item)
		default:
			return errors.New("give a string, or a list of strings")
		}
	}
	return nil
}
