package ui

import (
	"fmt"
	"time"

	"github.com/packscope/packscope/model/history"
	"github.com/packscope/packscope/themes"
	"github.com/packscope/packscope/ui/widget"
)

var eventRoles = map[history.EventKind]themes.Role{
	history.FaultEvent: themes.Fault, history.LimitEvent: themes.Fault, history.LinkEvent: themes.Dim, history.WriteEvent: themes.Warning, history.NoteEvent: themes.Key,
}

func (a *app) drawEvents(c widget.Canvas) {
	events, chosen := a.Snapshot.Events, a.ChosenEvent()
	if len(events) == 0 {
		return
	}
	// The chosen event stands in full below the list, which may cut it short.
	e := events[chosen]
	who := string(e.Device)
	if d := a.Snapshot.Find(e.Device); d != nil {
		who = d.String()
	}
	detail := c.TakeBottom(5).Box(widget.Say(themes.Text, a.Snapshot.Calendar.Wall(e.At).Format("2006-01-02 15:04:05.000")+"  "+who), themes.Border)
	detail.Lines(widget.Wrap(themes.Text, e.Text, detail.Width))

	const timeWidth, kindWidth = 18, 6
	deviceWidth := min(13+max(c.Width-80, 0)/3, 26)
	heading := c.TakeTop(1)
	heading.Text(2, 0, fmt.Sprintf("%-*s%-*s%-*s%s", timeWidth, "Time", deviceWidth, "Device", kindWidth, "Kind", "What"), themes.Dim)
	heading.Right(heading.Width-1, 0, fmt.Sprintf("%d of %d", chosen+1, len(events)), themes.Dim)
	first := widget.Scroll(chosen, len(events), c.Height)
	a.onRows(c, first, len(events))
	for y, e := range events[first:min(first+c.Height, len(events))] {
		row := c.Part(0, y, c.Width-1, 1)
		columns := row.Part(2, 0, row.Width, 1)
		columns.TakeLeft(timeWidth).Text(0, 0, a.Snapshot.Calendar.Wall(e.At).Format("Jan _2 "+time.TimeOnly), themes.Dim)
		columns.TakeLeft(deviceWidth).Part(0, 0, deviceWidth-1, 1).Text(0, 0, a.shortName(a.Snapshot.Find(e.Device), deviceWidth-1), themes.Text)
		columns.TakeLeft(kindWidth).Text(0, 0, string(e.Kind), eventRoles[e.Kind])
		columns.Text(0, 0, e.Text, eventRoles[e.Kind])
		if first+y == chosen {
			markChosen(row)
		}
	}
}

// shortName tells a device from the others in little room.
func (a *app) shortName(d *history.Device, width int) string {
	switch {
	case d == nil:
		return ""
	case d.Name != "":
		return d.Name
	case len(d.ChipName())+1+len(d.ID) <= width:
		return d.ChipName() + " " + string(d.ID)
	}
	for _, other := range a.Snapshot.Devices {
		if other.Chip == d.Chip && other.ID != d.ID {
			return string(d.ID)
		}
	}
	return d.ChipName()
}
