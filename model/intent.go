package model

import (
	"fmt"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/packscope/packscope/model/ocv"
)

// Screen is one of the program's screens. Its digit is its value plus one.
type Screen uint8

// The screens.
const (
	BenchScreen Screen = iota
	LiveScreen
	ChargeScreen
	RegistersScreen
	EventsScreen
	OCVScreen

	// ScreenCount is the number of screens.
	ScreenCount
)

func (s Screen) String() string {
	return [...]string{"Bench", "Live", "Charge", "Registers", "Events", "OCV"}[s]
}

// Offers reports whether the selected device has a use for a screen.
func (m *Model) Offers(s Screen) bool {
	switch s {
	case BenchScreen, LiveScreen, EventsScreen:
		return true
	case ChargeScreen:
		return m.Device() != nil && (m.Device().Chip != nil || m.Stacked)
	case RegistersScreen:
		return m.CanOperate()
	default:
		return m.CanOperate() && m.Device().Chip == ocv.Chip
	}
}

// CanOperate reports whether the selected device can be written.
func (m *Model) CanOperate() bool {
	return m.IsBench() && m.Device() != nil && m.Device().Chip.HasMemory()
}

// Typed is a character for whatever is taking text.
type Typed rune

// TakesText reports whether characters are text at present, not commands.
func (m *Model) TakesText() bool {
	if m.Dialog != nil {
		return m.Dialog.Input != nil
	}
	return m.Screen == RegistersScreen && m.Hex.Typing && !m.Help
}

func (m *Model) typed(r rune) {
	switch {
	case m.Dialog != nil:
		m.Dialog = m.Dialog.typed(r, m.config.Clock.Now())
	case m.Screen == RegistersScreen:
		m.typeHex(r)
	}
}

// Intent is something that the user asks for, whichever key they used.
type Intent uint8

// The intents. Show plus a Screen asks for that screen.
const (
	Quit Intent = iota
	ToggleHelp
	Back
	Accept
	Up
	Down
	NextDevice
	PreviousDevice

	ZoomIn
	ZoomOut
	Left
	Right
	PanEarlier
	PanLater
	ToggleHold
	ZoomAll
	ResetTotals
	ShowActions
	ToggleStack
	AddNote
	ToggleRecording

	Erase
	NextBit
	PreviousBit
	ToggleBit
	EnterValue
	GoTo
	Undo
	Discard
	Review
	Commit
	Recall
	Lock

	Factory
	Fit
	Load
	Save
	Burn

	Show
)

func (m *Model) intend(i Intent) tea.Cmd {
	switch {
	case i == Quit && m.Busy != "":
		m.quitting = true
		return nil
	case i == Quit:
		return tea.Quit
	case m.Dialog != nil:
		return m.onDialog(i)
	case i == ToggleHelp, i == Back && m.Help:
		m.Help = !m.Help
		return nil
	case m.Picking():
		return m.pick(i)
	case i >= Show:
		return m.show(Screen(i - Show))
	case i == NextDevice:
		return m.moveDevice(+1)
	case i == PreviousDevice:
		return m.moveDevice(-1)
	case i == ShowActions:
		m.showActions()
		return nil
	case i == AddNote:
		m.askNote()
		return nil
	case i == ToggleRecording:
		m.askToRecord()
		return nil
	case i == Back && !m.Axis.Held && !m.Hex.Typing:
		return m.show(BenchScreen)
	case m.Screen == RegistersScreen:
		m.onRegisters(i)
		return nil
	case m.Screen == OCVScreen:
		m.onTable(i)
		return nil
	case m.Screen == EventsScreen:
		return m.onEvents(i)
	case m.Screen == BenchScreen:
		return m.onBench(i)
	}
	return m.onCharts(i)
}

func (m *Model) show(s Screen) tea.Cmd {
	if !m.Offers(s) {
		if d := m.Device(); d != nil {
			m.tell(fmt.Sprintf("There is no %v screen for this %s.", s, map[bool]string{true: d.ChipName(), false: "recording"}[m.IsBench()]))
		}
		return nil
	}
	if m.Screen, m.Hex.Typing = s, false; s != LiveScreen && s != ChargeScreen {
		m.Axis.resume()
	}
	return m.look()
}

func (m *Model) onBench(i Intent) tea.Cmd {
	switch i {
	case Up:
		return m.moveDevice(-1)
	case Down:
		return m.moveDevice(+1)
	case Accept:
		return m.show(LiveScreen)
	default:
		return nil
	}
}

func (m *Model) onCharts(i Intent) tea.Cmd {
	switch {
	case m.Device() == nil:
		return nil
	case i == ResetTotals && m.IsBench():
		return m.resetTotals()
	case i == ToggleStack:
		m.Stacked = !m.Stacked
	default:
		m.Axis.move(i, m.Snapshot.Now, m.room.Columns)
	}
	return m.look()
}

func (m *Model) resetTotals() tea.Cmd {
	m.tell("Minimum, maximum, mAh and Wh count from now.")
	source, id := m.config.Source.(Operator), m.Device().ID
	return func() tea.Msg {
		source.Reset(id)
		return changed{}
	}
}
