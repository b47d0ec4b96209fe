package shards

import (
	"os/exec"
	"syscall"
)

// dieWithParent keeps a test that panics or is killed from leaving a server.
func dieWithParent(process *exec.Cmd) {
	process.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
}
