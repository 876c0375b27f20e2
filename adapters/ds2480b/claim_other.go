//go:build !linux && !darwin

package ds2480b

import "os"

// claimPort has nothing to add: Windows gives a port to one program at a time.
func claimPort(string) (claim *os.File, warnings []string, err error) {
	return nil, []string{hangUpWarning}, nil
}
