package ui

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/unit"
	"github.com/packscope/packscope/model"
	"github.com/packscope/packscope/model/history"
	"github.com/packscope/packscope/themes"
	"github.com/packscope/packscope/ui/widget"
)

const gaugeHeight = 5

func (a *app) drawLive(c widget.Canvas, d *history.Device) {
	if d.Chip == nil {
		c.Rows(2, 3).Inset(3).Lines(widget.Wrap(themes.Dim, d.About(), c.Width-6))
		return
	}
	if d.Chip.Gauges(d.Settings()) == nil {
		a.drawWithoutGauges(c, d)
		return
	}
	a.drawGauges(c.TakeTop(gaugeHeight), d)
	a.drawStatus(&c, d)
	charted := []drivers.Quantity{drivers.Voltage, drivers.Current, drivers.Temperature}
	if c.Height >= 24 {
		charted = append(charted, chargeQuantity(d))
	}
	a.drawPlot(c, d, charted[:min(len(charted), max(c.Height/3, 1))], a.Snapshot.Plot.Lanes[:min(1, len(a.Snapshot.Plot.Lanes))])
}

// drawWithoutGauges is for a chip that measures nothing: its state comes first,
// and then its figures as a table.
func (a *app) drawWithoutGauges(c widget.Canvas, d *history.Device) {
	if a.Axis.HasCursor {
		c.TakeBottom(2).Inset(1).Lines(a.cursorLines(c.Width-2, a.Snapshot.Plot.Lanes))
	} else {
		c.TakeBottom(2).Inset(1).Lines(widget.Flow(settingLines(d), c.Width-2))
	}
	state := []widget.Line{a.stateLine(d)}
	if !d.Absent {
		state = append(state, widget.Wrap(themes.Dim, d.Reading.Note, c.Width-4)...)
	}
	c.TakeTop(gaugeHeight).Box(widget.Say(themes.Strong, "State"), themes.Border).Lines(state)
	a.drawPlot(c.TakeTop(2), d, nil, a.Snapshot.Plot.Lanes)
	if c.TakeTop(1); d.Absent {
		return
	}
	const columnWidth = 38
	rows := max(c.Height, 1)
	for i, detail := range d.Reading.Details {
		row := c.Part(2+i/rows*columnWidth, i%rows, columnWidth-2, 1)
		row.Text(0, 0, detail.Label, themes.Dim)
		row.Text(22, 0, detail.Value.Digits(4), themes.Text)
	}
	if missing := d.Settings().Missing(); missing != nil {
		text := "Give --" + strings.Join(missing, ", --") + " to see the currents, voltages and time limits that follow."
		c.Rows(len(d.Reading.Details)+1, 2).Inset(2).Lines(widget.Wrap(themes.Dim, text, c.Width-4))
	}
}

// chargeQuantity is the accumulator, or for a chip with none, the state of charge.
func chargeQuantity(d *history.Device) drivers.Quantity {
	if d.Chip.FieldFor(drivers.Charge) == nil {
		return drivers.StateOfCharge
	}
	return drivers.Charge
}

func (a *app) drawGauges(c widget.Canvas, d *history.Device) {
	gauges := d.Chip.Gauges(d.Settings())
	for i, g := range gauges {
		box := c.TakeLeft(c.Width / (len(gauges) + 1 - i))
		inside, l, m := gaugeBox(box, d, g.Quantity), looks[g.Quantity], d.Reading.Measures[g.Quantity]
		bar := widget.Bar{Min: g.Min, Max: g.Max, Value: m.Amount, Known: m.Known && !d.Absent, Role: l.role}
		for _, limit := range g.Limits {
			bar.Limits = append(bar.Limits, limit.Amount)
		}
		bar.Draw(inside.Rows(1, 1))
		inside.Text(0, 2, l.extent(d.Extremes[g.Quantity]), themes.Dim)
		box.Inset(1).Right(box.Width-2, gaugeHeight-1, limitsText(g.Limits, box.Width-2), themes.Dim)
	}
	inside := gaugeBox(c, d, chargeQuantity(d))
	inside.Text(0, 1, signed(unit.AmpHour.Of(d.Totals.AmpHours)), themes.Text)
	inside.Text(0, 2, signed(unit.WattHour.Of(d.Totals.WattHours)), themes.Text)
	c.Inset(1).Right(c.Width-2, gaugeHeight-1, " since "+a.wallTime(d.ResetAt, time.Second)+" ", themes.Dim)
}

// gaugeBox draws a gauge's frame and its number, and returns the inside.
func gaugeBox(c widget.Canvas, d *history.Device, q drivers.Quantity) widget.Canvas {
	l, m := looks[q], d.Reading.Measures[q]
	inside := c.Box(widget.Say(l.role, q.String()), themes.Border)
	value := widget.Say(themes.Strong, l.measure(m))
	switch {
	case d.Absent && m.Known:
		value = widget.Say(themes.Dim, l.measure(m)).And(themes.Fault, " stale")
		if value.Width() > inside.Width {
			value[0].Text = strings.TrimSpace(value[0].Text)
		}
	case m.OverRange:
		value = widget.Say(themes.Fault, "over range")
		if bound := " " + l.measure(m); value.Width()+widget.Width(bound) <= inside.Width {
			value = value.And(themes.Text, bound)
		}
	}
	inside.Line(0, 0, value)
	return inside
}

// limitsText names the limits, or gives only their values where room is short.
func limitsText(limits []drivers.Limit, width int) string {
	if len(limits) == 0 {
		return ""
	}
	var named, bare []string
	for _, limit := range limits {
		amount := unit.None.Of(limit.Amount).Digits(4)
		named, bare = append(named, limit.Name+" "+amount), append(bare, "┊"+amount)
	}
	if text := " " + strings.Join(named, "  ") + " "; widget.Width(text) <= width {
		return text
	}
	return " " + strings.Join(bare, " ") + " "
}

// drawStatus takes the rows that it needs from the bottom of the canvas.
func (a *app) drawStatus(c *widget.Canvas, d *history.Device) {
	width := c.Width - 2
	items := slices.Concat([]widget.Line{a.stateLine(d)}, conditionLines(d))
	if a.Screen != model.BenchScreen {
		items = slices.Concat(items, detailLines(d), settingLines(d))
	}
	lines := append(widget.Flow(items, width), noteLines(d, width)...)
	rows := len(lines)
	if a.Screen != model.BenchScreen {
		rows = max(rows, 2)
	}
	if a.Axis.HasCursor {
		lines = a.cursorLines(width, a.Snapshot.Plot.Lanes)
	}
	c.TakeBottom(max(rows, len(lines))).Inset(1).Lines(lines)
}

func noteLines(d *history.Device, width int) []widget.Line {
	if d.Reading.Note == "" || d.Absent {
		return nil
	}
	return widget.Wrap(themes.Warning, d.Reading.Note, width)
}

func (a *app) stateLine(d *history.Device) widget.Line {
	mark := stateMark(d)
	role := toneLooks[mark.Tone].role
	if mark.Tone == drivers.Quiet {
		role = themes.Strong
	}
	line := widget.Say(role, strings.ToUpper(mark.String()))
	if d.Absent && d.ReadAt > 0 {
		return line.And(themes.Text, " since "+a.wallTime(d.StateSince, time.Second)+"; the numbers are the last that were read")
	}
	if d.Reading.Cause != "" {
		return line.And(themes.Dim, " likely cause ").And(themes.Strong, d.Reading.Cause)
	}
	return line
}

func conditionLines(d *history.Device) (lines []widget.Line) {
	if d.Absent {
		return nil
	}
	watches, faulty := false, false
	for _, f := range d.Reading.Flags {
		watches, faulty = watches || f.IsFault, faulty || f.IsFault && f.Raised
		switch {
		case f.Raised && f.IsFault:
			lines = append(lines, widget.Say(themes.Alarm, "▲"+f.Name).And(themes.Fault, " "+f.Meaning))
		case f.Raised:
			lines = append(lines, widget.Say(themes.Warning, f.Name).And(themes.Dim, " "+f.Meaning))
		}
	}
	if watches && !faulty {
		lines = append(lines, widget.Say(themes.Dim, "no faults"))
	}
	for _, s := range d.Reading.Switches {
		if line := widget.Say(themes.Dim, s.Label+" "); s.On {
			lines = append(lines, line.And(themes.Good, "on"))
		} else {
			lines = append(lines, line.And(themes.Fault, "OFF"))
		}
	}
	return lines
}

func labelled(label, value string) widget.Line {
	return widget.Say(themes.Dim, label+" ").And(themes.Text, value)
}

func detailLines(d *history.Device) (lines []widget.Line) {
	if d.Absent {
		return nil
	}
	for _, shown := range []struct {
		quantity drivers.Quantity
		label    string
	}{{drivers.Duty, "duty"}, {drivers.Warming, "dT/dt"}, {drivers.StateOfCharge, "charge"}, {drivers.AverageCurrent, "average"}} {
		if m := d.Reading.Measures[shown.quantity]; m.Known && d.Chip.FieldFor(drivers.StateOfCharge) == nil {
			lines = append(lines, widget.Say(themes.Dim, shown.label+" ").And(themes.Strong, looks[shown.quantity].measure(m)))
		}
	}
	for _, detail := range d.Reading.Details {
		lines = append(lines, labelled(detail.Label, detailText(detail.Value)))
	}
	return lines
}

// detailText gives times under a minute a fixed width, since they change the most.
func detailText(v unit.Value) string {
	if v.Unit == unit.Second && v.Amount < 15 && v.Amount != math.Trunc(v.Amount) {
		return fmt.Sprintf("%.2f s", v.Amount)
	}
	return v.Digits(4)
}

func settingLines(d *history.Device) (lines []widget.Line) {
	for _, text := range d.Settings().Describe() {
		lines = append(lines, widget.Say(themes.Dim, text))
	}
	return lines
}
