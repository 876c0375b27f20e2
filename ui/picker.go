package ui

import (
	"github.com/packscope/packscope/themes"
	"github.com/packscope/packscope/ui/widget"
)

func (a *app) drawPicker(c widget.Canvas) {
	p := a.Picker
	const width = 70
	footer := widget.Wrap(themes.Dim, "Nothing is opened until you press Enter. Next time, give the flag to come straight to the bench.", width)
	switch {
	case p.Connecting:
		footer = []widget.Line{widget.Say(themes.Text, "Connecting…")}
	case p.Err != nil:
		footer = widget.Wrap(themes.Fault, "▲ "+p.Err.Error(), width)
	}
	inside := c.Dialog("Where is the pack?", themes.Border, width, len(p.Choices)+2+max(len(footer), 3))
	inside.TakeTop(1)
	inside.TakeBottom(max(len(footer), 3)).Lines(footer)
	inside.TakeBottom(1)
	first := widget.Scroll(p.Index, len(p.Choices), inside.Height)
	a.onRows(inside, first, len(p.Choices))
	for y, choice := range p.Choices[first:] {
		row := inside.Rows(y, 1)
		row.Text(max(row.Text(2, 0, choice.Flag, themes.Strong)+2, 27), 0, choice.About, themes.Dim)
		if first+y == p.Index {
			markChosen(row)
		}
	}
}

// markChosen highlights a row of a list, with a pointer as well as a colour.
func markChosen(row widget.Canvas) {
	row.Set(0, 0, '▸', themes.Selected)
	row.Restyle(themes.Selected)
}
