package clickhouse

import (
	"bytes"
	"mime/multipart"
	"net/url"
)

// A message is what one HTTP request carries.
type message struct {
	parameters  url.Values
	contentType string
	body        []byte
}

// A set is a list of strings that a statement names as a table, after IN. It goes
// beside the statement as ClickHouse's "external data", so it does not count
// against max_query_size, and needs no right to write.
type set struct {
	name string
	rows []byte // RowBinary
}

// withSets returns the message for a statement and the sets that it names.
func withSets(statement string, sets []set) message {
	if len(sets) == 0 {
		return message{body: []byte(statement)}
	}
	var body bytes.Buffer // so no write can fail
	form, parameters := multipart.NewWriter(&body), url.Values{}
	_ = form.WriteField("query", statement)
	for _, s := range sets {
		parameters.Set(s.name+"_structure", "f String")
		parameters.Set(s.name+"_format", "RowBinary")
		file, _ := form.CreateFormFile(s.name, s.name)
		_, _ = file.Write(s.rows)
	}
	_ = form.Close()
	return message{parameters, form.FormDataContentType(), body.Bytes()}
}
