//go:build !linux

package lines

import "fmt"

// Find fails on this system.
func Find(name string) (Line, error) {
	return Line{}, fmt.Errorf("%s: GPIO lines exist only on Linux; here, use a DS2480B with --serial", name)
}

// Input is a line that is being watched. It exists only on Linux.
type Input struct{}

// Watch fails on this system.
func Watch(name string) (*Input, error) {
	_, err := Find(name)
	return nil, err
}

// Levels returns nothing.
func (*Input) Levels() ([]Level, error) { return nil, nil }

// Close does nothing.
func (*Input) Close() error { return nil }
