package main

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"time"
)

// memory is what a process has resident, in bytes. It is zero except on Linux.
type memory struct {
	anonymous int64 // its own
	mapped    int64 // pages of files, which the system shares and can take back
}

func residentMemory(pid int) (m memory) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	if err != nil {
		return m
	}
	for line := range strings.Lines(string(status)) {
		var name string
		var kilobytes int64
		if !strings.HasPrefix(line, "Rss") {
			continue
		}
		if _, err := fmt.Sscan(line, &name, &kilobytes); err == nil && name == "RssAnon:" {
			m.anonymous += kilobytes << 10
		} else {
			m.mapped += kilobytes << 10
		}
	}
	return m
}

func (m memory) max(other memory) memory {
	return memory{max(m.anonymous, other.anonymous), max(m.mapped, other.mapped)}
}

// peakMemory runs a command and samples its memory. The peak that the system
// keeps will not do: it includes mapped files, and starts from the parent's.
func peakMemory(cmd *exec.Cmd, interval time.Duration) (peak memory, err error) {
	cmd.Stderr = os.Stderr
	if err := cmd.Start(); err != nil {
		return peak, err
	}
	done := make(chan error)
	go func() { done <- cmd.Wait() }()
	for {
		peak = peak.max(residentMemory(cmd.Process.Pid))
		select {
		case err := <-done:
			return peak, err
		case <-time.After(interval):
		}
	}
}

func liveHeap() int64 {
	runtime.GC()
	runtime.GC() // the first only retires what pools hold
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func fileSize(path string) (int64, error) {
	info, err := os.Stat(path)
	if err != nil {
		return 0, err
	}
	return info.Size(), nil
}
