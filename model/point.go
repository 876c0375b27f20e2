package model

import (
	tea "github.com/charmbracelet/bubbletea"

	"github.com/packscope/packscope/drivers"
)

// The messages of a mouse. Each only moves a cursor: none edits or confirms.
type (
	// PointAtRow picks a row of the screen's list or table.
	PointAtRow int
	// PointAtByte picks a byte of the register editor.
	PointAtByte drivers.Addr
	// PointAtColumn puts the cursor on a character of the time axis.
	PointAtColumn int
)

func (m *Model) pointAtRow(row int) tea.Cmd {
	switch {
	case m.Picking():
		m.Picker.Index = row
	case m.Screen == OCVScreen:
		m.OCV.Row = row
	case m.Screen == EventsScreen:
		m.chooseEvent(row)
	default:
		m.selected = m.Snapshot.Devices[row].ID
		return m.moveDevice(0)
	}
	return nil
}

func (m *Model) pointAtColumn(column int) tea.Cmd {
	m.Axis.hold(m.Snapshot.Now)
	m.Axis.HasCursor, m.Axis.Cursor = true, min(max(m.Snapshot.Plot.Window.Cells().At(column), 0), m.Snapshot.Now)
	return m.look()
}
