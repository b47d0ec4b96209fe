// Package client reads a database through the HTTP API of package server. It
// exchanges angles in turns, which arrive to the last bit, and splits its work to fit
// the server's limits, so that its answers are those of the file.
package client

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/api"
)

const (
	greetingTimeout = 15 * time.Second // later requests take as long as the server allows
	busyRetries     = 20
	busyWait        = 500 * time.Millisecond
	maxAnswerBytes  = 2 * api.MaxRecordsBytes
)

// The failures that a caller can suggest a cure for.
var (
	ErrBadURL      = errors.New("bad URL")
	ErrUnreachable = errors.New("cannot reach the server")
	ErrNotServer   = errors.New("it does not answer as an lcotdb server does")
	ErrToken       = errors.New("the server needs a token, and none or a wrong one was sent")
)

// A Client is safe for concurrent use. None of its errors holds the token.
type Client struct {
	// Info and Settings are the database's when the Client was opened.
	Info     lcotdb.Info
	Settings lcotdb.Settings

	base  string // without a final slash
	token string
	http  http.Client
}

// IsURL reports whether a name has a scheme that a server could have.
func IsURL(name string) bool {
	scheme, _, found := strings.Cut(strings.ToLower(name), "://")
	return found && (scheme == "http" || scheme == "https")
}

// Open asks the server at address for its database's settings. The address may be
// that of the page, whose state it ignores. The token may be empty.
func Open(ctx context.Context, address, token string) (*Client, error) {
	// These errors do not quote the address, since a secret may be anywhere in a bad one.
	parsed, err := url.Parse(address)
	switch {
	case err != nil || !IsURL(address) || parsed.Hostname() == "":
		return nil, fmt.Errorf("%w: write http://HOST:PORT, as the server prints it", ErrBadURL)
	case parsed.User != nil || parsed.Query().Has("token"):
		return nil, fmt.Errorf("%w: others can see a name or a token there; put the token in the environment variable %s", ErrBadURL, api.TokenVariable)
	}
	c := &Client{base: parsed.Scheme + "://" + parsed.Host + strings.TrimRight(parsed.EscapedPath(), "/"), token: strings.TrimSpace(token)}
	if strings.ContainsFunc(c.token, func(r rune) bool { return r < ' ' || r == 0x7f }) {
		return nil, errors.New("the token holds a line break or another control character")
	}
	c.http.Transport = &http.Transport{Proxy: http.ProxyFromEnvironment, DialContext: (&net.Dialer{Timeout: greetingTimeout}).DialContext, IdleConnTimeout: greetingTimeout}
	c.http.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse } // the token goes nowhere else

	greeting, cancel := context.WithTimeoutCause(ctx, greetingTimeout, fmt.Errorf("no answer came in %v", greetingTimeout))
	defer cancel()
	var info api.Info
	if err := c.call(greeting, "/v1/info", nil, &info); err != nil {
		c.Close()
		if errors.Is(err, lcotdb.ErrNotFound) {
			err = fmt.Errorf("%s: %w at that path", c.base, ErrNotServer)
		}
		return nil, err
	}
	c.Info, c.Settings = info.Split()
	return c, nil
}

// Close ends the idle connections. Its error is always nil.
func (c *Client) Close() error {
	c.http.CloseIdleConnections()
	return nil
}

// A refusal is the server's error, whose text is the library's own.
type refusal struct {
	text   string
	status int
}

func (r refusal) Error() string { return r.text }

func (r refusal) Is(target error) bool {
	return target == lcotdb.ErrNotFound && r.status == http.StatusNotFound
}

// call makes a request, which is a POST unless body is nil, and decodes its answer.
func (c *Client) call(ctx context.Context, path string, body []byte, answer any) error {
	response, err := c.send(ctx, path, body)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	data, err := io.ReadAll(io.LimitReader(response.Body, maxAnswerBytes))
	if err == nil {
		err = json.Unmarshal(data, answer)
	}
	if err != nil {
		return c.badAnswer(err)
	}
	return nil
}

func (c *Client) badAnswer(cause error) error {
	return fmt.Errorf("%s: the answer is cut short or damaged (%w); try again", c.base, cause)
}

// send returns a successful response. It waits for a server that is busy.
func (c *Client) send(ctx context.Context, path string, body []byte) (*http.Response, error) {
	for retries := 0; ; retries++ {
		response, err := c.sendOnce(ctx, path, body)
		if err != nil || response.StatusCode == http.StatusOK && response.Header.Get(api.VersionHeader) != "" {
			return response, err
		}
		if err := c.failure(response); response.StatusCode != http.StatusTooManyRequests || retries == busyRetries {
			return nil, err
		}
		select {
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		case <-time.After(busyWait):
		}
	}
}

func (c *Client) sendOnce(ctx context.Context, path string, body []byte) (*http.Response, error) {
	method := http.MethodGet
	if body != nil {
		method = http.MethodPost
	}
	request, err := http.NewRequestWithContext(ctx, method, c.base+path, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	if body != nil {
		request.Header.Set("Content-Type", "application/json")
		request.Header["Idempotency-Key"] = nil // which is not sent, but lets net/http retry on a stale connection
	}
	if c.token != "" {
		request.Header.Set("Authorization", "Bearer "+c.token)
	}
	response, err := c.http.Do(request)
	if failed, ok := errors.AsType[*url.Error](err); ok {
		return nil, fmt.Errorf("%w at %s: %w", ErrUnreachable, c.base, failed.Err)
	}
	return response, err
}

// failure explains a response that is no success, and closes it.
func (c *Client) failure(response *http.Response) error {
	defer response.Body.Close()
	var refused api.Refusal
	switch {
	case response.Header.Get(api.VersionHeader) == "":
		return fmt.Errorf("%s: %w (status %d)", c.base, ErrNotServer, response.StatusCode)
	case response.StatusCode == http.StatusUnauthorized:
		return fmt.Errorf("%s: %w", c.base, ErrToken)
	case json.NewDecoder(io.LimitReader(response.Body, 1<<20)).Decode(&refused) != nil || refused.Error == "":
		return c.badAnswer(fmt.Errorf("status %d", response.StatusCode))
	case c.token != "":
		refused.Error = strings.ReplaceAll(refused.Error, c.token, "***")
	}
	return refusal{refused.Error, response.StatusCode}
}
