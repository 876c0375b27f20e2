package terminal_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/packscope/packscope/themes"
	"github.com/packscope/packscope/ui/internal/stage"
	"github.com/packscope/packscope/ui/internal/terminal"
	"github.com/packscope/packscope/ui/widget"
)

// An outside emulator must end up showing each frame, from only the differences.
func TestDifferencesAddUpToTheFrame(t *testing.T) {
	random, screen := rand.New(rand.NewPCG(1, 1)), stage.NewScreen(31, 6)
	words := []string{"3.741 V", "   ", "⣠⠖", "é", "電池", "\x1b[2J", "x"}
	var painter terminal.Painter
	for round := range 500 {
		c := widget.NewCanvas(30, 6)
		for y := range c.Height {
			for x := random.IntN(4); x < 22; x += random.IntN(5) {
				x = c.Text(x, y, words[random.IntN(len(words))], themes.Role(random.IntN(int(themes.RoleCount))))
			}
		}
		want := c.String()
		_, _ = screen.Write(painter.Paint(terminal.Frame{Canvas: c, Theme: themes.All()[round/100], Abilities: themes.Abilities{Depth: themes.Colours256}}))
		for y, line := range strings.Split(strings.TrimSuffix(want, "\n"), "\n") {
			if got := strings.TrimRight(strings.Split(screen.Text(), "\n")[y], " "); got != line {
				t.Fatalf("round %d, row %d: %q, want %q", round, y, got, line)
			}
		}
	}
}

func TestAChartMovesWithoutBeingSentAgain(t *testing.T) {
	const width = 60
	random, screen := rand.New(rand.NewPCG(2, 1)), stage.NewScreen(width, 2)
	var trace []rune
	for range 4 * width {
		trace = append(trace, []rune("⡏⢹⠤ ⠉")[random.IntN(5)])
	}
	var painter terminal.Painter
	for round := range 3 * width {
		c := widget.NewCanvas(width, 2)
		c.Text(0, 0, fmt.Sprint(round), themes.Selected)
		c.Text(0, 1, "4.2┤"+string(trace[round:][:width-5])+"│", themes.Voltage)
		want := strings.Split(c.String(), "\n")[1]
		sent := painter.Paint(terminal.Frame{Canvas: c, Theme: themes.All()[0], Abilities: themes.Abilities{Depth: themes.Colours256}})
		_, _ = screen.Write(sent)
		if got := strings.Split(screen.Text(), "\n")[1]; got != want || round > 0 && len(sent) > 90 {
			t.Fatalf("round %d: %q, want %q, after %q", round, got, want, sent)
		}
	}
}

func TestTheBellAndTheMouseAreSentOnlyWhenTheyChange(t *testing.T) {
	var painter terminal.Painter
	for _, step := range []struct {
		frame terminal.Frame
		want  string
	}{
		{terminal.Frame{}, ""}, {terminal.Frame{Bells: 2}, "\a"}, {terminal.Frame{Bells: 2}, ""},
		{terminal.Frame{Bells: 2, Mouse: true}, "\x1b[?1000h\x1b[?1006h"}, {terminal.Frame{Bells: 2}, "\x1b[?1000l\x1b[?1006l"},
	} {
		if got := painter.Paint(step.frame); !bytes.Equal(got, []byte(step.want)) {
			t.Errorf("%+v sends %q", step.frame, got)
		}
	}
}
