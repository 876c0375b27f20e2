package model

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/model/device"
	"github.com/packscope/packscope/model/edit"
)

// operation is something to do at a chip, and what follows on the screen.
type operation struct {
	title  string
	device *device.Info
	force  bool
	run    func(*edit.Editor) error
	// then, if set, follows success; it may open a dialog in place of the report.
	then func(*Model)
}

type finished struct {
	operation
	report edit.Report
	err    error
}

func (m *Model) operate(op operation) tea.Cmd {
	if m.Busy != "" {
		m.fail(fmt.Errorf("%s is still under way; try again when it has ended", m.Busy))
		return nil
	}
	m.Busy = op.title
	bench := m.config.Source.(Operator)
	return func() tea.Msg {
		report, err := bench.Operate(op.device.ID, edit.Consent{Force: op.force}, op.run)
		return finished{op, report, err}
	}
}

func (m *Model) finish(f finished) tea.Cmd {
	m.Busy = ""
	m.draftOf(f.device.ID).note(f.device.Chip, &f.report)
	open := m.Dialog
	var hazard *edit.HazardError
	switch {
	case errors.As(f.err, &hazard):
		f.force = true
		m.confirm(f.title+": are you sure?", "Go ahead", say(Caution, sentences(hazard.Hazards)...), func(m *Model) tea.Cmd { return m.operate(f.operation) })
		m.Dialog.Danger, m.Dialog.deliberate, m.Dialog.lastKey = true, true, m.config.Clock.Now()
	case f.err != nil:
		m.Dialog = &Dialog{Title: f.title + ": failed", Danger: true, Body: slices.Concat(say(Plain, f.report.Lines...), say(Caution, f.err.Error()))}
	case m.quitting:
		return tea.Quit
	case f.then != nil:
		f.then(m)
	}
	m.quitting = false // what went wrong must be seen first
	switch text := strings.Join(f.report.Lines, "\n"); {
	case m.Dialog != open:
	case len(f.report.Lines) > 3 || f.report.Backups != nil:
		m.Dialog = &Dialog{Title: f.title, Body: say(Plain, f.report.Lines...)}
	default:
		m.tell(text)
	}
	return m.look()
}

func sentences(clauses []string) (texts []string) {
	for _, c := range clauses {
		texts = append(texts, strings.ToUpper(c[:1])+c[1:]+".")
	}
	return texts
}

func (m *Model) showActions() {
	if !m.CanOperate() {
		return
	}
	info := m.Device().Info
	var items []Item
	for _, a := range info.Chip.Actions {
		items = append(items, Item{a.Name, a.Help})
	}
	m.Dialog = &Dialog{
		Title: "Actions of " + info.String(), Items: items,
		accept: func(m *Model, d *Dialog) (tea.Cmd, error) {
			m.startAction(info, &info.Chip.Actions[d.Index])
			return nil, nil
		},
	}
}

// startAction always asks first, so that two stray keys cannot start a charge.
func (m *Model) startAction(info *device.Info, a *drivers.Action) {
	run := func(m *Model, value string) tea.Cmd {
		return m.operate(operation{title: a.Name, device: info, force: a.Hazardous, run: func(e *edit.Editor) error { return e.Do(a, value) }})
	}
	body := slices.Concat(say(Plain, info.String()+": "+a.Help+"."), say(Caution, a.Caution))
	if a.Takes == nil {
		m.confirm(a.Name, "Run", body, func(m *Model) tea.Cmd { return run(m, "") })
		m.Dialog.Danger, m.Dialog.deliberate = a.Hazardous, a.Hazardous
		return
	}
	body = slices.Concat(body, say(Aside, "From "+a.Takes.RangeText(info.Settings())+"."), say(Caution, a.Takes.Effect))
	m.ask(a.Name, a.Takes.Name, body, func(m *Model, text string) (tea.Cmd, error) {
		if _, err := a.Takes.Parse(text, info.Settings()); err != nil {
			return nil, err
		}
		return run(m, text), nil
	})
}
