package model

import (
	"time"
	"unicode"

	tea "github.com/charmbracelet/bubbletea"
)

// Dialog is a question or a report that covers the screen. With Items it is a
// menu; with Confirm it has that button beside Cancel, which is the default.
type Dialog struct {
	Title  string
	Danger bool
	Body   []Paragraph
	Scroll int

	Items []Item
	Index int

	Input *Input

	Confirm   string
	OnConfirm bool

	// Problem says why the last Enter did nothing.
	Problem string

	// accept acts on the dialog. An error keeps it open.
	accept func(m *Model, d *Dialog) (tea.Cmd, error)
	// deliberate makes Enter count only after a pause, which no held key or paste has.
	deliberate bool
	lastKey    time.Time
}

// Paragraph is a piece of a dialog's text.
type Paragraph struct {
	Text  string
	Voice Voice
}

// Voice is how a paragraph is meant.
type Voice uint8

// The voices.
const (
	Plain Voice = iota
	Aside
	Caution
	// Data is a line of bytes or values, which stands out and is not re-flowed.
	Data
)

// Item is an entry of a menu.
type Item struct{ Name, About string }

// Input is a line of text that the user types.
type Input struct{ Label, Text string }

func say(voice Voice, texts ...string) (body []Paragraph) {
	for _, text := range texts {
		if text != "" {
			body = append(body, Paragraph{text, voice})
		}
	}
	return body
}

const deliberatePause = 300 * time.Millisecond

// typed returns the dialog with one more character.
func (d Dialog) typed(r rune, now time.Time) *Dialog {
	const longestInput = 500
	d.lastKey, d.Problem = now, ""
	if d.Input != nil && !unicode.IsControl(r) && len(d.Input.Text) < longestInput {
		d.Input = &Input{d.Input.Label, d.Input.Text + string(r)}
	}
	return &d
}

func (m *Model) onDialog(i Intent) tea.Cmd {
	d, now := *m.Dialog, m.config.Clock.Now()
	hurried := now.Sub(d.lastKey) < deliberatePause
	d.lastKey, d.Problem = now, ""
	m.Dialog = &d
	switch {
	case i == Back, i == Accept && (d.accept == nil || d.Confirm != "" && !d.OnConfirm):
		m.Dialog = nil
	case i == Accept && d.deliberate && hurried:
		d.Problem = "Too quick: wait a moment, then press Enter again."
	case i == Accept:
		m.Dialog = nil
		cmd, err := d.accept(m, &d)
		if err != nil {
			d.Problem, m.Dialog, cmd = err.Error(), &d, nil
		}
		return cmd
	default:
		d.move(i)
	}
	return nil
}

func (d *Dialog) move(i Intent) {
	by := map[Intent]int{Up: -1, Down: +1}[i]
	switch {
	case i == Right:
		d.OnConfirm = !d.OnConfirm
	case i == Erase && d.Input != nil:
		text := []rune(d.Input.Text)
		d.Input = &Input{d.Input.Label, string(text[:max(len(text)-1, 0)])}
	case d.Items != nil:
		d.Index = (d.Index + by + len(d.Items)) % len(d.Items)
	default:
		d.Scroll = min(max(d.Scroll+by, 0), max(len(d.Body)-1, 0))
	}
}

// ask opens a dialog for one line of text.
func (m *Model) ask(title, label string, body []Paragraph, accept func(m *Model, text string) (tea.Cmd, error)) {
	m.Dialog = &Dialog{
		Title: title, Body: body, Input: &Input{Label: label},
		accept: func(m *Model, d *Dialog) (tea.Cmd, error) { return accept(m, d.Input.Text) },
	}
}

// confirm opens a dialog that runs a command if its button is pressed.
func (m *Model) confirm(title, button string, body []Paragraph, run func(*Model) tea.Cmd) {
	m.Dialog = &Dialog{
		Title: title, Body: body, Confirm: button,
		accept: func(m *Model, _ *Dialog) (tea.Cmd, error) { return run(m), nil },
	}
}
