package model

import (
	tea "github.com/charmbracelet/bubbletea"

	"github.com/packscope/packscope/model/connect"
)

// Picker is the choice of a connection, when none was named.
type Picker struct {
	Choices    []connect.Choice
	Index      int
	Connecting bool
	// Err is why the last choice could not be opened.
	Err error
}

type (
	listed    []connect.Choice
	connected struct {
		source Source
		err    error
	}
)

// listChoices runs on every tick, so an adapter shows up as it is plugged in.
func (m *Model) listChoices() tea.Cmd {
	list := m.config.Choices
	return func() tea.Msg { return listed(list()) }
}

func (m *Model) updatePicker(msg tea.Msg) tea.Cmd {
	p := &m.Picker
	switch msg := msg.(type) {
	case listed:
		// The highlight stays on its choice: Enter must never open a port that
		// has only just slid under it.
		index := len(msg) - 1
		for i, c := range msg {
			if len(p.Choices) > 0 && c.Flag == p.Choices[p.Index].Flag {
				index = i
			}
		}
		p.Choices, p.Index = msg, index
	case connected:
		p.Connecting, p.Err = false, msg.err
		if msg.err == nil {
			m.config.Source = msg.source
			return m.look()
		}
	}
	return nil
}

func (m *Model) pick(i Intent) tea.Cmd {
	p := &m.Picker
	if p.Connecting || len(p.Choices) == 0 {
		return nil
	}
	switch i {
	case Up:
		p.Index = max(p.Index-1, 0)
	case Down:
		p.Index = min(p.Index+1, len(p.Choices)-1)
	case Accept:
		p.Connecting, p.Err = true, nil
		open, config := m.config.Connect, p.Choices[p.Index].Config
		return func() tea.Msg {
			source, err := open(config)
			return connected{source, err}
		}
	default:
	}
	return nil
}
