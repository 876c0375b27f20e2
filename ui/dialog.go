package ui

import (
	"fmt"
	"slices"

	"github.com/packscope/packscope/model"
	"github.com/packscope/packscope/themes"
	"github.com/packscope/packscope/ui/widget"
)

var voiceRoles = [...]themes.Role{model.Plain: themes.Text, model.Aside: themes.Dim, model.Caution: themes.Warning, model.Data: themes.Strong}

func (a *app) drawDialog(c widget.Canvas) {
	d, width := a.Dialog, min(c.Width-6, 96)
	controls := dialogControls(d, width)
	room := c.Height - 2 - len(controls)
	body := dialogBody(d, 0, width)
	if len(body) > room { // only then does scrolling apply
		body = make([]widget.Line, max(room-1, 0))
		copy(body, dialogBody(d, d.Scroll, width))
		body = append(body, widget.Say(themes.Key, "↑/↓ for more"))
	}
	role := themes.Key
	if d.Danger {
		role = themes.Fault
	}
	inside := c.Dialog(d.Title, role, width, len(body)+len(d.Items)+len(controls))
	inside.TakeBottom(len(controls)).Lines(controls)
	inside.TakeTop(len(body)).Lines(body)
	first := widget.Scroll(d.Index, len(d.Items), inside.Height)
	for y, item := range d.Items[first:] {
		row := inside.Rows(y, 1)
		row.Line(2, 0, widget.Say(themes.Strong, fmt.Sprintf("%-19s", item.Name)).And(themes.Text, item.About))
		if first+y == d.Index {
			markChosen(row)
		}
	}
}

func dialogBody(d *model.Dialog, first, width int) (lines []widget.Line) {
	for i, p := range d.Body[first:] {
		if i > 0 && (p.Voice != d.Body[first+i-1].Voice) {
			lines = append(lines, nil)
		}
		lines = append(lines, widget.Wrap(voiceRoles[p.Voice], p.Text, width)...)
	}
	return lines
}

func dialogControls(d *model.Dialog, width int) (lines []widget.Line) {
	if d.Input != nil {
		label := d.Input.Label + ": "
		lines = append(lines, nil, widget.Say(themes.Text, label).
			And(themes.Strong, keepEnd(d.Input.Text, width-widget.Width(label)-1)).And(themes.Key, "_"))
	}
	if d.Problem != "" {
		lines = append(lines, widget.Wrap(themes.Fault, "▲ "+d.Problem, width)...)
	} else if d.Confirm != "" || d.Input != nil {
		lines = append(lines, nil)
	}
	if d.Confirm != "" {
		lines = append(lines, slices.Concat(button("Cancel", !d.OnConfirm), widget.Say(themes.Text, "   "), button(d.Confirm, d.OnConfirm)))
	}
	return lines
}

func button(label string, chosen bool) widget.Line {
	if chosen {
		return widget.Say(themes.Selected, "[▸ "+label+" ]")
	}
	return widget.Say(themes.Text, "[  "+label+" ]")
}
