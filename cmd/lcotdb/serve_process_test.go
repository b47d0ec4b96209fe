//go:build unix

package main

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/lcotdb/lcotdb/internal/api"
	"github.com/lcotdb/lcotdb/internal/testkit/dbtest"
)

// A write that is under way at the signal finishes. One whose client has stalled is cut off.
func TestServeStopsCleanly(t *testing.T) {
	dbtest.NeedProcesses(t)
	const token, record = "made-up-token", `{"id":"late","bins":[1]}`
	t.Setenv(api.TokenVariable, token)
	for signal, stalls := range map[os.Signal]bool{os.Interrupt: false, syscall.SIGTERM: true} {
		path := windDB(t)
		cmd, stderr := startLcotdb(t, "", "serve", path, "--write", "--listen", "127.0.0.1:0")
		stdout := bufio.NewReader(dbtest.Must(cmd.StdoutPipe()))
		dbtest.Check(t, cmd.Start())
		url := strings.TrimSpace(dbtest.Must(stdout.ReadString('\n')))

		conn := dbtest.Must(net.Dial("tcp", strings.TrimPrefix(url, "http://")))
		fmt.Fprintf(conn, "POST /v1/records HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer %s\r\nExpect: 100-continue\r\nContent-Length: %d\r\n\r\n", token, len(record))
		answers := bufio.NewReader(conn)
		expect := func(status int) {
			response, err := http.ReadResponse(answers, nil)
			dbtest.Check(t, err)
			if response.Body.Close(); response.StatusCode != status {
				t.Errorf("%v: got %s, want %d", signal, response.Status, status)
			}
		}
		expect(http.StatusContinue)
		dbtest.Check(t, cmd.Process.Signal(signal))
		if !stalls {
			fmt.Fprint(conn, record)
			expect(http.StatusOK)
		}
		rest := dbtest.Must(io.ReadAll(stdout))
		if err := cmd.Wait(); err != nil || strings.Contains(url+string(rest)+stderr.String(), token) {
			t.Errorf("%v: %v, with the output %s %s %s", signal, err, url, rest, stderr)
		}
		conn.Close()
		printed(t, "", "check", path)
		if stored := strings.Contains(printed(t, "", "export", path), `"late"`); stored == stalls {
			t.Errorf("%v: the record is stored: %v", signal, stored)
		}
	}
}
