package server

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"regexp"
	"strconv"
	"strings"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/api"
	"github.com/lcotdb/lcotdb/internal/read/input"
	"github.com/lcotdb/lcotdb/lcot"
)

// A batch is the queries of one request.
type batch struct {
	names    []string
	measures []lcot.Measure // nil if the names are those of stored records
	ignored  []string       // the keys of its records that mean nothing
}

// reader reads measures as the command line does, with angles in unit.
func (s *server) reader(options input.Options, unit lcot.Unit) (*input.Reader, error) {
	options.Settings = s.db.Settings()
	options.Settings.Unit = unit
	return input.NewReader(options)
}

// flagCure matches the end of a reader's error if that advises a flag.
var flagCure = regexp.MustCompile(`; [^;"]* --[a-z][^;"]*$`)

// badInput refuses what a reader could not read, in the terms of the API.
func badInput(place string, err error) error {
	message := flagCure.ReplaceAllStringFunc(err.Error(), func(cure string) string {
		if strings.Contains(cure, "--unit") {
			return `; leave it out, or check "unit"`
		}
		return ""
	})
	return badRequest("%s: %s", place, message)
}

// batchOf returns the queries that a request names.
func (s *server) batchOf(q *api.Query, unit lcot.Unit) (batch, error) {
	options := input.Options{Centered: q.Centered, ReverseBins: q.ReverseBins}
	if q.Bins != nil && (q.Angles != nil || q.From != nil) && q.Bins[0] != '[' && q.Bins[0] != '"' {
		if decodeValue(q.Bins, &options.Bins) != nil || options.Bins < 1 || options.Bins > maxGatheredBins {
			return batch{}, badRequest(`to gather angles, "bins" must be a whole number from 1 to the limit of %d, not %.40s`, maxGatheredBins, q.Bins)
		}
		q.Bins = nil
	}
	kinds := 0
	for _, isGiven := range [...]bool{q.ID != nil, q.Bins != nil, q.Hist != nil, q.Angles != nil, q.From != nil} {
		if isGiven {
			kinds++
		}
	}
	isRecord := q.Weights != nil || q.FirstEdge != nil
	switch {
	case kinds != 1:
		return batch{}, badRequest(`give exactly one of "id", "bins" (or "hist"), "angles" and "from", which is a list of whole records`)
	case isRecord && (q.ID != nil || q.From != nil):
		return batch{}, badRequest(`"weights" go with "angles", and "first_edge" with "bins"`)
	case q.ID != nil && (q.Centered || q.ReverseBins):
		return batch{}, badRequest(`"centered" and "reverse-bins" say how to read bins, so they do not go with "id"`)
	case q.ID != nil:
		return batch{names: q.ID}, checkBatch(len(q.ID))
	}
	if q.Bins != nil && !isRecord && !q.Centered && !q.ReverseBins {
		// The commonest request needs no reader, unless to explain what is wrong with it.
		if m, err := lcot.Histogram(parseNumbers(q.Bins)); err == nil && s.db.Space().Check(m) == nil {
			return batch{names: []string{"hist"}, measures: []lcot.Measure{m}}, nil
		}
	}
	reader, err := s.reader(options, unit)
	if err != nil {
		return batch{}, err
	}
	if q.From != nil {
		return s.fromRecords(reader, "from", q.From)
	}
	option, key, list, read := "angles", "angles", q.Angles, reader.Angles
	if q.Angles == nil {
		option, key, list, read = "hist", "bins", q.Bins, reader.Histogram
	}
	if q.Hist != nil {
		list = q.Hist
	}
	if isRecord && isListOfLists(list) {
		return batch{}, badRequest(`"weights" and "first_edge" go with one query; for a batch, give "from" a list of whole records`)
	}
	if isRecord {
		record, _ := json.Marshal(map[string]json.RawMessage{key: list, "weights": q.Weights, "first_edge": q.FirstEdge}) // all are valid
		return s.fromRecords(reader, option, []json.RawMessage{record})
	}
	return s.fromLists(option, list, read)
}

// maxGatheredBins keeps a short request from asking for much memory.
const maxGatheredBins = 1440

func checkBatch(queries int) error {
	if queries > api.MaxBatch {
		return badRequest("the batch is over the limit of %d queries; split it into several requests", api.MaxBatch)
	}
	return nil
}

// fromRecords reads whole records, and names those without an ID after the option.
func (s *server) fromRecords(reader *input.Reader, option string, records []json.RawMessage) (b batch, err error) {
	if err := checkBatch(len(records)); err != nil {
		return b, err
	}
	var lines bytes.Buffer
	for i, record := range records {
		if record[0] != '{' {
			return b, badRequest(`query %d: a record must be an object such as {"id": "a", "bins": [3, 0, 1]}; the server reads no files`, i+1)
		}
		_ = json.Compact(&lines, record) // it is valid
		lines.WriteByte('\n')
	}
	b.ignored, err = s.eachRecord(reader, lines.Bytes(), "query", func(record lcotdb.Record) error {
		b.names = append(b.names, cmp.Or(record.ID, api.TypedName(option, len(b.names), len(records))))
		b.measures = append(b.measures, record.Measure)
		return nil
	})
	return b, err
}

// fromLists reads a list as its flag would, or each of a list of lists.
func (s *server) fromLists(option string, value []byte, read func(string) (lcot.Measure, error)) (b batch, err error) {
	lists := []json.RawMessage{value}
	if isListOfLists(value) {
		lists = batchItems(value)
	}
	if err := checkBatch(len(lists)); err != nil {
		return b, err
	}
	for i, list := range lists {
		name := api.TypedName(option, i, len(lists))
		text, err := listText(list)
		if err != nil {
			return b, badInput(strconv.Quote(name), err)
		}
		measure, err := read(text)
		if err := cmp.Or(err, s.db.Space().Check(measure)); err != nil {
			return b, badInput(strconv.Quote(name), err)
		}
		b.names, b.measures = append(b.names, name), append(b.measures, measure)
	}
	return b, nil
}

func isListOfLists(value []byte) bool { return value[0] == '[' && bytes.TrimSpace(value[1:])[0] == '[' }

// listText returns a JSON list as it would be typed after a flag.
func listText(list []byte) (string, error) {
	switch {
	case list[0] == '"':
		return unquote(list), nil
	case list[0] != '[' || bytes.IndexByte(list[1:], '[') >= 0 || bytes.IndexByte(list, '{') >= 0:
		return "", errors.New("give a list of numbers, or for several queries a list of such lists")
	case bytes.IndexByte(list, '"') < 0:
		return string(list), nil
	}
	var words []string
	for item := range items(list) {
		word := string(item)
		if item[0] == '"' {
			word = unquote(item)
		}
		if strings.Contains(word, ",") {
			return "", errors.New("an item of the list holds a comma; for several queries, give a list of lists")
		}
		words = append(words, word)
	}
	return strings.Join(words, ","), nil
}
