package sim

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
)

// Terminal is a pseudo-terminal with the bench's DS2480B behind it, powered
// from the port as a DS9097U is.
//
// A pseudo-terminal carries no break and does not tie the baud rate to the
// bytes, so the DS2480B is reset when the port is closed and by a 00h that
// comes at 4800 baud or in command mode, and bytes are taken at its own rate.
type Terminal struct {
	bench     *Bench
	master    *os.File
	fd        int
	path      string
	open      bool
	sentUntil time.Duration
}

// Terminal makes the pseudo-terminal. Nothing answers on it until Serve runs.
func (b *Bench) Terminal() (*Terminal, error) {
	master, slave, err := pty.Open()
	if err != nil {
		return nil, fmt.Errorf("cannot make a pseudo-terminal: %w", err)
	}
	t := &Terminal{bench: b, master: master, fd: int(master.Fd()), path: slave.Name()}
	raw := unix.Termios{Cflag: unix.B9600 | unix.CS8 | unix.CREAD | unix.CLOCAL | unix.HUPCL}
	raw.Cc[unix.VMIN] = 1
	err = errors.Join(unix.IoctlSetTermios(t.fd, unix.TCSETS, &raw), unix.SetNonblock(t.fd, true), slave.Close())
	if err != nil {
		return nil, errors.Join(fmt.Errorf("cannot set up %s: %w", t.path, err), master.Close())
	}
	return t, nil
}

// Path is the device that clients open.
func (t *Terminal) Path() string { return t.path }

// Serve answers clients until ctx ends, and then removes the terminal.
func (t *Terminal) Serve(ctx context.Context) error {
	const idle = 20 * time.Millisecond
	defer t.master.Close()
	buf := make([]byte, 4096)
	for ctx.Err() == nil {
		if wait, pending := t.deliver(); pending {
			t.bench.clock.Sleep(wait)
		} else if _, err := unix.Poll([]unix.PollFd{{Fd: int32(t.fd), Events: unix.POLLIN}}, int(idle.Milliseconds())); err != nil && !errors.Is(err, unix.EINTR) {
			return fmt.Errorf("waiting on %s: %w", t.path, err)
		}
		n, err := unix.Read(t.fd, buf)
		switch {
		case errors.Is(err, unix.EIO): // nobody has the port open
			t.setOpen(false)
			time.Sleep(time.Millisecond * 2)
		case err == nil, errors.Is(err, unix.EAGAIN), errors.Is(err, unix.EINTR):
			t.setOpen(true)
			t.receive(buf[:max(n, 0)])
		default:
			return fmt.Errorf("reading %s: %w", t.path, err)
		}
	}
	return nil
}

func (t *Terminal) controlFlags() uint32 {
	settings, err := unix.IoctlGetTermios(t.fd, unix.TCGETS)
	if err != nil {
		return 0
	}
	return settings.Cflag
}

// setOpen follows the port's power: closing with HUPCL set drops DTR and RTS,
// and with them the 1-Wire line.
func (t *Terminal) setOpen(open bool) {
	if open == t.open {
		return
	}
	t.open = open
	b := t.bench
	defer b.enter()()
	b.bridge.masterReset()
	b.line.change(func() { b.line.unpowered = !open && t.controlFlags()&unix.HUPCL != 0 })
}

func (t *Terminal) receive(data []byte) {
	b := t.bench
	defer b.enter()()
	t.sentUntil = max(t.sentUntil, b.elapsed())
	for _, value := range data {
		baud := b.bridge.baud()
		if value == 0 && (b.bridge.mode == commandMode || t.controlFlags()&unix.CBAUD == unix.B4800) {
			baud = 4800
		}
		// A client's flush can drop the unanswered bytes that end a search.
		if b.bridge.accelerator && b.bridge.searchBytes == 16 && b.bridge.mode == dataMode && value != 0xE3 {
			b.bridge.accelerator, b.bridge.mode = false, commandMode
		}
		t.sentUntil += characterTime(baud)
		b.bridge.receive(value, baud, t.sentUntil)
	}
}

// deliver writes the answers that are due, and says when to call again.
func (t *Terminal) deliver() (wait time.Duration, pending bool) {
	const longestWait = 20 * time.Millisecond
	b := t.bench
	defer b.enter()()
	var due []byte
	for _, a := range b.bridge.takeAnswers(b.elapsed(), len(b.bridge.answers)) {
		due = append(due, a.value)
	}
	if len(due) > 0 {
		_, _ = unix.Write(t.fd, due) // a UART drops what its host does not read, too
	}
	if len(b.bridge.answers) == 0 {
		return 0, false
	}
	return min(b.bridge.sentUntil-b.elapsed(), longestWait), true
}
