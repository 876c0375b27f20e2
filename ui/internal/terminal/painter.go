package terminal

import (
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/charmbracelet/x/ansi"

	"github.com/packscope/packscope/themes"
	"github.com/packscope/packscope/ui/widget"
)

// Frame is a whole screen, and how it is to look.
type Frame struct {
	Canvas    widget.Canvas
	Theme     themes.Theme
	Abilities themes.Abilities
	// Bells counts the reasons to ring so far, so that a skipped frame loses none.
	Bells int
	// Mouse asks for clicks, which takes text selection from the terminal.
	Mouse bool
}

// Painter turns frames into bytes. It sends only the cells that changed: Bubble
// Tea's renderer sends whole lines, several times as much for a chart.
type Painter struct {
	shown Frame
	pens  [themes.RoleCount]themes.Pen
	pen   themes.Pen
	x, y  int
	out   []byte
}

// Paint returns what turns the last frame into this one. The bytes are valid
// until the next call, and the frame's canvas becomes the painter's.
func (p *Painter) Paint(next Frame) []byte {
	p.out = p.out[:0]
	if next.Bells > p.shown.Bells {
		p.out = append(p.out, ansi.BEL)
	}
	if next.Mouse != p.shown.Mouse {
		p.out = append(p.out, map[bool]string{true: mouseOn, false: mouseOff}[next.Mouse]...)
	}
	c := next.Canvas
	if was := p.shown; was.Theme != next.Theme || was.Abilities != next.Abilities || was.Canvas.Width != c.Width || was.Canvas.Height != c.Height {
		p.shown = Frame{Canvas: widget.NewCanvas(c.Width, c.Height), Abilities: next.Abilities}
		p.pens, p.pen, p.y = next.Theme.Pens(next.Abilities.Depth), themes.Pen{}, -1
		p.out = append(p.out, ansi.ResetStyle+ansi.CursorHomePosition+ansi.EraseEntireScreen...)
	}
	for y := range c.Height {
		row, old := c.Row(y), p.shown.Canvas.Row(y)
		p.normalise(row)
		p.slide(y, row, old)
		for x, cell := range row {
			if cell != old[x] && cell.Rune != 0 {
				p.moveTo(x, y, row)
				p.draw(cell)
				if x+1 < len(row) && row[x+1].Rune == 0 || cell.Marks != "" {
					p.y = -1 // terminals disagree on how wide these are
				}
			}
		}
	}
	p.shown = next
	return p.out
}

// slide has the terminal move the rest of a row one cell to the left, where
// that leaves less to send: it is how a chart moves.
func (p *Painter) slide(y int, row, old []widget.Cell) {
	const cost = 4 // in cells
	first := 0
	for first < len(row) && row[first] == old[first] {
		first++
	}
	if first == len(row) || differences(row[first:], old[first:])-differences(row[first:], old[first+1:]) <= cost {
		return
	}
	if slices.ContainsFunc(old, func(cell widget.Cell) bool { return cell.Rune == 0 || cell.Marks != "" }) {
		return // terminals disagree on how wide these are
	}
	if p.pen.ShowsOnBlank { // the cell that comes in would take its colour
		p.pen, p.out = themes.Pen{}, append(p.out, ansi.ResetStyle...)
	}
	p.moveTo(first, y, row)
	p.out = append(p.out, ansi.DeleteCharacter(1)...)
	copy(old[first:], old[first+1:])
	old[len(old)-1] = widget.Blank
}

// differences counts as far as old goes.
func differences(row, old []widget.Cell) (n int) {
	for x, cell := range old {
		if cell != row[x] {
			n++
		}
	}
	return n
}

// normalise makes cells that look alike equal.
func (p *Painter) normalise(row []widget.Cell) {
	glyphs := p.shown.Abilities.Glyphs
	for x := range row {
		cell := &row[x]
		orphan := cell.Rune == 0 && (x == 0 || row[x-1].Rune < utf8.RuneSelf || widget.Width(string(row[x-1].Rune)+row[x-1].Marks) < 2)
		if cell.Rune = glyphs.Show(cell.Rune); orphan {
			cell.Rune = ' '
		}
		if glyphs == themes.ASCII {
			cell.Marks = ""
		}
		if cell.Rune == ' ' && !p.pens[cell.Role].ShowsOnBlank {
			cell.Role = themes.Text
		}
	}
}

func (p *Painter) moveTo(x, y int, row []widget.Cell) {
	switch gap := x - p.x; {
	case y != p.y || gap < 0:
		p.out = append(p.out, ansi.CursorPosition(x+1, y+1)...)
	case gap == 0:
	case gap <= 3 && !p.pen.ShowsOnBlank && allBlank(row[p.x:x]):
		p.out = append(p.out, "   "[:gap]...)
	default:
		p.out = append(strconv.AppendInt(append(p.out, "\x1b["...), int64(gap), 10), 'C')
	}
	p.x, p.y = x, y
}

func allBlank(cells []widget.Cell) bool {
	for _, cell := range cells {
		if cell != widget.Blank {
			return false
		}
	}
	return true
}

func (p *Painter) draw(cell widget.Cell) {
	if pen := p.pens[cell.Role]; pen != p.pen && (cell != widget.Blank || p.pen.ShowsOnBlank) {
		if p.pen.Start != "" {
			p.out = append(p.out, ansi.ResetStyle...)
		}
		p.pen, p.out = pen, append(p.out, pen.Start...)
	}
	p.out = append(utf8.AppendRune(p.out, cell.Rune), cell.Marks...)
	p.x++
}
