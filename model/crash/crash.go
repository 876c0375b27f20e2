// Package crash lets the terminal be given back before a panic ends the
// program, whichever goroutine it happens on.
package crash

import "sync/atomic"

var cleanUp atomic.Pointer[func()]

// Before sets what is done before a panic ends the program.
func Before(f func()) { cleanUp.Store(&f) }

// Guard is deferred at the start of a goroutine. It never swallows the panic.
func Guard() {
	if cause := recover(); cause != nil {
		if f := cleanUp.Load(); f != nil {
			(*f)()
		}
		panic(cause)
	}
}
