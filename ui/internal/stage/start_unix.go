//go:build unix

package stage

import (
	"os"
	"os/exec"
	"syscall"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
)

// startOnTerminal returns a master that can be closed in the middle of a read.
// The terminal controls the command unless that has attributes of its own.
func startOnTerminal(cmd *exec.Cmd, size *pty.Winsize) (*os.File, error) {
	attributes := cmd.SysProcAttr
	if attributes == nil {
		attributes = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	}
	blocking, err := pty.StartWithAttrs(cmd, size, attributes)
	if err != nil {
		return nil, err
	}
	defer blocking.Close()
	fd, err := unix.FcntlInt(blocking.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	err = unix.SetNonblock(fd, true)
	return os.NewFile(uintptr(fd), blocking.Name()), err
}
