package model

import (
	"cmp"
	"path/filepath"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/packscope/packscope/model/history"
)

// saved is the outcome of writing a file.
type saved struct {
	text string
	err  error
}

// expandPath does what a shell would have: it drops quotes, and knows ~.
func (m *Model) expandPath(text string) string {
	path := strings.Trim(strings.TrimSpace(text), `"'`)
	if rest, inHome := strings.CutPrefix(path, "~/"); inHome && m.config.Home != "" {
		return filepath.Join(m.config.Home, rest)
	}
	return path
}

func (m *Model) askToRecord() {
	bench, file := m.config.Source.(Operator), m.Status.File
	if file.Use == history.Writing {
		m.confirm("Stop recording?", "Stop", say(Plain, "This finishes "+file.Path+". Monitoring goes on."), func(*Model) tea.Cmd {
			return func() tea.Msg { return saved{"Finished " + file.Path + ".", bench.StopRecording()} }
		})
		return
	}
	usual := m.config.Clock.Now().Format("bench-20060102-1504.db")
	about := say(Aside, "The recording starts with the history that is in memory. An existing one is continued. With no name, it is "+usual+".")
	m.ask("Record", "File", about, func(m *Model, text string) (tea.Cmd, error) {
		path := cmp.Or(m.expandPath(text), usual)
		return func() tea.Msg { return saved{"Recording to " + path + ".", bench.Record(path)} }, nil
	})
}
