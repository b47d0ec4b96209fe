// Lcotdb stores circular histograms in a file and finds the similar ones.
// Run "lcotdb help" for its commands.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// The first signal lets the command clean up. A second one kills it.
	context.AfterFunc(ctx, stop)
	// A closed pipe becomes a write error, so that clean-up runs then too.
	signal.Ignore(syscall.SIGPIPE)
	os.Exit(run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}
