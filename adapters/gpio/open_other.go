//go:build !linux

package gpio

import "github.com/packscope/packscope/adapters/lines"

// Open fails on this system.
func Open(name string) (*Dev, error) {
	_, err := lines.Find(name)
	return nil, err
}
