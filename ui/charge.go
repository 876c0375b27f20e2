package ui

import (
	"fmt"
	"slices"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/model/history"
	"github.com/packscope/packscope/model/pulse"
	"github.com/packscope/packscope/themes"
	"github.com/packscope/packscope/ui/widget"
)

func (a *app) drawCharge(c widget.Canvas, d *history.Device) {
	if a.Stacked {
		a.drawStack(c, d)
		return
	}
	plot := &a.Snapshot.Plot
	shown := func(q drivers.Quantity) bool {
		return d.Reading.Measures[q].Known || slices.ContainsFunc(plot.Series[q], func(r history.Range) bool { return !r.IsEmpty() })
	}
	summary := slices.Concat(widget.Flow(slices.Concat([]widget.Line{a.stateLine(d)}, conditionLines(d), detailLines(d)), c.Width-4),
		dutyLines(d), noteLines(d, c.Width-4))
	c.TakeTop(max(len(summary), 3)+2).Box(widget.Say(themes.Strong, "Charge"), themes.Border).Lines(summary)
	footer := widget.Flow(settingLines(d), c.Width-2)
	if a.Axis.HasCursor {
		footer = a.cursorLines(c.Width-2, plot.Lanes)
	}
	c.TakeBottom(max(len(footer), 2)).Inset(1).Lines(footer)

	var charted []drivers.Quantity
	switch {
	case shown(drivers.Warming) || slices.ContainsFunc(d.Reading.Details, isWarmingThreshold):
		charted = []drivers.Quantity{drivers.Warming, drivers.Temperature, drivers.Voltage}
	case shown(drivers.Gate):
		charted = []drivers.Quantity{drivers.Gate, drivers.Duty, drivers.Voltage, drivers.Current}
	case d.Chip.FieldFor(drivers.Current) == nil:
		c = c.Rows(0, len(plot.Lanes)+1)
	case shown(drivers.StateOfCharge):
		charted = []drivers.Quantity{drivers.StateOfCharge, drivers.Current, drivers.Voltage}
	default:
		charted = []drivers.Quantity{drivers.Charge, drivers.Current, drivers.Voltage}
	}
	a.drawPlot(c, d, charted[:min(len(charted), max((c.Height-len(plot.Lanes)+1)/4, 1))], plot.Lanes)
}

func isWarmingThreshold(d drivers.Detail) bool { return d.Key == drivers.WarmingThreshold }

func dutyLines(d *history.Device) []widget.Line {
	duty := d.Reading.Measures[drivers.Duty]
	if !duty.Known || d.Absent {
		return nil
	}
	source := map[drivers.DutySource]string{drivers.FromPin: "timed at the CC pin", drivers.FromBus: "inferred from the bus"}[d.Reading.DutySource]
	trend := ""
	if slices.ContainsFunc(d.Reading.Details, func(d drivers.Detail) bool { return d.Key == drivers.ChargeEndsIn }) {
		trend = "falling; "
	}
	return []widget.Line{widget.Say(themes.Dim, fmt.Sprintf("The duty is %s; %sthe charge ends at %g %%.", source, trend, 100*pulse.FinalDuty))}
}

// drawStack shows the lanes of all devices on one axis.
func (a *app) drawStack(c widget.Canvas, selected *history.Device) {
	type row struct {
		device *history.Device
		lane   history.Lane
		first  bool
	}
	var rows []row
	var own []history.Lane
	chosen := 0
	for i := range a.Snapshot.Devices {
		d := &a.Snapshot.Devices[i]
		if d.ID == selected.ID {
			chosen, own = len(rows), d.Lanes
		}
		for n, lane := range d.Lanes {
			rows = append(rows, row{d, lane, n == 0})
		}
	}
	footer := []widget.Line{toneLegend()}
	if a.Axis.HasCursor {
		footer = a.cursorLines(c.Width-2, own)
	}
	c.TakeBottom(max(len(footer), 2)).Inset(1).Lines(footer)
	c = c.Part(0, 1, c.Width-1, min(c.Height-1, len(rows)+1))
	widget.Axis(c.TakeBottom(1), "", a.ticks())
	for y, r := range rows[widget.Scroll(chosen, len(rows), c.Height):] {
		if !r.first {
			drawLane(c.Rows(y, 1), " "+r.lane.Name, r.lane)
			continue
		}
		drawLane(c.Rows(y, 1), a.shortName(r.device, widget.Gutter-2), r.lane)
		if name := c.Part(0, y, widget.Gutter-1, 1); r.device.ID == selected.ID {
			markChosen(name)
		} else {
			name.Restyle(themes.Strong)
		}
	}
	a.drawCursor(c)
}

func toneLegend() (line widget.Line) {
	for _, t := range []struct {
		tone drivers.Tone
		name string
	}{
		{drivers.Filling, "charge"}, {drivers.Tapering, "taper"}, {drivers.Draining, "drain"}, {drivers.Quiet, "quiet"},
		{drivers.Complete, "done"}, {drivers.Stalled, "held"}, {drivers.Missing, "gap"}, {drivers.Alarming, "fault"},
	} {
		line = line.And(toneLooks[t.tone].role, string(toneLooks[t.tone].fill)).And(themes.Dim, " "+t.name+"  ")
	}
	return line
}
