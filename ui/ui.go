// Package ui is the full-screen program: it turns keys into the model's
// intents, and the model's state into cells. There is a file for each screen.
package ui

import (
	"context"
	"os"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/packscope/packscope/model"
	"github.com/packscope/packscope/model/crash"
	"github.com/packscope/packscope/themes"
	"github.com/packscope/packscope/ui/internal/noquery"
	"github.com/packscope/packscope/ui/internal/terminal"
)

func init() { noquery.Restore() }

// Options say what the program shows, where, and how.
type Options struct {
	Model     model.Config
	In, Out   *os.File
	Theme     themes.Theme
	Abilities themes.Abilities
	Mouse     bool
}

// Run shows the program until the user quits, or until it is left unattended:
// the terminal has gone, or ctx has ended.
func Run(ctx context.Context, opts Options) (unattended bool, err error) {
	term, err := terminal.Open(opts.In, opts.Out)
	if err != nil {
		return false, err
	}
	defer term.Close()
	a := newApp(opts, term.Show)
	a.width, a.height = term.Size()
	program := tea.NewProgram(a, tea.WithInput(term.Keyboard()),
		tea.WithoutRenderer(), tea.WithoutSignalHandler(), tea.WithoutCatchPanics())

	resizes, stopResizes := terminal.Resizes()
	defer stopResizes()
	ended := make(chan struct{})
	defer close(ended)
	go func() {
		for {
			select {
			case <-resizes:
				width, height := term.Size()
				program.Send(tea.WindowSizeMsg{Width: width, Height: height})
				continue
			case <-ctx.Done():
			case <-term.Gone():
			case <-ended:
			}
			program.Quit()
			return
		}
	}()
	_, err = program.Run()
	select {
	case <-term.Gone():
		return true, nil
	default:
		return ctx.Err() != nil, err
	}
}

// app is the model with what only the view needs.
type app struct {
	model.Model
	width, height int
	theme         themes.Theme
	abilities     themes.Abilities
	mouse         bool
	hotspots      []hotspot
	show          func(terminal.Frame)
	// canWait is set while the user waits for no frame.
	canWait bool
}

func newApp(opts Options, show func(terminal.Frame)) *app {
	return &app{Model: model.New(opts.Model), theme: opts.Theme, abilities: opts.Abilities, mouse: opts.Mouse, show: show}
}

func (a *app) Init() tea.Cmd { return tea.Batch(a.send(a.room()), a.Model.Init()) }

func (a *app) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	a.canWait = false
	switch msg := msg.(type) {
	case tea.KeyMsg:
		var cmds []tea.Cmd
		for _, key := range separate(msg) {
			cmds = append(cmds, a.press(key))
		}
		return a, tea.Batch(cmds...)
	case tea.MouseMsg:
		return a, a.useMouse(msg)
	case tea.WindowSizeMsg:
		a.width, a.height = msg.Width, msg.Height
		return a, a.send(a.room())
	}
	a.canWait = true
	return a, a.send(msg)
}

func (a *app) send(msg tea.Msg) (cmd tea.Cmd) {
	a.Model, cmd = a.Model.Update(msg)
	return guarded(cmd)
}

// guarded is for a command, which Bubble Tea runs on a goroutine of its own.
func guarded(cmd tea.Cmd) tea.Cmd {
	if cmd == nil {
		return nil
	}
	return func() tea.Msg {
		defer crash.Guard()
		msg := cmd()
		batch, _ := msg.(tea.BatchMsg)
		for i := range batch {
			batch[i] = guarded(batch[i])
		}
		return msg
	}
}

// View hands the frame to the painter, which sends only what changed. A
// refresh is several messages, and is drawn once, after the last.
func (a *app) View() string {
	if a.canWait && a.Renewing() {
		return ""
	}
	a.show(terminal.Frame{Canvas: a.draw(), Theme: a.theme, Abilities: a.abilities, Bells: a.Status.Crossings, Mouse: a.mouse})
	return ""
}
