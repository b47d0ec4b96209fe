//go:build unix

package store_test

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"

	. "github.com/lcotdb/lcotdb/internal/testkit/dbtest" //nolint:revive // helpers of these tests
)

const childVariable = "LCOTDB_TEST_CHILD"

// A child is the current test again, in a process of its own.
type child struct {
	*testing.T
	command *exec.Cmd
	input   io.Closer
	lines   *bufio.Scanner
}

// asChild returns what startChild was given, if this process is a child.
func asChild() (role, path string, ok bool) { return strings.Cut(os.Getenv(childVariable), ":") }

// waitForParent returns when the parent has called finish, or is gone.
func waitForParent() { _, _ = io.Copy(io.Discard, os.Stdin) }

// tell sends the parent a line.
func tell(news any) { fmt.Println("child:", news) }

func startChild(t *testing.T, role, path string) *child {
	t.Helper()
	NeedProcesses(t)
	name, _, _ := strings.Cut(t.Name(), "/")
	command := exec.Command(Must(os.Executable()), "-test.run=^"+name+"$", "-test.timeout=5m", fmt.Sprint("-test.short=", testing.Short()))
	command.Env = append(os.Environ(), childVariable+"="+role+":"+path, "GORACE=atexit_sleep_ms=0")
	c := &child{T: t, command: command, input: Must(command.StdinPipe()), lines: bufio.NewScanner(Must(command.StdoutPipe()))}
	command.Stderr = command.Stdout
	Check(t, command.Start())
	t.Cleanup(func() { _, _ = command.Process.Kill(), command.Wait() }) // both fail if it has ended
	return c
}

// next returns what the child tells next, or "" once it has ended.
func (c *child) next() string {
	for c.lines.Scan() {
		if news, ok := strings.CutPrefix(c.lines.Text(), "child: "); ok {
			return news
		}
		if c.lines.Text() != "PASS" {
			c.Log(c.lines.Text())
		}
	}
	return ""
}

func (c *child) expect(want string) {
	c.Helper()
	if got := c.next(); got != want {
		c.Fatalf("the child said %q, want %q", got, want)
	}
}

// wait returns the last thing that the child told, and how it ended.
func (c *child) wait() (last string, err error) {
	for news := c.next(); news != ""; news = c.next() {
		last = news
	}
	return last, c.command.Wait()
}

// finish lets the child end, and fails the test if its own failed.
func (c *child) finish() (last string) {
	c.Helper()
	Check(c, c.input.Close())
	last, err := c.wait()
	Check(c, err)
	return last
}

// markDead fails the test if the child had ended by itself.
func (c *child) kill() (last string) {
	c.Helper()
	Check(c, c.command.Process.Kill())
	last, err := c.wait()
	if c.command.ProcessState.ExitCode() != -1 {
		c.Fatalf("the child ended before it was killed: %v", err)
	}
	return last
}
