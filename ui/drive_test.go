package ui

import (
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"testing"
	"testing/synctest"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/adapters/ds2480b"
	"github.com/packscope/packscope/adapters/sim"
	"github.com/packscope/packscope/model"
	"github.com/packscope/packscope/model/bench"
	"github.com/packscope/packscope/model/connect"
	"github.com/packscope/packscope/model/session"
	"github.com/packscope/packscope/themes"
	"github.com/packscope/packscope/ui/internal/terminal"
)

var update = flag.Bool("update", false, "rewrite the golden screens; look at them before you commit")

func TestMain(m *testing.M) {
	time.Local = time.UTC
	os.Exit(m.Run())
}

// driver runs the whole program, less the terminal, on virtual time.
type driver struct {
	*app
	t        *testing.T
	messages chan tea.Msg
	quit     bool
}

func story(t *testing.T, name string, tell func(*testing.T)) {
	t.Helper()
	t.Run(name, func(t *testing.T) { synctest.Test(t, tell) })
}

func drive(t *testing.T, config model.Config) *driver {
	t.Helper()
	config.Clock = clock.Real{}
	d := &driver{t: t, messages: make(chan tea.Msg, 1024)}
	d.app = newApp(Options{Model: config, Theme: themes.All()[0]}, func(terminal.Frame) {})
	d.width, d.height = 80, 24
	d.run(d.Init())
	t.Cleanup(func() { time.Sleep(time.Second) }) // the last tick
	return d
}

func driveDemo(t *testing.T, scenario string) *driver {
	t.Helper()
	s, err := session.Open(sessionConfig(t, connect.Config{Demo: scenario}))
	if err != nil {
		t.Fatal(err)
	}
	return driveSession(t, s)
}

func sessionConfig(t *testing.T, c connect.Config) session.Config {
	t.Helper()
	return session.Config{Connect: c, Clock: clock.Real{}, Pace: clock.Real{}, StateFolder: t.TempDir()}
}

func driveSession(t *testing.T, s *session.Session) *driver {
	t.Helper()
	t.Cleanup(func() { _ = s.Close() })
	return drive(t, model.Config{Source: s})
}

// driveBench runs the program on a bench that the test keeps hold of.
func driveBench(t *testing.T, virtual *sim.Bench) *driver {
	t.Helper()
	time.Sleep(time.Second) // for the first conversions
	master, err := ds2480b.New("/dev/ttyUSB0", virtual.Port(), ds2480b.Opts{})
	if err != nil {
		t.Fatal(err)
	}
	link := bench.Link{Name: "/dev/ttyUSB0", Simulated: true, Bus: connect.Wire(master, connect.Config{}, clock.Real{})}
	d := driveSession(t, session.Start([]bench.Link{link}, sessionConfig(t, connect.Config{})))
	d.wait(2 * time.Second)
	return d
}

func (d *driver) run(cmd tea.Cmd) {
	if cmd != nil {
		go func() { d.messages <- cmd() }()
	}
}

func (d *driver) deliver(msg tea.Msg) {
	switch msg := msg.(type) {
	case nil:
	case tea.QuitMsg:
		d.quit = true
	case tea.BatchMsg:
		for _, cmd := range msg {
			d.run(cmd)
		}
	default:
		_, cmd := d.Update(msg)
		d.run(cmd)
	}
}

func (d *driver) wait(length time.Duration) {
	for end := time.After(length + time.Microsecond); ; {
		select {
		case msg := <-d.messages:
			d.deliver(msg)
		case <-end:
			return
		}
	}
}

var namedKeys = map[string]tea.KeyType{
	"tab": tea.KeyTab, "enter": tea.KeyEnter, "esc": tea.KeyEsc, "space": tea.KeySpace, "backspace": tea.KeyBackspace, "ctrl+c": tea.KeyCtrlC,
	"up": tea.KeyUp, "down": tea.KeyDown, "left": tea.KeyLeft, "right": tea.KeyRight,
}

// press sends each named key, or each run of letters as one read.
func (d *driver) press(keys ...string) {
	for _, k := range keys {
		if kind, named := namedKeys[k]; named {
			d.deliver(tea.KeyMsg{Type: kind})
		} else {
			d.deliver(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(k)})
		}
		d.wait(0)
	}
}

func (d *driver) resize(width, height int) {
	d.deliver(tea.WindowSizeMsg{Width: width, Height: height})
	d.wait(0)
}

func (d *driver) screen() string { return d.draw().String() }

func (d *driver) expect(patterns ...string) {
	d.t.Helper()
	for _, p := range patterns {
		if !regexp.MustCompile(p).MatchString(d.screen()) {
			d.t.Fatalf("the screen does not show %q:\n%s", p, d.screen())
		}
	}
}

func (d *driver) expectNo(pattern string) {
	d.t.Helper()
	if regexp.MustCompile(pattern).MatchString(d.screen()) {
		d.t.Fatalf("the screen shows %q:\n%s", pattern, d.screen())
	}
}

func (d *driver) golden(name string) {
	d.t.Helper()
	path := filepath.Join("testdata", name+".txt")
	if *update {
		if err := os.WriteFile(path, []byte(d.screen()), 0o644); err != nil {
			d.t.Fatal(err)
		}
	}
	if want, err := os.ReadFile(path); err != nil || string(want) != d.screen() {
		d.t.Errorf("%s differs (%v):\n%s", path, err, d.screen())
	}
}
