package clickhouse

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/lcotdb/lcotdb"
)

// A client speaks to ClickHouse's HTTP interface.
type client struct {
	address  address
	password string
	http     http.Client
	closed   atomic.Bool
}

// newClient uses no proxy and follows no redirect, so that the password goes
// only to the servers that the URL names.
func newClient(address address, password string, config *tls.Config) *client {
	return &client{address: address, password: password, http: http.Client{
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		Transport: &http.Transport{
			TLSClientConfig:     config.Clone(),
			MaxIdleConnsPerHost: 16,
			IdleConnTimeout:     2 * time.Second, // servers hang up after three
			DisableCompression:  true,
		},
	}}
}

func (c *client) close() {
	c.closed.Store(true)
	c.http.CloseIdleConnections()
}

// endMark closes every reply.
const endMark uint64 = 0x9e3779b97f4a7c15

// selectRow runs "SELECT columns FROM from", which must aggregate to one row,
// and has decode read the columns.
//
// RowBinary has no end of its own, and a server that fails after sending status
// 200 just appends its message. One row that ends in a mark cannot be mistaken
// for a complete reply when it is not.
func (c *client) selectRow(ctx context.Context, server, columns, from string, decode func(*decoder), sets ...set) error {
	statement := fmt.Sprintf("SELECT %s, %d FROM %s FORMAT RowBinary", columns, endMark, from)
	reply, err := c.post(ctx, server, withSets(statement, sets))
	if err != nil {
		return err
	}
	d := decoder{rest: reply}
	decode(&d)
	if d.uint64() != endMark || !d.finished() {
		return c.badReply(server, reply)
	}
	return nil
}

// exec runs a statement that returns nothing.
func (c *client) exec(ctx context.Context, server, statement string) error {
	return c.write(ctx, server, message{body: []byte(statement)})
}

// insert adds RowBinary rows to a table, and returns when every shard has them.
func (c *client) insert(ctx context.Context, server, table, columns string, rows []byte) error {
	return c.write(ctx, server, message{body: rows, parameters: url.Values{
		"query":                   {fmt.Sprintf("INSERT INTO %s (%s) FORMAT RowBinary", table, columns)},
		"insert_distributed_sync": {"1"},
	}})
}

func (c *client) write(ctx context.Context, server string, m message) error {
	reply, err := c.post(ctx, server, m)
	if err == nil && len(reply) > 0 {
		return c.badReply(server, reply)
	}
	return err
}

// post returns the whole body of a reply whose status is 200.
func (c *client) post(ctx context.Context, server string, m message) ([]byte, error) {
	if c.closed.Load() {
		return nil, lcotdb.ErrClosed
	}
	limited, cancel := context.WithTimeout(ctx, c.address.timeout)
	defer cancel()
	target := url.URL{Scheme: "http", Host: server, Path: "/", RawQuery: m.parameters.Encode()}
	if c.address.secure {
		target.Scheme = "https"
	}
	request, err := http.NewRequestWithContext(limited, http.MethodPost, target.String(), bytes.NewReader(m.body))
	if err != nil {
		return nil, err
	}
	if m.contentType != "" {
		request.Header.Set("Content-Type", m.contentType)
	}
	request.SetBasicAuth(c.user(), c.password)

	status, reply, err := c.exchange(request)
	switch {
	case err != nil && ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil && limited.Err() != nil:
		return nil, fmt.Errorf("%s gave no full answer in %v (%w); to wait longer, add an option such as ?timeout=10m to the URL",
			server, c.address.timeout, context.DeadlineExceeded)
	case err != nil:
		return nil, c.transportError(server, err)
	case status/100 == 3:
		return nil, fmt.Errorf("%s answered with a redirect, which is not followed; name the server itself in the URL", server)
	case status != http.StatusOK:
		return nil, c.serverError(server, status, reply)
	}
	return reply, nil
}

func (c *client) user() string { return cmp.Or(c.address.user, "default") }

func (c *client) exchange(request *http.Request) (status int, reply []byte, err error) {
	response, err := c.http.Do(request)
	if err != nil {
		return 0, nil, err
	}
	defer response.Body.Close()
	reply, err = io.ReadAll(response.Body)
	return response.StatusCode, reply, err
}

// transportError keeps only the text of err, which may quote what a server sent.
func (c *client) transportError(server string, err error) error {
	if wrapper, ok := errors.AsType[*url.Error](err); ok {
		err = wrapper.Err // without the URL, which holds SQL
	}
	return fmt.Errorf("no full answer from %s: %s; check that ClickHouse is running with its HTTP interface there, and the URL's option tls",
		server, c.printable(err.Error()))
}

// badReply explains a reply that began well, and is not what was asked for.
func (c *client) badReply(server string, reply []byte) error {
	if found := exception().FindAllIndex(reply, -1); found != nil {
		return c.serverError(server, http.StatusOK, reply[found[len(found)-1][0]:])
	}
	return fmt.Errorf("the reply of %s is cut short or is not ClickHouse's; check the address, and that the tables are as docs/cluster.md gives them", server)
}

// A serverError is a refusal or a failure that a server reported.
type serverError struct {
	server  string
	code    int // ClickHouse's own, or zero
	message string
}

// The codes of ClickHouse's errors that have a known cure.
const (
	codeUnknownTable     = 60
	codeSyntax           = 62
	codeUnknownDatabase  = 81
	codeReadOnly         = 164
	codeUnknownUser      = 192
	codeWrongPassword    = 193
	codeRequiredPassword = 194
	codeNoConnection     = 279
	codeTooLargeToDrop   = 359
	codeConstraint       = 452
	codeAuthentication   = 516
)

var exception = pattern(`Code: (\d+)[,.] (?:e\.displayText\(\) = )?(?:DB::\w*Exception: )?`)

func (c *client) serverError(server string, status int, reply []byte) error {
	match := exception().FindSubmatchIndex(reply)
	if match == nil {
		message := fmt.Sprintf("HTTP status %d: %s", status, c.printable(string(reply)))
		return &serverError{server: server, message: message}
	}
	code, _ := strconv.Atoi(string(reply[match[2]:match[3]]))
	message, _, _ := strings.Cut(c.redact(string(reply[match[1]:])), ", e.what() = ")
	return &serverError{server: server, code: code, message: fmt.Sprintf("%s (code %d)", c.printable(message), code)}
}

func (e *serverError) Error() string {
	text := e.server + ": " + e.message
	const createTables = "; a push creates the tables, if its URL names every server and the cluster"
	switch e.code {
	case codeUnknownTable, codeUnknownDatabase:
		return text + createTables
	case codeUnknownUser, codeWrongPassword, codeRequiredPassword, codeAuthentication:
		return text + "; give the user as clickhouse://USER@HOST and the password in " + passwordVariable
	case codeSyntax:
		if strings.Contains(e.message, "Max query size exceeded") {
			return text + "; give the filter's many values as one list, which may be of any length"
		}
	case codeTooLargeToDrop:
		return text + "; raise max_partition_size_to_drop in the server's configuration, and push or drop the source again"
	case codeNoConnection:
		if strings.Contains(e.message, "There is no table") {
			return text + createTables
		}
		return text + "; a shard is down, and every shard must answer"
	}
	return text
}

// printable makes a short line of a server's text.
func (c *client) printable(text string) string {
	return fmt.Sprintf("%.400s", strings.Join(strings.Fields(c.redact(text)), " "))
}

// redact hides the password, in case a server or a proxy repeats the request.
func (c *client) redact(text string) string {
	if c.password == "" {
		return text
	}
	header := base64.StdEncoding.EncodeToString([]byte(c.user() + ":" + c.password))
	return strings.NewReplacer(header, "***", c.password, "***").Replace(text)
}
