package ui

import (
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/packscope/packscope/model"
	"github.com/packscope/packscope/themes"
	"github.com/packscope/packscope/ui/internal/terminal"
)

// tour shows every screen of every chip, and every kind of dialog.
func tour(t *testing.T, look func(*driver)) {
	t.Helper()
	d := driveDemo(t, "bench")
	d.wait(8 * time.Second)
	for range 5 {
		for _, keys := range []string{
			"1", "2", "2 left left", "3", "3 s", "3 s", "5", "5 n", "5 R", "2 a", "4", "4 ?", "4 v", "4 g20 enter space w", "4 U c", "4 r", "4 L",
			"6", "6 ?", "6 right w", "6 U B", "6 f nowhere enter", "6 s",
		} {
			d.press(strings.Fields(keys)...)
			d.wait(time.Second / 2)
			look(d)
			for d.Dialog != nil || d.Help || d.Axis.Held {
				d.press("esc")
			}
		}
		d.press("1", "tab")
	}
}

func TestAnyTerminal(t *testing.T) {
	story(t, "no size fails", func(t *testing.T) {
		tour(t, func(d *driver) {
			for _, size := range [][2]int{{1, 1}, {2, 50}, {200, 1}, {79, 23}, {81, 25}, {250, 70}, {80, 24}} {
				if d.resize(size[0], size[1]); strings.Count(d.screen(), "\n") != size[1] {
					t.Fatalf("at %v:\n%s", size, d.screen())
				}
				if size[0] == 79 {
					d.expect("needs 80×24; this is 79×23")
				}
			}
		})
	})

	story(t, "every character has a stand-in", func(t *testing.T) {
		const consoleFont = "─│┌┐└┘├┤┬┴┼█▌▄░▒▓·°µΩ±×²≈≥≤→←↑↓“”"
		tour(t, func(d *driver) {
			for _, r := range d.screen() {
				ascii, console := themes.ASCII.Show(r), themes.Console.Show(r)
				if ascii > '~' || ascii == '?' && r != '?' || console > '~' && !strings.ContainsRune(consoleFont, console) {
					t.Fatalf("%q is %q in ASCII and %q on the console", r, ascii, console)
				}
			}
		})
	})

	story(t, "a held screen sends nothing", func(t *testing.T) {
		d := driveDemo(t, "ds2770")
		d.wait(5 * time.Second)
		var painter terminal.Painter
		sent := func() (n int) {
			for range 40 {
				d.wait(model.Refresh)
				n += len(painter.Paint(terminal.Frame{Canvas: d.draw(), Theme: d.theme}))
			}
			return n
		}
		d.press("2", "space")
		if first, then := sent(), sent(); first == 0 || then > 0 {
			t.Errorf("%d bytes, and then %d", first, then)
		}
	})
}

// click clicks on the first place where a text stands.
func (d *driver) click(text string) {
	d.t.Helper()
	for y, line := range strings.Split(d.screen(), "\n") {
		if before, _, found := strings.Cut(line, text); found {
			d.deliver(tea.MouseMsg{X: len([]rune(before)), Y: y, Button: tea.MouseButtonLeft})
			d.wait(time.Second)
			return
		}
	}
	d.t.Fatalf("no %q in:\n%s", text, d.screen())
}

func TestMouse(t *testing.T) {
	story(t, "it is off at first, and only moves cursors", func(t *testing.T) {
		d := driveDemo(t, "bench")
		if d.wait(20 * time.Second); d.mouse {
			t.Error("the mouse is on unasked")
		}
		d.click("DS2761")
		d.click("2 Live")
		d.expect(`packscope  DS2761`, `\[2 Live\]`)
		d.click("discharging ")
		d.expect("HELD", `00:00:01\.\d\d +3\.9`)
		d.click("4 Registers")
		d.press("g20", "enter", "space", "w")
		d.click("Write ]")
		d.expect("Cancel")
	})

	story(t, "random keys and clicks fail nothing and store nothing", func(t *testing.T) {
		t.Chdir(t.TempDir())
		d, pack := editing(t)
		random := rand.New(rand.NewPCG(3, 4))
		keys := strings.Fields("1 2 3 4 4 4 5 6 a c r L w u U g v i f n s t m ? + - 0 [ ] tab enter enter esc esc space up down left right backspace")
		for range 6000 {
			switch random.IntN(12) {
			case 0:
				d.draw()
				d.deliver(tea.MouseMsg{X: random.IntN(100), Y: random.IntN(30), Button: tea.MouseButton(1 + random.IntN(5))})
			case 1:
				d.resize(70+random.IntN(60), 22+random.IntN(20))
			default:
				d.press(keys[random.IntN(len(keys))])
			}
			d.wait(30 * time.Millisecond)
		}
		if d.wait(5 * time.Second); pack.Commands(0x6A)+pack.Commands(0x48) > 0 {
			t.Errorf("%d locks and %d copies", pack.Commands(0x6A), pack.Commands(0x48))
		}
	})
}
