// Package widget draws gauges, charts, lanes and dialogs on a grid of cells.
// It knows nothing of batteries. Everything is clipped, so no size can fail.
package widget

import (
	"image"
	"strings"
	"unicode"

	"github.com/rivo/uniseg"

	"github.com/packscope/packscope/themes"
)

// Cell is one character's place. The second half of a wide character has no Rune.
type Cell struct {
	Rune rune
	Role themes.Role
	// Marks is the rest of a character that is made of several runes.
	Marks string
}

// Blank is an empty cell.
var Blank = Cell{Rune: ' '}

// Canvas is a rectangle of cells. A part of a canvas shares its cells.
type Canvas struct {
	Width, Height int
	cells         []Cell
	stride        int
	origin        image.Point
}

// NewCanvas returns a blank canvas.
func NewCanvas(width, height int) Canvas {
	width, height = max(width, 0), max(height, 0)
	c := Canvas{width, height, make([]Cell, width*height), width, image.Point{}}
	c.Fill(Blank)
	return c
}

// Part returns the rectangle at x, y, as far as it is on the canvas.
func (c Canvas) Part(x, y, width, height int) Canvas {
	x, y = max(x, 0), max(y, 0)
	width, height = min(width, c.Width-x), min(height, c.Height-y)
	if width <= 0 || height <= 0 {
		return Canvas{}
	}
	return Canvas{width, height, c.cells[y*c.stride+x:], c.stride, c.origin.Add(image.Pt(x, y))}
}

// Area is where the canvas lies on the whole one.
func (c Canvas) Area() image.Rectangle { return image.Rect(0, 0, c.Width, c.Height).Add(c.origin) }

// Rows returns some whole rows.
func (c Canvas) Rows(y, height int) Canvas { return c.Part(0, y, c.Width, height) }

// TakeTop removes rows from the top of the canvas and returns them.
func (c *Canvas) TakeTop(rows int) Canvas {
	top := c.Rows(0, rows)
	*c = c.Rows(rows, c.Height)
	return top
}

// TakeBottom removes rows from the bottom of the canvas and returns them.
func (c *Canvas) TakeBottom(rows int) Canvas {
	bottom := c.Rows(c.Height-rows, rows)
	*c = c.Rows(0, c.Height-rows)
	return bottom
}

// TakeLeft removes columns from the left of the canvas and returns them.
func (c *Canvas) TakeLeft(columns int) Canvas {
	left := c.Part(0, 0, columns, c.Height)
	*c = c.Part(columns, 0, c.Width, c.Height)
	return left
}

// Inset returns the canvas without a margin at the left and right.
func (c Canvas) Inset(margin int) Canvas { return c.Part(margin, 0, c.Width-2*margin, c.Height) }

// Row returns the cells of a row.
func (c Canvas) Row(y int) []Cell { return c.cells[y*c.stride:][:c.Width] }

// At returns a cell; outside the canvas it is blank.
func (c Canvas) At(x, y int) Cell {
	if x < 0 || y < 0 || x >= c.Width || y >= c.Height {
		return Blank
	}
	return c.Row(y)[x]
}

func (c Canvas) put(x, y int, cell Cell) {
	if x >= 0 && y >= 0 && x < c.Width && y < c.Height {
		c.Row(y)[x] = cell
	}
}

// Set draws one narrow character.
func (c Canvas) Set(x, y int, r rune, role themes.Role) { c.put(x, y, Cell{Rune: r, Role: role}) }

// Fill sets every cell.
func (c Canvas) Fill(cell Cell) {
	for y := range c.Height {
		row := c.Row(y)
		for x := range row {
			row[x] = cell
		}
	}
}

// Restyle gives every cell a role.
func (c Canvas) Restyle(role themes.Role) {
	for y := range c.Height {
		row := c.Row(y)
		for x := range row {
			row[x].Role = role
		}
	}
}

// Text draws a text and returns the x after it. A text that is cut off ends in
// an ellipsis. Control characters are shown as dots and never reach the terminal.
func (c Canvas) Text(x, y int, text string, role themes.Role) int {
	for state := -1; text != ""; {
		cell, width := Cell{Rune: rune(text[0]), Role: role}, 1
		if text[0] < unicode.MaxASCII && (len(text) == 1 || text[1] < unicode.MaxASCII) {
			text, state = text[1:], -1
		} else {
			var cluster string
			cluster, text, width, state = uniseg.FirstGraphemeClusterInString(text, state)
			runes := []rune(cluster)
			cell.Rune, cell.Marks = runes[0], string(runes[1:])
		}
		if width == 0 || unicode.IsControl(cell.Rune) {
			cell, width = Cell{Rune: '·', Role: role}, 1
		}
		if x+width > c.Width {
			if cell.Rune != ' ' || strings.TrimSpace(text) != "" {
				c.Set(c.Width-1, y, '…', role)
			}
			return c.Width
		}
		c.put(x, y, cell)
		for extra := 1; extra < width; extra++ {
			c.put(x+extra, y, Cell{Role: role})
		}
		x += width
	}
	return x
}

// Right draws a text so that it ends before x, and returns where it starts.
func (c Canvas) Right(x, y int, text string, role themes.Role) int {
	x -= Width(text)
	c.Text(x, y, text, role)
	return x
}

// Width is the number of cells that a text takes.
func Width(text string) int { return uniseg.StringWidth(text) }

// String is the canvas as plain text.
func (c Canvas) String() string {
	var out strings.Builder
	for y := range c.Height {
		var line strings.Builder
		for _, cell := range c.Row(y) {
			if cell.Rune != 0 {
				line.WriteString(string(cell.Rune) + cell.Marks)
			}
		}
		out.WriteString(strings.TrimRight(line.String(), " ") + "\n")
	}
	return out.String()
}
