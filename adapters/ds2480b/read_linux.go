package ds2480b

import (
	"errors"
	"os"
	"time"
)

// SetReadTimeout leaves the serial library's own reads without a wait.
func (p claimedPort) SetReadTimeout(d time.Duration) error {
	return errors.Join(p.Port.SetReadTimeout(0), p.claim.SetReadDeadline(time.Now().Add(d)))
}

// Read waits in Go's poller. The serial library waits in a system call, during
// which the runtime wakes some thirty times for each transaction.
func (p claimedPort) Read(buf []byte) (int, error) {
	n, err := p.claim.Read(buf)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return p.Port.Read(buf) // a deadline that has passed hides what has arrived
	}
	return n, err
}
