package ui

import (
	"image"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/packscope/packscope/model"
	"github.com/packscope/packscope/ui/widget"
)

// hotspot is a part of the screen that a click means something on.
type hotspot struct {
	area image.Rectangle
	// click gets the place within the area, and returns a message or nil.
	click func(image.Point) tea.Msg
}

// onClick is called while drawing, so the places are always those on show.
func (a *app) onClick(c widget.Canvas, click func(image.Point) tea.Msg) {
	a.hotspots = append(a.hotspots, hotspot{c.Area(), click})
}

// onRows makes each row of a list clickable; first is the number of the top one.
func (a *app) onRows(c widget.Canvas, first, total int) {
	a.onClick(c.Rows(0, total-first), func(p image.Point) tea.Msg { return model.PointAtRow(first + p.Y) })
}

// useMouse lets no click reach a dialog, so a stray one can confirm nothing.
func (a *app) useMouse(msg tea.MouseMsg) tea.Cmd {
	wheel := map[tea.MouseButton]model.Intent{tea.MouseButtonWheelUp: model.Up, tea.MouseButtonWheelDown: model.Down}
	if a.Dialog == nil && (a.Screen == model.LiveScreen || a.Screen == model.ChargeScreen) {
		wheel = map[tea.MouseButton]model.Intent{tea.MouseButtonWheelUp: model.ZoomIn, tea.MouseButtonWheelDown: model.ZoomOut}
	}
	if intent, turned := wheel[msg.Button]; turned {
		return a.send(intent)
	}
	if msg.Button != tea.MouseButtonLeft || msg.Action != tea.MouseActionPress || a.Dialog != nil || a.Help {
		return nil
	}
	for _, h := range a.hotspots {
		if p := image.Pt(msg.X, msg.Y); p.In(h.area) {
			return a.send(h.click(p.Sub(h.area.Min)))
		}
	}
	return nil
}
