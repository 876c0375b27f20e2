package ui

import (
	"fmt"
	"slices"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/model/history"
	"github.com/packscope/packscope/model/ocv"
	"github.com/packscope/packscope/themes"
	"github.com/packscope/packscope/ui/widget"
)

var parameterLabels = []string{"cell capacity", "OCV current", "dV/dt, 7.5 min", "learn threshold", "offset bias"}

func (a *app) drawOCV(c widget.Canvas, d *history.Device) {
	if !a.HasGaugeData() {
		c.Text(3, 2, "The gauge's table has not been read yet.", themes.Dim)
		return
	}
	edited := a.EditedTable()
	footer := append(a.verdictLines(d, edited), noteLines(d, c.Width-2)...)
	c.TakeBottom(len(footer)).Inset(1).Lines(footer)
	left := c.TakeLeft(31)
	a.drawPoints(left.TakeTop(ocv.Points+2).Box(widget.Say(themes.Strong, "#     SoC       OCV"), themes.Border), d, edited)
	a.drawParameters(left.TakeTop(len(ocv.Parameters)+2).Box(widget.Say(themes.Strong, "Parameters"), themes.Border), d)
	if f := a.OCV.ChosenField(); f != nil && left.Height >= 3 {
		left.Inset(1).Lines(widget.Wrap(themes.Dim, f.Help, left.Width-2))
	}
	a.drawCurves(c.Part(0, 0, c.Width-1, c.Height), d, edited)
}

// editable draws a field's value, marked if it is chosen, staged or not burnt.
func (a *app) editable(d *history.Device, f *drivers.Field, text string, chosen bool) widget.Line {
	role, mark, draft := themes.Text, " ", a.Draft()
	switch {
	case f == nil:
		role = themes.Dim
	case draft.Staged.Touches(f):
		role, mark = themes.Edited, "*"
	case draft.IsUncommitted(f.Addr, &d.Image) || draft.IsUncommitted(f.Span().Last, &d.Image):
		mark = "+"
	}
	if chosen {
		role = themes.Selected
	}
	return widget.Say(role, text).And(themes.Warning, mark)
}

func (a *app) drawPoints(c widget.Canvas, d *history.Device, t ocv.Table) {
	a.onRows(c, 0, ocv.Points)
	for n, p := range t {
		charge, voltage := ocv.Fields(n)
		chosen := n == a.OCV.Row
		line := slices.Concat(widget.Say(themes.Dim, fmt.Sprintf("%d ", n)),
			a.editable(d, charge, fmt.Sprintf("%5.1f %%", p.Percent()), chosen && a.OCV.OnCharge), widget.Say(themes.Text, " "),
			a.editable(d, voltage, fmt.Sprintf("%6.4f V", p.Volts()*d.Settings().Amount(drivers.Divider)), chosen && !a.OCV.OnCharge))
		if t.Offends(n) {
			line = line.And(themes.Alarm, "▲ low")
		}
		if c.Line(1, n, line); chosen {
			c.Set(0, n, '▸', themes.Key)
		}
	}
}

func (a *app) drawParameters(c widget.Canvas, d *history.Device) {
	a.onRows(c, ocv.Points, ocv.Points+len(ocv.Parameters))
	shown := a.Draft().Staged.Over(&d.Image)
	for n, f := range ocv.Parameters {
		chosen := n == a.OCV.Row-ocv.Points
		if c.Text(1, n, parameterLabels[n], themes.Dim); chosen {
			c.Set(0, n, '▸', themes.Key)
		}
		value := a.editable(d, f, f.Value(f.Counts(shown), d.Settings()).Digits(4), chosen)
		c.Line(c.Width-value.Width(), n, value)
	}
}

func (a *app) drawCurves(c widget.Canvas, d *history.Device, edited ocv.Table) {
	divider := d.Settings().Amount(drivers.Divider)
	asLine := func(t ocv.Table) (points []widget.XY) {
		for _, p := range t {
			points = append(points, widget.XY{X: p.Percent() / 100, Y: p.Volts() * divider})
		}
		return points
	}
	var measured []widget.XY
	for _, s := range a.OCV.Sketch {
		measured = append(measured, widget.XY{X: s.Percent / 100, Y: s.Volts * divider})
	}
	points, inChip := asLine(edited), asLine(ocv.From(&d.Image))
	extent := widget.Extent{Min: points[0].Y, Max: points[0].Y}
	for _, p := range slices.Concat(points, inChip, measured) {
		extent = widget.Extent{Min: min(extent.Min, p.Y), Max: max(extent.Max, p.Y)}
	}
	legend := widget.Say(themes.Voltage, "●─").And(themes.Dim, " edited  ").And(themes.Temperature, "··").And(themes.Dim, " in chip  ")
	if measured != nil {
		legend = legend.And(themes.Current, "──").And(themes.Dim, " measured  ")
	}
	c.TakeTop(1).Line(5, 0, legend.And(themes.Strong, "✛").And(themes.Dim, " now"))
	plane := widget.NewPlane(c, extent, 0.01, []string{"0", "25", "50", "75", "100 %"})
	plane.Line(measured, themes.Current)
	plane.Dashes(inChip, themes.Temperature)
	plane.Line(points, themes.Voltage)
	for n, p := range points {
		if plane.Mark(p, '●', themes.Voltage); edited.Offends(n) {
			plane.Mark(p, '▲', themes.Alarm)
		}
	}
	if v := d.Reading.Measures[drivers.Voltage]; v.Known && !d.Absent {
		plane.Mark(widget.XY{X: edited.Percent(v.Amount/divider) / 100, Y: v.Amount}, '✛', themes.Strong)
	}
	if a.OCV.Row < ocv.Points {
		plane.Mark(points[a.OCV.Row], '●', themes.Selected)
	}
}

// verdictLines say what the edited table makes of the cell.
func (a *app) verdictLines(d *history.Device, edited ocv.Table) []widget.Line {
	volts, s := d.Reading.Measures[drivers.Voltage], d.Settings()
	now := widget.Say(themes.Fault, "▲ the gauge does not answer")
	if !d.Absent {
		now = widget.Say(themes.Dim, "at ").And(themes.Text, fmt.Sprintf("%.3f V", volts.Amount)).
			And(themes.Dim, " this table gives ").And(themes.Strong, fmt.Sprintf("%5.1f %%", edited.Percent(volts.Amount/s.Amount(drivers.Divider)))).
			And(themes.Dim, "; the chip says ").And(themes.Strong, fmt.Sprintf("%5.1f %%", d.Reading.Measures[drivers.StateOfCharge].Amount))
		if d.Chip.Describe(d.State()).Tone != drivers.Quiet {
			now = now.And(themes.Dim, " (not at rest)")
		}
	}
	fit := widget.Say(themes.Key, "f").And(themes.Dim, " fits the table to a measured cell")
	if a.OCV.Curve != nil {
		fit = widget.Say(themes.Dim, "worst error ").And(themes.Strong, fmt.Sprintf("%.2f points", a.OCV.WorstError())).And(themes.Dim, " against "+a.OCV.CurveName)
	}
	if err := edited.Check(); err != nil {
		fit = widget.Say(themes.Fault, "▲ "+err.Error())
	}
	marks := widget.Say(themes.Warning, "*").And(themes.Dim, " staged  ").And(themes.Warning, "+").And(themes.Dim, " applied, until the next reset or a burn  "+s.Describe()[0])
	return []widget.Line{now, fit, marks}
}
