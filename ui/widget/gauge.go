package widget

import (
	"math"

	"github.com/NimbleMarkets/ntcharts/canvas/runes"

	"github.com/packscope/packscope/themes"
)

// Bar is a value on a scale, with limits marked. On a scale that reaches as far
// below zero as above, it grows from the middle.
type Bar struct {
	Min, Max float64
	Value    float64
	Known    bool
	Limits   []float64
	Role     themes.Role
}

// Draw fills the canvas's first row.
func (b Bar) Draw(c Canvas) {
	position := func(v float64) float64 { return min(max((v-b.Min)/(b.Max-b.Min), 0), 1) * float64(c.Width) }
	from, to := 0.0, position(b.Value)
	centred := b.Min == -b.Max
	if centred {
		from = math.Floor(position(0))
		to += from - position(0)
	}
	for x := range c.Width {
		c.Set(x, 0, '░', themes.Border)
		rightward, leftward := min(to-float64(x), 1), float64(x+1)-to
		switch {
		case !b.Known:
		case float64(x) >= from && rightward >= 1.0/8:
			c.Set(x, 0, runes.LeftBlockElementFromFloat64(rightward), b.Role)
		case float64(x) < from && leftward >= 0.5:
			c.Set(x, 0, '█', b.Role)
		}
	}
	if centred && c.At(int(from), 0).Rune == '░' {
		c.Set(int(from), 0, '│', themes.Dim)
	}
	for _, limit := range b.Limits {
		c.Set(min(int(position(limit)), c.Width-1), 0, '┊', themes.Strong)
	}
}

// Sparkline draws a row of blocks. Its scale spans at least minSpan, so that
// noise stays flat.
func Sparkline(c Canvas, columns []Extent, minSpan float64, role themes.Role) {
	all := extentOf(columns)
	span := max(all.Max-all.Min, minSpan)
	floor := (all.Min + all.Max - span) / 2
	for x, column := range columns {
		if !column.IsEmpty() {
			height := ((column.Min+column.Max)/2 - floor) / span
			c.Set(x, 0, runes.LowerBlockElementFromFloat64((1+6*height)/8), role)
		}
	}
}
