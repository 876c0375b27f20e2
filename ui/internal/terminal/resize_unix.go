//go:build unix

package terminal

import (
	"os"
	"os/signal"
	"syscall"
)

// Resizes signals whenever the size may have changed, until stop is called.
func Resizes() (changes <-chan os.Signal, stop func()) {
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, syscall.SIGWINCH)
	return signals, func() { signal.Stop(signals) }
}
