package widget

import (
	"strings"

	"github.com/charmbracelet/x/ansi"

	"github.com/packscope/packscope/themes"
)

// Piece is a text in one role.
type Piece struct {
	Text string
	Role themes.Role
}

// Line is pieces side by side.
type Line []Piece

// Say starts a line.
func Say(role themes.Role, text string) Line { return Line{{text, role}} }

// And continues a line.
func (l Line) And(role themes.Role, text string) Line {
	return append(l[:len(l):len(l)], Piece{text, role})
}

// Width is the number of cells that the line takes.
func (l Line) Width() (width int) {
	for _, p := range l {
		width += Width(p.Text)
	}
	return width
}

// Line draws a line and returns the x after it.
func (c Canvas) Line(x, y int, l Line) int {
	for _, p := range l {
		x = c.Text(x, y, p.Text, p.Role)
	}
	return x
}

// Lines draws lines from the top.
func (c Canvas) Lines(lines []Line) {
	for y, l := range lines {
		c.Line(0, y, l)
	}
}

// Wrap breaks a text into lines of a width.
func Wrap(role themes.Role, text string, width int) []Line {
	var lines []Line
	for line := range strings.SplitSeq(ansi.Wrap(text, max(width, 1), ""), "\n") {
		lines = append(lines, Say(role, line))
	}
	return lines
}

// Flow sets items side by side, and starts a new line rather than split one.
func Flow(items []Line, width int) []Line {
	const gap = "   "
	var lines []Line
	for _, item := range items {
		if last := len(lines) - 1; last >= 0 && lines[last].Width()+len(gap)+item.Width() <= width {
			lines[last] = append(lines[last].And(themes.Text, gap), item...)
		} else {
			lines = append(lines, item)
		}
	}
	return lines
}

// Box draws a frame with a title, and returns the inside.
func (c Canvas) Box(title Line, role themes.Role) Canvas {
	right, bottom := c.Width-1, c.Height-1
	for x := range c.Width {
		c.Set(x, 0, '─', role)
		c.Set(x, bottom, '─', role)
	}
	for y := range c.Height {
		c.Set(0, y, '│', role)
		c.Set(right, y, '│', role)
	}
	c.Set(0, 0, '╭', role)
	c.Set(right, 0, '╮', role)
	c.Set(0, bottom, '╰', role)
	c.Set(right, bottom, '╯', role)
	if title.Width() > 0 {
		c.Inset(1).Line(0, 0, append(Say(role, " "), title...).And(role, " "))
	}
	return c.Part(2, 1, c.Width-4, c.Height-2)
}

// Dialog dims the canvas, clears a framed box in its middle, and returns its
// inside, which is as large as asked for or as there is room.
func (c Canvas) Dialog(title string, role themes.Role, width, height int) Canvas {
	width, height = min(width+4, c.Width), min(height+2, c.Height)
	c.dim()
	x, y := (c.Width-width)/2, (c.Height-height)/2
	c.Part(x-1, y, width+2, height).Fill(Blank)
	return c.Part(x, y, width, height).Box(Say(themes.Strong, title), role)
}

// dim leaves only alarms lit.
func (c Canvas) dim() {
	for y := range c.Height {
		row := c.Row(y)
		for x := range row {
			if row[x].Role != themes.Alarm {
				row[x].Role = themes.Border
			}
		}
	}
}

// Scroll returns the first row to show of a list, so that the chosen one is in view.
func Scroll(chosen, count, room int) int { return max(min(chosen-room/2, count-room), 0) }
