// Package terminal takes a terminal over, paints frames on it, and gives it
// back. Painting has a goroutine of its own that skips to the newest frame, so
// a stalled terminal holds nothing else up. It never asks the terminal anything.
package terminal

import (
	"fmt"
	"os"
	"sync"
	"time"

	"github.com/charmbracelet/x/ansi"
	"github.com/charmbracelet/x/term"
	"github.com/muesli/termenv"

	"github.com/packscope/packscope/model/crash"
)

const (
	mouseOn  = ansi.SetModeMouseNormal + ansi.SetModeMouseExtSgr
	mouseOff = ansi.ResetModeMouseNormal + ansi.ResetModeMouseExtSgr
	enter    = ansi.SetModeAltScreenSaveCursor + ansi.HideCursor + ansi.ResetModeAutoWrap + ansi.SetModeBracketedPaste
	leave    = ansi.ResetStyle + mouseOff + ansi.ResetModeBracketedPaste + ansi.SetModeAutoWrap + ansi.ShowCursor + ansi.ResetModeAltScreenSaveCursor
)

// Terminal is a terminal in raw mode, on its alternate screen.
type Terminal struct {
	in, out *os.File
	frames  chan Frame
	gone    chan struct{}
	hangUp  func()
	restore func()
}

// Open takes the terminal over.
func Open(in, out *os.File) (*Terminal, error) {
	cooked, err := term.MakeRaw(in.Fd())
	if err != nil {
		return nil, fmt.Errorf("cannot take over the terminal: %w", err)
	}
	restoreConsole, _ := termenv.EnableVirtualTerminalProcessing(termenv.NewOutput(out)) // for Windows
	t := &Terminal{in: in, out: out, frames: make(chan Frame, 1), gone: make(chan struct{})}
	t.hangUp = sync.OnceFunc(func() { close(t.gone) })
	stop, stopped := make(chan struct{}), make(chan struct{})
	t.restore = sync.OnceFunc(func() {
		close(stop)
		select {
		case <-stopped:
		case <-time.After(time.Second): // stalled for good
		}
		_ = term.Restore(in.Fd(), cooked) // fails only if the terminal is gone
		if restoreConsole != nil {
			_ = restoreConsole()
		}
	})
	crash.Before(t.restore)
	go func() {
		defer crash.Guard()
		defer close(stopped)
		t.paint(stop)
	}()
	return t, nil
}

func (t *Terminal) paint(stop <-chan struct{}) {
	t.write([]byte(enter))
	defer t.write([]byte(leave))
	var painter Painter
	for {
		select {
		case <-stop:
			return
		case frame := <-t.frames:
			t.write(painter.Paint(frame))
		}
	}
}

func (t *Terminal) write(data []byte) {
	if len(data) == 0 {
		return
	}
	if _, err := t.out.Write(data); err != nil {
		t.hangUp()
	}
}

// Show queues a frame in place of any that is still waiting. It never blocks.
func (t *Terminal) Show(frame Frame) {
	select {
	case <-t.frames:
	default:
	}
	t.frames <- frame
}

// Size returns the width and height. A serial console has none, and gets 80×24.
func (t *Terminal) Size() (width, height int) {
	width, height, err := term.GetSize(t.out.Fd())
	if err != nil || width == 0 || height == 0 {
		return 80, 24
	}
	return width, height
}

// Gone is closed when the terminal can no longer be read or written.
func (t *Terminal) Gone() <-chan struct{} { return t.gone }

// Close gives the terminal back as it was. It may be called more than once.
func (t *Terminal) Close() { t.restore() }

// Keyboard is the terminal's input. It notices when the terminal goes away.
type Keyboard struct {
	*os.File
	hangUp func()
}

// Keyboard returns the input to read keys from.
func (t *Terminal) Keyboard() Keyboard { return Keyboard{t.in, t.hangUp} }

func (k Keyboard) Read(buf []byte) (int, error) {
	n, err := k.File.Read(buf)
	if err != nil {
		k.hangUp()
	}
	return n, err
}
