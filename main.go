// Packscope is a battery bench monitor for the terminal.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/ui/cli"
)

// version is set by release builds.
var version string

func main() {
	// A signal only asks the command to end, so a sequence that has begun is finished.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	signal.Ignore(syscall.SIGPIPE)
	status := cli.Run(ctx, cli.Env{
		Args: os.Args[1:], In: os.Stdin, Out: os.Stdout, Err: os.Stderr,
		Getenv: os.Getenv, Clock: clock.Real{}, Version: version,
	})
	stop()
	os.Exit(status)
}
