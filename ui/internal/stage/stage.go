// Package stage runs a program on a pseudo-terminal, presses its keys and reads
// its screen, for tests, benchmarks and the manual's pictures. Its terminal
// answers no query.
package stage

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"regexp"
	"sync"
	"time"

	"github.com/charmbracelet/x/vt"
	"github.com/creack/pty"
)

// Screen is an emulated terminal. It is safe for concurrent use.
type Screen struct {
	mu       sync.Mutex
	emulator *vt.Emulator
	received []byte
}

// NewScreen returns a blank screen.
func NewScreen(width, height int) *Screen {
	s := &Screen{emulator: vt.NewEmulator(width, height)}
	go func() { _, _ = io.Copy(io.Discard, s.emulator) }() // its answers go nowhere
	return s
}

// Write feeds the screen what a program has sent.
func (s *Screen) Write(data []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.received = append(s.received, data...)
	return s.emulator.Write(data)
}

// Text is what the screen shows.
func (s *Screen) Text() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.emulator.String()
}

// Received is every byte that the screen has been sent.
func (s *Screen) Received() []byte {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.received[:len(s.received):len(s.received)]
}

// IsRestored reports whether the normal screen and the cursor are showing.
func (s *Screen) IsRestored() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return !s.emulator.IsAltScreen() && !s.emulator.CursorHidden()
}

// Patience bounds every wait. It only ends a run that has gone wrong.
const Patience = 40 * time.Second

// WaitFor waits until the screen matches a regular expression.
func (s *Screen) WaitFor(pattern string) error {
	wanted := regexp.MustCompile(pattern)
	for deadline := time.Now().Add(Patience); !wanted.MatchString(s.Text()); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			return fmt.Errorf("the screen never showed %q:\n%s", pattern, s.Text())
		}
	}
	return nil
}

// Program is a program on a terminal of its own.
type Program struct {
	*Screen
	Cmd *exec.Cmd
	// Stall stops the terminal from reading while it is locked.
	Stall    sync.Mutex
	terminal *os.File
	drained  chan struct{}
	wait     func() error
}

// Start runs a command on a new terminal with 256 colours and UTF-8, unless
// the command's own Env says otherwise.
func Start(cmd *exec.Cmd, width, height int) (*Program, error) {
	cmd.Env = append([]string{"PATH=" + os.Getenv("PATH"), "TERM=xterm-256color", "LANG=C.UTF-8"}, cmd.Env...)
	terminal, err := startOnTerminal(cmd, &pty.Winsize{Cols: uint16(width), Rows: uint16(height)})
	if err != nil {
		return nil, err
	}
	p := &Program{Screen: NewScreen(width, height), Cmd: cmd, terminal: terminal, drained: make(chan struct{})}
	p.wait = sync.OnceValue(cmd.Wait)
	go func() {
		defer close(p.drained)
		for buf := make([]byte, 1<<16); ; {
			n, err := terminal.Read(buf)
			p.Stall.Lock()
			_, _ = p.Write(buf[:n])
			p.Stall.Unlock()
			if err != nil {
				return
			}
		}
	}()
	return p, nil
}

// Type sends keys, all in one write.
func (p *Program) Type(keys string) error {
	_, err := p.terminal.WriteString(keys)
	return err
}

// Resize changes the terminal's size.
func (p *Program) Resize(width, height int) error {
	p.mu.Lock()
	p.emulator.Resize(width, height)
	p.mu.Unlock()
	return pty.Setsize(p.terminal, &pty.Winsize{Cols: uint16(width), Rows: uint16(height)})
}

// HangUp takes the terminal away.
func (p *Program) HangUp() error { return p.terminal.Close() }

// Wait waits for the program to end and its output to be read.
func (p *Program) Wait() error {
	timer := time.AfterFunc(Patience, func() { _ = p.Cmd.Process.Kill() })
	defer timer.Stop()
	err := p.wait()
	<-p.drained
	return err
}

// Close ends the program if it is still running.
func (p *Program) Close() {
	_ = errors.Join(p.Cmd.Process.Kill(), p.terminal.Close(), p.wait()) // any of them may be done already
}
