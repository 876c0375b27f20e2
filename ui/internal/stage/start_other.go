//go:build !unix

package stage

import (
	"os"
	"os/exec"

	"github.com/creack/pty"
)

func startOnTerminal(*exec.Cmd, *pty.Winsize) (*os.File, error) { return nil, pty.ErrUnsupported }
