package widget

import (
	"cmp"
	"image"
	"math"
	"strconv"
	"strings"

	"github.com/NimbleMarkets/ntcharts/canvas/graph"
	"github.com/NimbleMarkets/ntcharts/canvas/runes"

	"github.com/packscope/packscope/themes"
)

// Gutter is the width of the labels to the left of every chart and lane.
const Gutter = 11

// Extent is the least and the greatest value in a column. Min above Max is a gap.
type Extent struct{ Min, Max float64 }

var (
	nothing    = Extent{math.Inf(1), math.Inf(-1)}
	everything = Extent{math.Inf(-1), math.Inf(1)}
)

// IsEmpty reports whether the column is a gap.
func (e Extent) IsEmpty() bool { return e.Min > e.Max }

func extentOf(columns []Extent) Extent {
	all := nothing
	for _, column := range columns {
		all = Extent{min(all.Min, column.Min), max(all.Max, column.Max)}
	}
	return all
}

// yScale is a vertical axis on which each row stands for a round value, at the
// row's middle. A value is therefore always on the row of its nearest label.
type yScale struct {
	Bottom, Step float64
	Rows         int
}

// newScale returns the finest scale, no finer than minStep, that holds an extent.
func newScale(e Extent, rows int, minStep float64) yScale {
	if e.IsEmpty() || rows < 1 {
		return yScale{Step: minStep, Rows: rows}
	}
	for decade := math.Pow(10, math.Floor(math.Log10(minStep))); ; decade *= 10 {
		for _, digit := range []float64{1, 1.5, 2, 3, 4, 5, 6, 8} {
			step := digit * decade
			low, high := math.Round(e.Min/step), math.Round(e.Max/step)
			if spare := float64(rows-1) - (high - low); step >= minStep*0.999 && spare >= 0 {
				return yScale{(low - math.Floor(spare/2)) * step, step, rows}
			}
		}
	}
}

// Dot is the braille row, from the top, of a value.
func (s yScale) Dot(value float64) int {
	fromBottom := int(math.Floor(((value-s.Bottom)/s.Step + 0.5) * 4))
	return s.Rows*4 - 1 - min(max(fromBottom, 0), s.Rows*4-1)
}

// drawLabels fills a gutter with the axis, and the labels that lie within an
// extent. The axis has a corner at its top, which parts it from the chart above.
func (s yScale) drawLabels(gutter Canvas, labelled Extent, role themes.Role) {
	decimals := 0
	for step := s.Step; math.Abs(step-math.Round(step)) > 1e-6*step; step *= 10 {
		decimals++
	}
	for y := range s.Rows {
		gutter.Set(gutter.Width-1, y, '│', themes.Border)
		if value := math.Round(s.Bottom/s.Step+float64(s.Rows-1-y))*s.Step + 0; labelled.Min <= value && value <= labelled.Max {
			gutter.Right(gutter.Width-1, y, strconv.FormatFloat(value, 'f', decimals, 64), themes.Dim)
			gutter.Set(gutter.Width-1, y, '┤', role)
		}
	}
	gutter.Set(gutter.Width-1, 0, '┐', role)
}

// dotLayer is a layer of braille dots, two by four to a cell.
type dotLayer struct{ grid *graph.BrailleGrid }

// newDots returns an empty layer for a canvas.
func newDots(c Canvas) dotLayer { return dotLayer{graph.NewBrailleGrid(c.Width, c.Height, 0, 1, 0, 1)} }

// Join sets the dots of a straight line.
func (d dotLayer) Join(from, to image.Point) {
	for _, p := range graph.GetLinePoints(from, to) {
		d.grid.Set(p)
	}
}

// Draw puts the layer over what the canvas holds.
func (d dotLayer) Draw(c Canvas, role themes.Role) {
	for y, row := range d.grid.BraillePatterns() {
		for x, pattern := range row {
			if pattern != runes.BrailleBlockOffset {
				c.Set(x, y, pattern, role)
			}
		}
	}
}

// Chart is a quantity over time. Each column is drawn from its least to its
// greatest value, so no spike hides, and a gap stays a gap.
type Chart struct {
	Name    string
	Role    themes.Role
	Columns []Extent // two to a cell
	MinStep float64
	// Marks are values that get a dotted line, and that the scale always holds.
	Marks []float64
	// Possible, if set, is the range outside which the scale has no labels.
	Possible Extent
	// Levels, if set, makes it the waveform of a switch, and names its 0 and 1.
	Levels *[2]string
}

// Draw fills the canvas.
func (ch Chart) Draw(c Canvas) {
	all := extentOf(ch.Columns)
	labelled := cmp.Or(ch.Possible, everything)
	if all.IsEmpty() || ch.Levels != nil {
		labelled = nothing
	}
	for _, mark := range ch.Marks {
		all = Extent{min(all.Min, mark), max(all.Max, mark)}
	}
	scale := newScale(all, c.Height, ch.MinStep)
	gutter := c.TakeLeft(Gutter)
	scale.drawLabels(gutter, labelled, ch.Role)
	name := ch.Name
	if gutter.At(1+Width(name), 0) != Blank { // the top label would touch it
		name += strings.Repeat(" ", max(Gutter-2-Width(name), 0))
	}
	if gutter.Text(1, 0, name, ch.Role); ch.Levels != nil {
		scale = yScale{Step: 1 / float64(max(c.Height-1, 1)), Rows: c.Height}
		gutter.Right(Gutter-1, c.Height-1, ch.Levels[0], themes.Dim)
		gutter.Right(Gutter-1, 0, ch.Levels[1], themes.Dim)
	}
	for _, mark := range ch.Marks {
		dotted := newDots(c)
		for x := 0; x < 2*c.Width; x += 4 {
			dotted.grid.Set(image.Pt(x, scale.Dot(mark)))
		}
		dotted.Draw(c, themes.Dim)
	}
	dots, previous := newDots(c), nothing
	for x, column := range ch.Columns {
		if drawn := column; !column.IsEmpty() {
			if !previous.IsEmpty() { // reach the neighbour, so that a step is a line
				drawn = Extent{min(column.Min, previous.Max), max(column.Max, previous.Min)}
			}
			for y := scale.Dot(drawn.Max); y <= scale.Dot(drawn.Min); y++ {
				dots.grid.Set(image.Pt(x, y))
			}
		}
		previous = column
	}
	dots.Draw(c, ch.Role)
}

// Cursor draws a vertical line down a column, behind the traces.
func Cursor(c Canvas, x int) {
	for y := range c.Height {
		if cell := c.At(x, y); runes.IsBraillePattern(cell.Rune) {
			c.Set(x, y, cell.Rune, themes.Strong)
		} else {
			c.Set(x, y, '│', themes.Key)
		}
	}
}
