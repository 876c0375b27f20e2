package ui

import (
	"image"
	"slices"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/unit"
	"github.com/packscope/packscope/model"
	"github.com/packscope/packscope/model/history"
	"github.com/packscope/packscope/model/pulse"
	"github.com/packscope/packscope/themes"
	"github.com/packscope/packscope/ui/widget"
)

// drawPlot stacks charts and lanes on one time axis, under one cursor.
func (a *app) drawPlot(c widget.Canvas, d *history.Device, charted []drivers.Quantity, lanes []history.Lane) {
	plot := &a.Snapshot.Plot
	if plot.Device != d.ID { // its plot is on the way
		return
	}
	c = c.Part(0, 0, c.Width-1, c.Height)
	widget.Axis(c.TakeBottom(1), "", a.ticks())
	whole := c
	below := c.TakeBottom(len(lanes))
	for y, lane := range lanes {
		drawLane(below.Rows(y, 1), lane.Name, lane)
	}
	weights := 0
	for _, q := range charted {
		weights += chartWeight(q)
	}
	for _, q := range charted {
		rows := (c.Height*chartWeight(q) + weights/2) / weights
		weights -= chartWeight(q)
		chartOf(q, plot.Series[q], d).Draw(c.TakeTop(rows))
	}
	a.drawCursor(whole)
}

func chartOf(q drivers.Quantity, columns []history.Range, d *history.Device) widget.Chart {
	l := looks[q]
	chart := widget.Chart{Name: l.symbol, Role: l.role, Columns: l.extents(columns), MinStep: l.minStep}
	if l.symbol == "%" {
		chart.Possible = widget.Extent{Min: 0, Max: 100}
	}
	switch q {
	case drivers.Gate:
		chart.Levels = &[2]string{"off", "on"}
	case drivers.Duty:
		chart.Name, chart.Marks = "duty %", []float64{100 * pulse.FinalDuty}
	case drivers.Warming:
		if chart.Name = "dT/dt"; slices.ContainsFunc(d.Reading.Details, isWarmingThreshold) {
			chart.Marks = []float64{d.Reading.Details[slices.IndexFunc(d.Reading.Details, isWarmingThreshold)].Value.Amount}
		}
	default:
	}
	return chart
}

func (a *app) drawCursor(c widget.Canvas) {
	if a.Screen != model.BenchScreen {
		a.onClick(c.Part(widget.Gutter, 0, c.Width, c.Height), func(p image.Point) tea.Msg { return model.PointAtColumn(p.X) })
	}
	if a.Axis.HasCursor {
		widget.Cursor(c.Part(widget.Gutter, 0, c.Width, c.Height), a.Snapshot.Plot.Window.Cells().Column(a.Axis.Cursor))
	}
}

func chartWeight(q drivers.Quantity) int {
	switch q {
	case drivers.Gate:
		return 2
	case drivers.Temperature, drivers.Charge:
		return 3
	default:
		return 5
	}
}

func drawLane(c widget.Canvas, name string, lane history.Lane) {
	cells := make([]widget.Stretch, len(lane.Marks))
	for i, m := range lane.Marks {
		if m.Label != "" {
			cells[i] = widget.Stretch{Label: m.String(), Fill: toneLooks[m.Tone].fill, Role: toneLooks[m.Tone].role}
		}
	}
	widget.Lane(c, name, cells)
}

// ticks counts back from now while the charts move, so that the labels stand
// still; a held chart gets the time of day.
func (a *app) ticks() (ticks []widget.Tick) {
	w := a.Snapshot.Plot.Window.Cells()
	cellsApart := 20
	if w.Step >= 20*time.Second && w.Step < time.Hour { // multiples of five minutes
		cellsApart = 15
	}
	for x := w.Columns - 1; x >= 0; x -= cellsApart {
		label := "-" + unit.Duration(time.Duration(w.Columns-1-x)*w.Step)
		if a.Axis.Held {
			label = a.wallTime(w.At(x), w.Step)
		} else if x == w.Columns-1 {
			label = "now"
			if a.Status.File.Use == history.Viewing {
				label = "end"
			}
		}
		ticks = append(ticks, widget.Tick{X: x, Label: label})
	}
	return ticks
}

// cursorLines says what is under the cursor.
func (a *app) cursorLines(width int, lanes []history.Lane) []widget.Line {
	plot := &a.Snapshot.Plot
	cells := plot.Window.Cells()
	cell := cells.Column(a.Axis.Cursor)
	items := []widget.Line{widget.Say(themes.Selected, " "+a.wallTime(cells.At(cell), cells.Step)+" ")}
	for q := range drivers.Quantities {
		if cell < 0 || cell >= cells.Columns || q == drivers.AverageCurrent || q == drivers.Gate {
			continue
		}
		l, r := looks[q], plot.Series[q][2*cell].Join(plot.Series[q][2*cell+1])
		if q == drivers.Duty {
			l.symbol = "% duty"
		}
		switch {
		case r.IsEmpty():
		case l.number(float64(r.Min)) == l.number(float64(r.Max)):
			items = append(items, widget.Say(l.role, strings.TrimSpace(l.text(float64(r.Min)))))
		default:
			items = append(items, widget.Say(l.role, strings.TrimSpace(l.extent(r))+" "+l.symbol))
		}
	}
	if len(items) == 1 {
		items = append(items, widget.Say(themes.Dim, "nothing was measured here"))
	}
	lines := widget.Flow(items, width)
	for i, lane := range lanes { // of the other lanes, only what is out of the ordinary
		if s := lane.Cursor; s != nil && i == 0 {
			lines = append(lines, a.spanLine(s))
		} else if s != nil && s.Tone != drivers.Quiet {
			lines = append(lines, append(widget.Say(themes.Dim, lane.Name+" "), a.spanLine(s)...))
		}
	}
	return lines
}

func (a *app) spanLine(s *history.Span) widget.Line {
	length := unit.Duration(s.Length)
	if s.Ongoing {
		length += " so far"
	}
	line := widget.Say(toneLooks[s.Tone].role, s.Mark.String()).
		And(themes.Text, " from "+a.wallTime(s.Start, time.Second)+" for "+length)
	if s.Totals != (history.Totals{}) {
		line = line.And(themes.Text, "  "+strings.TrimSpace(signed(unit.AmpHour.Of(s.Totals.AmpHours)))+
			"  "+strings.TrimSpace(signed(unit.WattHour.Of(s.Totals.WattHours))))
	}
	return line
}
