package history

import (
	"math"
	"time"
)

// Range is the least and the greatest value in a stretch of time, so that no
// spike hides when the stretch is drawn as one column.
type Range struct{ Min, Max float32 }

// Nothing is the range of a stretch with no measurement.
var Nothing = Range{float32(math.Inf(1)), float32(math.Inf(-1))}

// IsEmpty reports whether nothing was measured.
func (r Range) IsEmpty() bool { return r.Min > r.Max }

// Join returns the range that holds both.
func (r Range) Join(other Range) Range { return Range{min(r.Min, other.Min), max(r.Max, other.Max)} }

// pointAt is the range of one value.
func pointAt(value float64) Range { return Range{float32(value), float32(value)} }

// Window is the time axis of a screen: columns of equal length, side by side.
type Window struct {
	Start   time.Duration
	Step    time.Duration
	Columns int
}

// End is the time just after the last column.
func (w Window) End() time.Duration { return w.At(w.Columns) }

// At is when a column starts.
func (w Window) At(column int) time.Duration { return w.Start + time.Duration(column)*w.Step }

// Column is the column of a time, which may be outside the window.
func (w Window) Column(t time.Duration) int { return int(floorDiv(t-w.Start, w.Step)) }

// WindowEndingAt returns the window whose last column holds a time. It moves by
// two columns at once, the width of a character, so a chart keeps its shape as
// it scrolls.
func WindowEndingAt(t, step time.Duration, columns int) Window {
	end := time.Duration(floorDiv(t, 2*step)+1) * 2 * step
	return Window{Start: end - time.Duration(columns)*step, Step: step, Columns: columns}
}

// Cells is the same stretch of time with one column for each character.
func (w Window) Cells() Window { return Window{w.Start, 2 * w.Step, w.Columns / 2} }

// floorDiv numbers the steps of time, also before zero.
func floorDiv(t, step time.Duration) int64 {
	if t < 0 {
		t -= step - 1
	}
	return int64(t / step)
}

// Blank returns the window's columns with nothing in them.
func (w Window) Blank() []Range {
	columns := make([]Range, w.Columns)
	for i := range columns {
		columns[i] = Nothing
	}
	return columns
}

// Paint joins a range into each column that the time from..to touches.
func (w Window) Paint(columns []Range, from, to time.Duration, r Range) {
	for i := max(w.Column(from), 0); i <= min(w.Column(to), w.Columns-1); i++ {
		columns[i] = columns[i].Join(r)
	}
}

// tierShapes trades detail for reach: 3 minutes at 25 ms, up to a month at 5 minutes.
var tierShapes = [...]struct {
	step time.Duration
	size int64
}{
	{25 * time.Millisecond, 7200}, {250 * time.Millisecond, 7200}, {time.Second, 10800},
	{10 * time.Second, 8640}, {5 * time.Minute, 8640},
}

// series is one quantity over time. A register keeps its value until the next
// conversion, so the series holds each value until the next, or until a break.
type series struct {
	tiers   [len(tierShapes)]tier
	holding bool
	held    Range
}

// tier is a ring of buckets that grows until it is full.
type tier struct {
	buckets []Range
	first   int64 // the number of the bucket that was put in first
	last    int64
}

func (s *series) add(at time.Duration, value float64) {
	between := Nothing
	if s.holding {
		between = s.held
	}
	s.holding, s.held = true, pointAt(value)
	for i, shape := range tierShapes {
		s.tiers[i].add(floorDiv(at, shape.step), shape.size, between, s.held)
	}
}

func (s *series) breakOff() { s.holding = false }

func (t *tier) add(number, size int64, between, r Range) {
	if t.buckets == nil {
		t.buckets, t.first, t.last = []Range{r}, number, number
	}
	for t.last < number {
		t.last++
		if int64(len(t.buckets)) < size {
			t.buckets = append(t.buckets, between)
		}
		if *t.at(t.last) = between; t.last == number {
			*t.at(t.last) = Nothing
		}
	}
	*t.at(t.last) = t.at(t.last).Join(r)
}

func (t *tier) at(number int64) *Range { return &t.buckets[(number-t.first)%int64(len(t.buckets))] }

func (t *tier) oldest() int64 { return t.last - int64(len(t.buckets)) + 1 }

// columns draws on the coarsest tier that resolves the window, or on a coarser
// one where that tier no longer reaches back far enough.
func (s *series) columns(w Window) []Range {
	columns := w.Blank()
	if s.tiers[0].buckets == nil {
		return columns
	}
	best := 0
	for i, shape := range tierShapes {
		if w.Step%shape.step == 0 {
			best = i
		}
	}
	for ; best < len(tierShapes)-1; best++ {
		if t := &s.tiers[best]; t.oldest() == t.first || t.oldest() <= floorDiv(w.Start, tierShapes[best].step) {
			break
		}
	}
	t, step := &s.tiers[best], tierShapes[best].step
	for n := max(floorDiv(w.Start, step), t.oldest()); n <= min(floorDiv(w.End()-1, step), t.last); n++ {
		from := time.Duration(n) * step
		w.Paint(columns, from, from+step-1, *t.at(n))
	}
	return columns
}
