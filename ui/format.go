package ui

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/unit"
	"github.com/packscope/packscope/model/history"
	"github.com/packscope/packscope/themes"
	"github.com/packscope/packscope/ui/widget"
)

// look is how a quantity is shown. Widths are fixed, so digits do not jump sideways.
type look struct {
	symbol  string
	format  string
	factor  float64
	minStep float64 // of a chart's rows, in the shown unit
	role    themes.Role
}

var looks = [drivers.QuantityCount]look{
	drivers.Voltage:        {"V", "%6.3f", 1, 0.01, themes.Voltage},
	drivers.Current:        {"A", "%+6.3f", 1, 0.005, themes.Current},
	drivers.AverageCurrent: {"A", "%+6.3f", 1, 0.005, themes.Current},
	drivers.Temperature:    {"°C", "%5.1f", 1, 0.5, themes.Temperature},
	drivers.Charge:         {"mAh", "%7.1f", 1000, 1, themes.Charge},
	drivers.StateOfCharge:  {"%", "%5.1f", 1, 1, themes.Charge},
	drivers.Duty:           {"%", "%4.1f", 100, 5, themes.Charge},
	drivers.Gate:           {"CC", "%1.0f", 1, 1, themes.Good},
	drivers.Warming:        {"°C/min", "%+5.2f", 1, 0.1, themes.Temperature},
}

func (l look) number(amount float64) string { return fmt.Sprintf(l.format, amount*l.factor) }

func (l look) text(amount float64) string { return l.number(amount) + " " + l.symbol }

// measure writes a value. One at its register's limit is only a bound.
func (l look) measure(m drivers.Measure) string {
	switch {
	case !m.Known:
		return strings.Repeat(" ", len(l.number(0))-1) + "- " + l.symbol
	case m.OverRange && m.Amount < 0:
		return "<" + strings.TrimSpace(l.text(m.Amount))
	case m.OverRange:
		return ">" + strings.TrimSpace(l.text(m.Amount))
	}
	return l.text(m.Amount)
}

func (l look) extent(r history.Range) string {
	if r.IsEmpty() {
		return ""
	}
	return l.number(float64(r.Min)) + " … " + strings.TrimSpace(l.number(float64(r.Max)))
}

func (l look) extents(columns []history.Range) []widget.Extent {
	extents := make([]widget.Extent, len(columns))
	for i, r := range columns {
		extents[i] = widget.Extent{Min: float64(r.Min) * l.factor, Max: float64(r.Max) * l.factor}
	}
	return extents
}

// toneLooks gives each tone a fill of its own as well as a colour.
var toneLooks = [...]struct {
	fill rune
	role themes.Role
}{
	drivers.Quiet: {'─', themes.Dim}, drivers.Draining: {'░', themes.Voltage}, drivers.Filling: {'█', themes.Good},
	drivers.Tapering: {'▒', themes.Good}, drivers.Complete: {'=', themes.Charge}, drivers.Stalled: {'·', themes.Warning},
	drivers.Notable: {'▲', themes.Key}, drivers.Missing: {'╳', themes.Fault}, drivers.Alarming: {'!', themes.Alarm},
}

func stateMark(d *history.Device) history.Mark {
	return history.Mark{Label: string(d.State()), StateInfo: d.Chip.Describe(d.State())}
}

func rateText(perSecond float64) string {
	switch {
	case perSecond == 0:
		return "  -/s"
	case perSecond < 1:
		return fmt.Sprintf("%.1f/s", perSecond)
	}
	return fmt.Sprintf("%3.0f/s", perSecond)
}

func count(n int, thing string) string {
	if n == 1 {
		return "1 " + thing
	}
	return fmt.Sprintf("%d %ss", n, thing)
}

// keepEnd shortens a path from the front, where it says least.
func keepEnd(text string, width int) string {
	if runes := []rune(text); len(runes) > width {
		return "…" + string(runes[len(runes)-width+1:])
	}
	return text
}

// wallTime writes an offset as the time of day, as finely as a step calls for.
func (a *app) wallTime(at, step time.Duration) string {
	layout := "15:04:05"
	switch {
	case step < time.Second:
		layout = "15:04:05.00"
	case step >= 10*time.Minute:
		layout = "Jan 2 15:04"
	}
	return a.Snapshot.Calendar.Wall(at).Format(layout)
}

func signed(v unit.Value) string {
	amount, symbol := v.Amount*1000, "m"+v.Unit.Symbol()
	if math.Abs(amount) < 0.05 {
		amount = 0
	}
	return fmt.Sprintf("%+7.1f %s", amount, symbol)
}
