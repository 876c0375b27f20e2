package ui

import (
	"fmt"
	"image"
	"path/filepath"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/packscope/packscope/model"
	"github.com/packscope/packscope/model/bench"
	"github.com/packscope/packscope/model/history"
	"github.com/packscope/packscope/themes"
	"github.com/packscope/packscope/ui/widget"
)

// The smallest terminal that the screens work on.
const minWidth, minHeight = 80, 24

func (a *app) room() model.Room {
	return model.Room{Columns: 2 * max(a.width-widget.Gutter-1, 1), SparkColumns: a.benchLayout().spark, BytesPerRow: a.bytesPerRow()}
}

func (a *app) draw() widget.Canvas {
	whole := widget.NewCanvas(a.width, a.height)
	a.hotspots = a.hotspots[:0]
	if a.width < minWidth || a.height < minHeight {
		text := fmt.Sprintf("packscope needs %d×%d; this is %d×%d. q quits.", minWidth, minHeight, a.width, a.height)
		whole.Lines(widget.Wrap(themes.Text, text, a.width))
		return whole
	}
	body := whole
	a.drawHeader(body.TakeTop(1))
	a.drawKeys(body.TakeBottom(1))
	if a.Picking() {
		a.drawPicker(body)
	} else {
		a.drawTabs(body.TakeTop(1))
		a.drawScreen(body)
	}
	if a.Dialog != nil {
		a.drawDialog(body)
	} else if a.Help {
		a.drawHelp(body)
	}
	return whole
}

func (a *app) drawScreen(c widget.Canvas) {
	banners := a.banners(c.Width - 2)
	c.TakeBottom(min(len(banners), c.Height/3)).Inset(1).Lines(banners)
	switch d := a.Device(); {
	case d == nil:
		a.drawNoDevice(c)
	case a.Screen == model.BenchScreen:
		a.drawBench(c, d)
	case a.Screen == model.ChargeScreen:
		a.drawCharge(c, d)
	case a.Screen == model.OCVScreen:
		a.drawOCV(c, d)
	case a.Screen == model.EventsScreen:
		a.drawEvents(c)
	case a.Screen == model.RegistersScreen:
		a.drawRegisters(c, d)
	default:
		a.drawLive(c, d)
	}
}

// banners are what must be seen on every screen.
func (a *app) banners(width int) []widget.Line {
	var lines []widget.Line
	switch {
	case a.Busy != "":
		lines = widget.Wrap(themes.Warning, a.Busy+"… (quitting waits for this)", width)
	case a.Notice.IsError:
		lines = widget.Wrap(themes.Fault, "▲ "+a.Notice.Text, width)
	case a.Notice.Text != "":
		lines = widget.Wrap(themes.Good, a.Notice.Text, width)
	}
	for _, alarm := range a.Status.Alarms {
		lines = append(lines, widget.Wrap(themes.Alarm, "▲ "+alarm, width)...)
	}
	if file := a.Status.File; file.Problem != nil && file.Use == history.Writing {
		lines = append(lines, widget.Wrap(themes.Fault, "▲ "+file.Problem.Error()+". The samples wait in memory.", width)...)
	}
	for _, link := range a.Snapshot.Links {
		if link.Problem != nil && a.Device() != nil {
			lines = append(lines, widget.Wrap(themes.Fault, "▲ "+link.Problem.Error(), width)...)
		}
		for _, warning := range link.Warnings {
			if a.Screen == model.BenchScreen {
				lines = append(lines, widget.Wrap(themes.Warning, "▲ "+warning, width)...)
			}
		}
	}
	return lines
}

func (a *app) drawNoDevice(c widget.Canvas) {
	if c = c.Rows(2, c.Height).Inset(3); !a.IsBench() {
		c.Text(0, 0, "This recording has no device in it yet.", themes.Dim)
		return
	}
	lines := []widget.Line{widget.Say(themes.Strong, "Looking for packs…"), nil}
	for _, link := range a.Snapshot.Links {
		if link.Problem != nil {
			lines = append(append(lines, widget.Wrap(themes.Fault, "▲ "+link.Problem.Error(), c.Width)...), nil)
		}
	}
	c.Lines(append(lines, widget.Say(themes.Dim, "A pack appears here as soon as it is plugged in.")))
}

// link is the selected device's link, or the first.
func (a *app) link() (bench.LinkStatus, bool) {
	links := a.Snapshot.Links
	if len(links) == 0 {
		return bench.LinkStatus{}, false
	}
	d := a.Device()
	return links[max(slices.IndexFunc(links, func(l bench.LinkStatus) bool { return d != nil && l.Name == d.Link }), 0)], true
}

func (a *app) drawHeader(c widget.Canvas) {
	left := widget.Say(themes.Key, " packscope")
	d := a.Device()
	if d != nil {
		left = left.And(themes.Strong, "  "+d.ChipName()).And(themes.Text, " "+string(d.ID))
		if d.Name != "" {
			left = left.And(themes.Strong, "  "+d.Name)
		}
	}
	link, known := a.link()
	if !known {
		c.Line(0, 0, left)
		return
	}
	health := widget.Say(themes.Dim, "○ searching")
	switch {
	case link.Problem != nil:
		health = widget.Say(themes.Fault, "╳ down")
	case d != nil && d.Absent:
		health = widget.Say(themes.Fault, "○ absent")
	case d != nil && d.Chip == nil:
		health = widget.Say(themes.Dim, "not read")
	case d != nil:
		health = widget.Say(themes.Good, "●").And(themes.Text, " "+rateText(d.Rate))
	}
	errors := widget.Say(themes.Dim, "  0 errors ")
	if link.Errors > 0 {
		errors = widget.Say(themes.Warning, "  "+count(link.Errors, "error")+" ")
	}
	right := slices.Concat(health, errors)
	if !a.IsBench() {
		link.Name, right = filepath.Base(a.Status.File.Path), widget.Say(themes.Good, "● following ")
		if a.Status.File.Use != history.Following {
			right = widget.Say(themes.Dim, "to "+a.Snapshot.Calendar.Wall(a.Snapshot.Now).Format("2006-01-02 15:04")+" ")
		}
	}
	name := keepEnd(link.Name, max(c.Width-left.Width()-right.Width()-4, 12))
	right = append(widget.Say(themes.Text, "  "+name+"  "), right...)
	c.Part(0, 0, c.Width-right.Width(), 1).Line(0, 0, left)
	c.Line(c.Width-right.Width(), 0, right)
}

func (a *app) drawTabs(c widget.Canvas) {
	x := 0
	for s := range model.ScreenCount {
		start := x
		switch label := fmt.Sprintf("%d %v", s+1, s); {
		case s == a.Screen:
			x = c.Text(x, 0, "["+label+"]", themes.Selected)
		case a.Offers(s):
			x = c.Text(x, 0, " "+label+" ", themes.Dim)
		}
		a.onClick(c.Part(start, 0, x-start, 1), func(image.Point) tea.Msg { return model.Show + model.Intent(s) })
	}
	x = c.Width
	if link, _ := a.link(); link.Simulated {
		x = c.Right(x-1, 0, " SIMULATED ", themes.Badge)
	}
	if a.Axis.Held {
		x = c.Right(x-1, 0, " HELD ", themes.Selected)
	}
	switch {
	case a.Status.File.Use == history.Writing:
		c.Right(x-1, 0, "● REC", themes.Fault)
	case !a.IsBench():
		c.Right(x-1, 0, "REPLAY", themes.Key)
	}
}

// drawKeys drops keys from the middle when they do not fit: help and quit stay.
func (a *app) drawKeys(c widget.Canvas) {
	var items []widget.Line
	width := 0
	for _, b := range a.bindings() {
		if help := b.Help(); help.Desc != "" {
			items = append(items, widget.Say(themes.Key, " "+help.Key).And(themes.Dim, " "+help.Desc+" "))
			width += items[len(items)-1].Width()
		}
	}
	for width-1 > c.Width && len(items) > 2 {
		drop := len(items) - 3
		width -= items[drop].Width()
		items = slices.Delete(items, drop, drop+1)
	}
	c.Line(0, 0, slices.Concat(items...))
}
