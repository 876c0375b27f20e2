// Package model is the Elm model of the full-screen program: its state, its
// messages, Update, and the commands that reach the bench. It has no styling,
// and Update does no I/O.
package model

import (
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/model/connect"
	"github.com/packscope/packscope/model/device"
	"github.com/packscope/packscope/model/edit"
	"github.com/packscope/packscope/model/history"
)

// Source is where the screens' data comes from.
type Source interface {
	Look(history.Query) (history.Snapshot, error)
	Status() history.Status
}

// Operator is a Source that can be acted on: a bench, not a recording.
type Operator interface {
	Operate(device.ID, edit.Consent, func(*edit.Editor) error) (edit.Report, error)
	Log(history.Event)
	Reset(device.ID)
	Record(path string) error
	StopRecording() error
}

// Config is what the model starts from.
type Config struct {
	// Clock paces the screen. It runs in real time even when the bench does not.
	Clock clock.Clock
	// Home is what ~ stands for in a file's name.
	Home string
	// News is shown at the start.
	News []string
	// Source may be nil; then the user picks one of Choices, and Connect opens it.
	Source  Source
	Choices func() []connect.Choice
	Connect func(connect.Config) (Source, error)
}

// Model is the whole state of the program.
type Model struct {
	Screen   Screen
	Help     bool
	Picker   Picker
	Axis     Axis
	Snapshot history.Snapshot
	Status   history.Status
	Notice   Notice
	// Dialog, if there is one, takes all keys.
	Dialog *Dialog
	// Busy names the operation that is under way.
	Busy string
	Hex  Hex

	OCV OCVEditor
	// Stacked makes the Charge screen show all devices.
	Stacked bool

	config   Config
	selected device.ID
	room     Room
	event    history.Event // the selected one, unless that is the newest
	drafts   map[device.ID]*Draft
	quitting bool // as soon as the operation has ended
	checking bool
	looking  bool // a query is under way
	outdated bool // and what it asked for is no longer what is wanted
}

// Room says how many columns the screen has for data.
type Room struct{ Columns, SparkColumns, BytesPerRow int }

// Notice is a passing message.
type Notice struct {
	Text    string
	IsError bool
	ticks   int
}

// Refresh is how often the numbers on the screen are renewed.
const Refresh = 250 * time.Millisecond

// The messages that commands send back.
type (
	ticked struct{}
	// changed says that the source now has something else to show.
	changed struct{}
	looked  struct {
		snapshot history.Snapshot
		err      error
	}
)

// New returns the model at the start.
func New(c Config) Model {
	m := Model{config: c, Axis: Axis{zoom: defaultZoom}, Hex: Hex{Bit: 7}, drafts: map[device.ID]*Draft{}}
	if c.News != nil {
		m.Dialog = &Dialog{Title: "Nothing was lost", Body: say(Plain, c.News...)}
	}
	return m
}

// Init starts the refresh.
func (m Model) Init() tea.Cmd { return func() tea.Msg { return ticked{} } }

// Picking reports whether the user has yet to pick a connection.
func (m *Model) Picking() bool { return m.config.Source == nil }

// Renewing reports whether the source has been asked for news and has yet to answer.
func (m *Model) Renewing() bool { return m.looking || m.checking }

// IsBench reports whether the source is a bench, and not a recording.
func (m *Model) IsBench() bool {
	_, isBench := m.config.Source.(Operator)
	return isBench
}

// Device is the device that the screens are about, or nil.
func (m *Model) Device() *history.Device {
	return m.Snapshot.Plotted(history.Query{Device: m.selected})
}

// Update is the only place where the model changes.
func (m Model) Update(msg tea.Msg) (Model, tea.Cmd) {
	cmd := m.update(msg)
	m.judgeTable()
	return m, cmd
}

func (m *Model) update(msg tea.Msg) tea.Cmd {
	switch msg := msg.(type) {
	case Intent:
		m.Notice = Notice{}
		return m.intend(msg)
	case Typed:
		m.Notice = Notice{}
		m.typed(rune(msg))
	case PointAtRow:
		return m.pointAtRow(int(msg))
	case PointAtColumn:
		return m.pointAtColumn(int(msg))
	case PointAtByte:
		m.Hex.Cursor, m.Hex.Half = drivers.Addr(msg), ""
	case loaded:
		m.takeTable(msg)
	case saved:
		m.report(msg.err, msg.text)
	case finished:
		return m.finish(msg)
	case Room:
		m.room = msg
		return m.look()
	case changed:
		return m.look()
	case history.Status:
		m.Status, m.checking = msg, false
	case ticked:
		return m.tick()
	case looked:
		return m.takeSnapshot(msg)
	case listed, connected:
		return m.updatePicker(msg)
	}
	return nil
}

func (m *Model) tick() tea.Cmd {
	if m.Notice.ticks--; m.Notice.ticks <= 0 {
		m.Notice = Notice{}
	}
	pace := m.config.Clock
	wait := Refresh
	if !m.Picking() && len(m.Snapshot.Devices) == 0 && !m.swept() {
		wait /= 5 // show the first device as soon as it is read
	}
	next := func() tea.Msg {
		<-pace.After(wait)
		return ticked{}
	}
	switch {
	case m.Picking():
		return tea.Batch(next, m.listChoices())
	case m.Axis.Held || m.looking:
		return tea.Batch(next, m.check())
	}
	return tea.Batch(next, m.check(), m.look())
}

// check goes on while the screen is held, so that an alarm still gets through.
func (m *Model) check() tea.Cmd {
	if m.checking {
		return nil
	}
	m.checking = true
	source := m.config.Source
	return func() tea.Msg { return source.Status() }
}

func (m *Model) swept() bool {
	return len(m.Snapshot.Links) > 0 && m.Snapshot.Links[0].Swept
}

func (m *Model) query() history.Query {
	q := history.Query{
		Device: m.selected, Step: m.Axis.Step(), Columns: m.room.Columns,
		Live: !m.Axis.Held, Until: m.Axis.until, Cursor: m.Axis.Cursor,
		Memory: m.Screen == RegistersScreen, AllLanes: m.Screen == ChargeScreen && m.Stacked,
	}
	if m.Screen == BenchScreen {
		q.SparkColumns = m.room.SparkColumns
	}
	return q
}

// look asks for a new snapshot. Only one query runs at a time, so keys that
// come faster than the answers cost one more query, not one each.
func (m *Model) look() tea.Cmd {
	if m.Picking() {
		return nil
	}
	if m.looking {
		m.outdated = true
		return nil
	}
	m.looking, m.outdated = true, false
	source, q := m.config.Source, m.query()
	return func() tea.Msg {
		snapshot, err := source.Look(q)
		return looked{snapshot, err}
	}
}

func (m *Model) takeSnapshot(msg looked) tea.Cmd {
	m.looking = false
	if msg.err != nil {
		m.fail(msg.err)
		return nil
	}
	before := m.Device()
	m.Snapshot = msg.snapshot
	m.Hex.follow(before, m.Device())
	if before == nil && m.Device() != nil && !m.IsBench() && m.Axis.showAll(m.Snapshot.Now, m.room.Columns, defaultZoom) || m.outdated {
		return m.look()
	}
	return nil
}

func (m *Model) tell(text string) {
	m.Notice = Notice{Text: text, ticks: int(5 * time.Second / Refresh)}
}

func (m *Model) fail(err error) {
	m.Notice = Notice{Text: err.Error(), IsError: true, ticks: int(15 * time.Second / Refresh)}
}

// moveDevice selects a neighbour, round and round.
func (m *Model) moveDevice(by int) tea.Cmd {
	devices := m.Snapshot.Devices
	if len(devices) == 0 {
		return nil
	}
	at := slices.IndexFunc(devices, func(d history.Device) bool { return d.ID == m.Device().ID })
	m.selected = devices[(at+by+len(devices))%len(devices)].ID
	m.Hex.follow(nil, m.Device())
	if !m.Offers(m.Screen) {
		m.Screen = LiveScreen
	}
	return m.look()
}
