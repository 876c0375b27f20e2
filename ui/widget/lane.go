package widget

import (
	"slices"

	"github.com/packscope/packscope/themes"
)

// Stretch is what a lane shows in one cell. With no Fill, it shows nothing.
type Stretch struct {
	Label string
	Fill  rune
	Role  themes.Role
}

// Lane draws a named row of stretches, and labels each run that has the room.
func Lane(c Canvas, name string, cells []Stretch) {
	gutter := c.TakeLeft(Gutter)
	gutter.Part(0, 0, Gutter-1, 1).Text(1, 0, name, themes.Dim)
	gutter.Set(Gutter-1, 0, '│', themes.Border)
	for start := 0; start < len(cells); {
		s, end := cells[start], start
		for ; end < len(cells) && cells[end] == s; end++ {
			if s.Fill != 0 {
				c.Set(end, 0, s.Fill, s.Role)
			}
		}
		if label := " " + s.Label + " "; s.Label != "" && end-start >= Width(label)+2 {
			c.Text(start+1, 0, label, s.Role)
		} else if after := cells[end:min(end+Width(label), len(cells))]; s.Label != "" && len(after) == Width(label) && !slices.ContainsFunc(after, isDrawn) {
			c.Text(end, 0, label, s.Role) // a moment is named beside its mark
		}
		start = end
	}
}

func isDrawn(s Stretch) bool { return s.Fill != 0 }

// Tick is a label on a horizontal axis.
type Tick struct {
	X     int
	Label string
}

// Axis draws a horizontal axis under charts. Each label ends at its tick.
func Axis(c Canvas, name string, ticks []Tick) {
	gutter := c.TakeLeft(Gutter)
	gutter.Text(1, 0, name, themes.Dim)
	gutter.Set(Gutter-1, 0, '└', themes.Border)
	c.Fill(Cell{Rune: '─', Role: themes.Border})
	for _, t := range ticks {
		if label := " " + t.Label + " "; t.X >= Width(label) {
			c.Right(t.X, 0, label, themes.Dim)
			c.Set(t.X, 0, '┴', themes.Border)
		}
	}
}
