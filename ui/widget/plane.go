package widget

import (
	"image"
	"math"

	"github.com/NimbleMarkets/ntcharts/canvas/graph"

	"github.com/packscope/packscope/themes"
)

// XY is a point of a plane: X from 0 to 1, and Y in the scale's unit.
type XY struct{ X, Y float64 }

// Plane is a chart of one quantity against another, drawn in layers.
type Plane struct {
	canvas Canvas
	scale  yScale
}

// NewPlane draws the axes of a plane that holds an extent.
func NewPlane(c Canvas, e Extent, minStep float64, xLabels []string) Plane {
	const gutter = 5
	axis := c.TakeBottom(1)
	scale := newScale(e, c.Height, minStep)
	scale.drawLabels(c.TakeLeft(gutter), everything, themes.Border)
	axis.TakeLeft(gutter).Set(gutter-1, 0, '└', themes.Border)
	axis.Fill(Cell{Rune: '─', Role: themes.Border})
	for i, label := range xLabels {
		axis.Text(min(max(i*axis.Width/(len(xLabels)-1)-Width(label)/2, 0), axis.Width-Width(label)), 0, label, themes.Dim)
	}
	return Plane{c, scale}
}

func (p Plane) dot(at XY) image.Point {
	return image.Pt(int(math.Round(min(max(at.X, 0), 1)*float64(2*p.canvas.Width-1))), p.scale.Dot(at.Y))
}

// Line joins points.
func (p Plane) Line(points []XY, role themes.Role) {
	dots := newDots(p.canvas)
	for i := 1; i < len(points); i++ {
		dots.Join(p.dot(points[i-1]), p.dot(points[i]))
	}
	dots.Draw(p.canvas, role)
}

// Dashes joins points with a broken line, which differs from a Line without colour.
func (p Plane) Dashes(points []XY, role themes.Role) {
	dots := newDots(p.canvas)
	for i := 1; i < len(points); i++ {
		for _, dot := range graph.GetLinePoints(p.dot(points[i-1]), p.dot(points[i])) {
			if (dot.X+dot.Y/2)%3 == 0 {
				dots.grid.Set(dot)
			}
		}
	}
	dots.Draw(p.canvas, role)
}

// Mark puts a character at a point.
func (p Plane) Mark(at XY, r rune, role themes.Role) {
	dot := p.dot(at)
	p.canvas.Set(dot.X/2, dot.Y/4, r, role)
}
