package ui

import (
	"fmt"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/model/history"
	"github.com/packscope/packscope/themes"
	"github.com/packscope/packscope/ui/widget"
)

// benchLayout is the width of each column of the table that can vary.
type benchLayout struct{ name, state, spark, link int }

var benchQuantities = []drivers.Quantity{drivers.Voltage, drivers.Current, drivers.Temperature}

const (
	benchDeviceWidth = 26
	benchNumberWidth = 7
)

func (a *app) benchLayout() benchLayout {
	l := benchLayout{state: 13, link: 10}
	spare := a.width - benchDeviceWidth - 3*benchNumberWidth - l.state - l.link - 2
	if spare >= 40 {
		l.name, l.state, l.link = 16, 22, 11
		spare -= 26
	}
	l.spark = max(spare, 1)
	return l
}

func (a *app) drawBench(c widget.Canvas, selected *history.Device) {
	devices, l := a.Snapshot.Devices, a.benchLayout()
	const preview = gaugeHeight + 6
	table := c.TakeTop(min(len(devices)+1, c.Height))
	if c.Height >= preview {
		a.drawLive(c, selected)
	}
	heading := fmt.Sprintf("%-*s%-*s%-*s%*s%*s%*s  %-*s%*s", benchDeviceWidth, "  Device", l.name, "Name"[:min(l.name, 4)], l.state, "State",
		benchNumberWidth, "V", benchNumberWidth, "A", benchNumberWidth, "°C", l.spark, "Trend, V", l.link-1, "Link")
	table.TakeTop(1).Text(0, 0, heading, themes.Dim)
	chosen := 0
	for i := range devices {
		if devices[i].ID == selected.ID {
			chosen = i
		}
	}
	first := widget.Scroll(chosen, len(devices), table.Height)
	a.onRows(table, first, len(devices))
	for y := range table.Height {
		drawBenchRow(table.Rows(y, 1), &devices[first+y], l, first+y == chosen)
	}
}

func drawBenchRow(c widget.Canvas, d *history.Device, l benchLayout, chosen bool) {
	who, label := c.TakeLeft(benchDeviceWidth).Part(0, 0, benchDeviceWidth-1, 1), string(d.ID)
	if d.Name != "" && l.name == 0 {
		label = d.Name
	}
	who.Line(2, 0, widget.Say(themes.Strong, fmt.Sprintf("%-8s", d.ChipName())).And(themes.Text, label))
	if chosen {
		markChosen(who)
	}
	c.TakeLeft(l.name).Part(0, 0, l.name-1, 1).Text(0, 0, d.Name, themes.Strong)
	c.TakeLeft(l.state).Line(0, 0, benchState(d, l.state))
	for _, q := range benchQuantities {
		cell := c.TakeLeft(benchNumberWidth)
		if m := d.Reading.Measures[q]; m.Known && !d.Absent {
			text, role := looks[q].number(m.Amount), themes.Text
			if m.OverRange {
				text, role = "over", themes.Fault
			}
			cell.Right(cell.Width, 0, text, role)
		} else {
			cell.Right(cell.Width, 0, "-", themes.Dim)
		}
	}
	c.TakeLeft(2)
	volts := looks[drivers.Voltage]
	widget.Sparkline(c.TakeLeft(l.spark), volts.extents(d.Spark), 0.05, volts.role)
	health := widget.Say(themes.Good, "●").And(themes.Text, " "+rateText(d.Rate))
	switch {
	case d.Absent:
		health = widget.Say(themes.Fault, "○ absent")
	case d.Chip == nil:
		health = widget.Say(themes.Dim, "not read")
	case d.Errors > 0:
		health = widget.Say(themes.Warning, "▲").And(themes.Text, " "+rateText(d.Rate))
	}
	c.Line(c.Width-1-health.Width(), 0, health)
}

// benchState puts faults before the state when there is room for only one.
func benchState(d *history.Device, width int) widget.Line {
	mark := stateMark(d)
	state := widget.Say(toneLooks[mark.Tone].role, mark.String())
	faults := d.Reading.Faults()
	if faults == "" || d.Absent {
		return state
	}
	if both := state.And(themes.Text, " ").And(themes.Alarm, "▲"+faults); both.Width() <= width {
		return both
	}
	return widget.Say(themes.Alarm, "▲"+faults)
}
