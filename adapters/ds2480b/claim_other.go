//go:build !linux && !darwin

package ds2480b

import "io"

// claimPort has nothing to add: Windows gives a port to one program at a time.
func claimPort(string) (claim io.Closer, warnings []string, err error) {
	return io.NopCloser(nil), []string{hangUpWarning}, nil
}
