package ds2480b

import (
	"errors"
	"io"
	"os"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// On Linux the bytes go through the claim, which never blocks, and the waiting
// is left to Go's poller. The serial library waits in system calls, for which
// the runtime wakes some thirty times in each transaction.

// SetReadTimeout leaves the serial library's own reads without a wait.
func (p claimedPort) SetReadTimeout(d time.Duration) error {
	return errors.Join(p.Port.SetReadTimeout(0), p.claim.SetReadDeadline(time.Now().Add(d)))
}

func (p claimedPort) Read(buf []byte) (int, error) {
	n, err := p.transfer(unix.SYS_READ, buf)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return p.Port.Read(buf) // a deadline that has passed hides what has arrived
	}
	return n, err
}

func (p claimedPort) Write(data []byte) (int, error) { return p.transfer(unix.SYS_WRITE, data) }

func (p claimedPort) transfer(call uintptr, buf []byte) (int, error) {
	conn, err := p.claim.SyscallConn()
	if err != nil || len(buf) == 0 {
		return 0, err
	}
	whenReady := conn.Read
	if call == unix.SYS_WRITE {
		whenReady = conn.Write
	}
	var n uintptr
	var errno unix.Errno
	err = whenReady(func(fd uintptr) (done bool) {
		for errno = unix.EINTR; errno == unix.EINTR; {
			n, _, errno = unix.RawSyscall(call, fd, uintptr(unsafe.Pointer(&buf[0])), uintptr(len(buf)))
		}
		return errno != unix.EAGAIN
	})
	switch {
	case err != nil:
		return 0, err
	case errno != 0:
		return 0, errno
	case n == 0: // the adapter has been unplugged
		return 0, io.EOF
	}
	return int(n), nil
}
