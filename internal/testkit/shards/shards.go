// Package shards starts a ClickHouse cluster of two shards for tests and
// benchmarks. The servers listen only on free loopback ports, and take nothing
// from the packaged configuration, which is open to every address.
package shards

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

// Name is the cluster's name in the servers' configuration.
const Name = "pair"

// A Cluster is two running servers. They know three users, who share Password:
// "default"; "reader", who can neither write nor change a setting; and "hasty",
// whose statements stop after 1,000 rows without saying so.
type Cluster struct {
	Password string
	Shards   [2]*Shard
	folder   string
}

// A Shard is one server.
type Shard struct {
	Address  string // of the HTTP interface
	password string
	folder   string
	process  *exec.Cmd
	exited   chan struct{}
}

// Start starts both servers with no tables, and waits until they answer.
func Start() (*Cluster, error) {
	folder, err := os.MkdirTemp("", "lcotdb-shards-")
	if err != nil {
		return nil, err
	}
	c := &Cluster{Password: rand.Text(), folder: folder}
	if err := c.start(); err != nil {
		return nil, errors.Join(err, c.Close())
	}
	return c, nil
}

func (c *Cluster) start() error {
	ports, err := freePorts(4)
	if err != nil {
		return err
	}
	httpPorts, nativePorts := ports[:2], ports[2:]
	for i := range c.Shards {
		s := &Shard{Address: "127.0.0.1:" + httpPorts[i], password: c.Password, folder: filepath.Join(c.folder, httpPorts[i])}
		c.Shards[i] = s
		fill := strings.NewReplacer("$HTTP", httpPorts[i], "$NATIVE", nativePorts[i], "$FIRST", nativePorts[0],
			"$SECOND", nativePorts[1], "$FOLDER", s.folder, "$PASSWORD", c.Password, "$CLUSTER", Name)
		err := errors.Join(
			os.Mkdir(s.folder, 0o700),
			os.WriteFile(filepath.Join(s.folder, "config.xml"), []byte(fill.Replace(configXML)), 0o600),
			os.WriteFile(filepath.Join(s.folder, "users.xml"), []byte(fill.Replace(usersXML)), 0o600),
		)
		if err != nil {
			return err
		}
		if err := s.Start(); err != nil {
			return err
		}
	}
	return nil
}

// freePorts holds each port until it has them all, so that they differ.
func freePorts(n int) ([]string, error) {
	ports := make([]string, n)
	for i := range ports {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			return nil, err
		}
		defer listener.Close()
		_, ports[i], _ = net.SplitHostPort(listener.Addr().String())
	}
	return ports, nil
}

// URL returns the URL that names both servers and the cluster, for a table in
// the database "lcot".
func (c *Cluster) URL(table string) string {
	return fmt.Sprintf("clickhouse://%s,%s/lcot/%s?cluster=%s", c.Shards[0].Address, c.Shards[1].Address, table, Name)
}

// Close stops the servers and deletes their data.
func (c *Cluster) Close() error {
	for _, s := range c.Shards {
		if s != nil {
			s.Stop()
		}
	}
	return os.RemoveAll(c.folder)
}

// Start starts a stopped server again, with the data that it had.
func (s *Shard) Start() error {
	program, err := exec.LookPath("clickhouse-server")
	if err != nil {
		program = "/usr/sbin/clickhouse-server" // Debian's, which is on root's path only
	}
	process := exec.Command(program, "--config-file="+filepath.Join(s.folder, "config.xml"))
	process.Dir = s.folder
	dieWithParent(process)
	if err := process.Start(); err != nil {
		return fmt.Errorf("%w; install the package clickhouse-server", err)
	}
	exited := make(chan struct{})
	s.process, s.exited = process, exited
	go func() {
		_ = process.Wait() // it only ever ends by being killed
		close(exited)
	}()
	return s.awaitAnswer()
}

func (s *Shard) awaitAnswer() error {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	for {
		_, err := s.Query(ctx, "SELECT 1")
		if err == nil {
			return nil
		}
		select {
		case <-time.After(20 * time.Millisecond):
			continue
		case <-s.exited:
		case <-ctx.Done():
		}
		log, _ := os.ReadFile(filepath.Join(s.folder, "log"))
		return fmt.Errorf("clickhouse-server did not start: %w\n%s", err, log)
	}
}

// Stop kills the server, as a crash would.
func (s *Shard) Stop() {
	if s.process != nil {
		_ = s.process.Process.Kill() // it may have ended already
		<-s.exited
		s.process = nil
	}
}

// Query runs a statement, and returns its result as tab-separated text.
func (s *Shard) Query(ctx context.Context, statement string) (string, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, "http://"+s.Address, strings.NewReader(statement))
	if err != nil {
		return "", err
	}
	request.SetBasicAuth("default", s.password)
	request.Close = true // a kept connection would outlive a restart
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	reply, err := io.ReadAll(response.Body)
	if err == nil && response.StatusCode != http.StatusOK {
		err = fmt.Errorf("%s: %s", response.Status, reply)
	}
	return strings.TrimSuffix(string(reply), "\n"), err
}
