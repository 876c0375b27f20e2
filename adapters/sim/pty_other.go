//go:build !linux

package sim

import (
	"context"
	"errors"
)

var errNoTerminal = errors.New("the virtual bench can be served on a pseudo-terminal only on Linux; use --demo")

// Terminal is a pseudo-terminal with the bench's DS2480B behind it. It exists
// only on Linux.
type Terminal struct{}

// Terminal fails on this system.
func (b *Bench) Terminal() (*Terminal, error) { return nil, errNoTerminal }

// Path is the device that clients open.
func (t *Terminal) Path() string { return "" }

// Serve fails on this system.
func (t *Terminal) Serve(context.Context) error { return errNoTerminal }
