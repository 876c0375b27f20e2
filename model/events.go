package model

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/packscope/packscope/model/history"
)

// ChosenEvent is the index of the selected event. Until the user moves, it is the newest.
func (m *Model) ChosenEvent() int {
	if i := slices.Index(m.Snapshot.Events, m.event); i >= 0 {
		return i
	}
	return len(m.Snapshot.Events) - 1
}

func (m *Model) onEvents(i Intent) tea.Cmd {
	const page = 15
	events := m.Snapshot.Events
	if len(events) == 0 {
		return nil
	}
	if i == Accept {
		return m.jumpTo(events[m.ChosenEvent()])
	}
	m.chooseEvent(max(m.ChosenEvent()+map[Intent]int{Up: -1, Down: +1, PanEarlier: -page, PanLater: +page}[i], 0))
	return nil
}

func (m *Model) chooseEvent(index int) {
	if m.event = (history.Event{}); index < len(m.Snapshot.Events)-1 {
		m.event = m.Snapshot.Events[index]
	}
}

// jumpTo puts the cursor on an event, in the middle of the charts.
func (m *Model) jumpTo(e history.Event) tea.Cmd {
	m.selected, m.Screen, m.Stacked = cmp.Or(e.Device, m.selected), LiveScreen, false
	m.Axis.centre(e.At, m.Snapshot.Now, m.room.Columns)
	return m.look()
}

// askNote adds a note at the cursor if there is one, and otherwise now.
func (m *Model) askNote() {
	d := m.Device()
	if !m.IsBench() || d == nil {
		return
	}
	note, when := history.Event{At: m.Snapshot.Now, Device: d.ID, Kind: history.NoteEvent}, "now"
	if m.Axis.HasCursor {
		note.At, when = m.Axis.Cursor, "at the cursor"
	}
	m.ask("Note on "+d.String()+", "+when, "Note", nil, func(m *Model, text string) (tea.Cmd, error) {
		if note.Text = strings.TrimSpace(text); note.Text == "" {
			return nil, errors.New("the note is empty; Esc cancels")
		}
		bench := m.config.Source.(Operator)
		m.tell("The note is among the events.")
		return func() tea.Msg {
			bench.Log(note)
			return changed{}
		}, nil
	})
}
