package model

import (
	"time"

	"github.com/packscope/packscope/model/history"
)

// Axis is the time axis that all charts and lanes share.
type Axis struct {
	// Held stops the screen; the bench goes on being polled.
	Held      bool
	HasCursor bool
	Cursor    time.Duration

	zoom  int
	until time.Duration
}

// zooms is the time of one column, half a character.
var zooms = []time.Duration{
	25 * time.Millisecond, 50 * time.Millisecond, 100 * time.Millisecond, 250 * time.Millisecond, 500 * time.Millisecond,
	time.Second, 2 * time.Second, 5 * time.Second, 10 * time.Second, 30 * time.Second,
	time.Minute, 2 * time.Minute, 5 * time.Minute, 10 * time.Minute, 30 * time.Minute, time.Hour, 2 * time.Hour, 6 * time.Hour, 24 * time.Hour,
}

const defaultZoom = 3

// Step is the time of one column.
func (a *Axis) Step() time.Duration { return zooms[a.zoom] }

func (a *Axis) resume() { *a = Axis{zoom: a.zoom} }

func (a *Axis) hold(now time.Duration) {
	if !a.Held {
		a.Held, a.until = true, now
	}
}

func (a *Axis) move(i Intent, now time.Duration, columns int) {
	cell, width := 2*a.Step(), time.Duration(columns)*a.Step()
	switch i {
	case ZoomIn:
		a.zoomTo(a.zoom-1, now)
	case ZoomOut:
		a.zoomTo(a.zoom+1, now)
	case ZoomAll:
		a.showAll(now, columns, 0)
	case Left:
		a.moveCursor(-cell, now, columns)
	case Right:
		a.moveCursor(+cell, now, columns)
	case PanEarlier:
		a.pan(-width/2, now)
	case PanLater:
		a.pan(+width/2, now)
	case ToggleHold, Back:
		if a.Held {
			a.resume()
		} else {
			a.hold(now)
		}
	default:
	}
}

// showAll zooms out from the finest zoom until the whole run fits, and reports whether that changed the zoom.
func (a *Axis) showAll(now time.Duration, columns, finest int) bool {
	before := a.zoom
	*a = Axis{zoom: finest}
	for a.zoom < len(zooms)-1 && time.Duration(columns-2)*a.Step() < now {
		a.zoom++
	}
	return a.zoom != before
}

// zoomTo keeps the cursor where it is on the screen, as far as time allows.
func (a *Axis) zoomTo(zoom int, now time.Duration) {
	before := a.Step()
	a.zoom = min(max(zoom, 0), len(zooms)-1)
	if a.HasCursor {
		a.until = min(a.Cursor+(a.until-a.Cursor)/(2*before)*2*a.Step(), now)
	}
}

func (a *Axis) moveCursor(by, now time.Duration, columns int) {
	a.hold(now)
	if !a.HasCursor {
		a.HasCursor, a.Cursor = true, a.until
		return
	}
	a.Cursor = min(max(a.Cursor+by, 0), now)
	if w := history.WindowEndingAt(a.until, a.Step(), columns); a.Cursor < w.Start || a.Cursor >= w.End() {
		a.until = min(a.until+by, now)
	}
}

func (a *Axis) centre(at, now time.Duration, columns int) {
	a.Held, a.HasCursor, a.Cursor = true, true, at
	a.until = min(at+time.Duration(columns/2)*a.Step(), now)
}

func (a *Axis) pan(by, now time.Duration) {
	a.hold(now)
	until := min(max(a.until+by, 0), now)
	a.Cursor, a.until = max(a.Cursor+until-a.until, 0), until
}
