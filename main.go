// Packscope is a battery bench monitor for the terminal.
package main

import (
	"context"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/ui/cli"
)

// version is set by release builds.
var version string

func main() {
	// Most of the heap is history that stays for days, which the default would let double.
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(40)
	}
	// A signal only asks the command to end, so a sequence that has begun is finished.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	hungUp, _ := signal.NotifyContext(context.Background(), syscall.SIGHUP)
	signal.Ignore(syscall.SIGPIPE)
	status := cli.Run(ctx, cli.Env{
		Args: os.Args[1:], In: os.Stdin, Out: os.Stdout, Err: os.Stderr,
		Getenv: os.Getenv, Clock: clock.Real{}, HungUp: hungUp, Version: version,
	})
	stop()
	os.Exit(status)
}
