// Package noquery stops Bubble Tea's init from asking the terminal for its
// background colour, which takes five seconds on a terminal that does not answer.
//
// No query goes to a dumb terminal, so TERM says "dumb" for that moment. This
// package must import only os: Go then initialises it before os/signal, and so
// before Bubble Tea.
package noquery

import "os"

var term, wasSet = os.LookupEnv("TERM")

func init() { _ = os.Setenv("TERM", "dumb") }

// Restore puts TERM back. Call it from the init of a package that imports Bubble Tea.
func Restore() {
	if _ = os.Unsetenv("TERM"); wasSet {
		_ = os.Setenv("TERM", term)
	}
}
