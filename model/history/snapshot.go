package history

import (
	"time"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/model/bench"
	"github.com/packscope/packscope/model/device"
)

// Query is what a screen wants to show.
type Query struct {
	// Device is the one to plot. If there is no such device, the first is.
	Device  device.ID
	Step    time.Duration
	Columns int
	// Until ends the window, unless Live makes it end now.
	Until  time.Duration
	Live   bool
	Cursor time.Duration
	// SparkColumns asks for a sparkline of each device.
	SparkColumns int
	// AllLanes asks for the lanes of each device.
	AllLanes bool
	// Memory asks for all of the device's memory to be polled.
	Memory bool
}

// Window is the query's time axis.
func (q Query) Window(now time.Duration) Window {
	if q.Live {
		return WindowEndingAt(now, q.Step, q.Columns)
	}
	return WindowEndingAt(q.Until, q.Step, q.Columns)
}

// SparkWindow is the time axis of the sparklines.
func (q Query) SparkWindow(now time.Duration) Window {
	return WindowEndingAt(now, 2*time.Second, q.SparkColumns)
}

// Snapshot is the answer to a query. It is the screen's own, and never changes.
type Snapshot struct {
	Calendar Calendar
	Now      time.Duration
	Links    []bench.LinkStatus
	Devices  []Device
	Plot     Plot
	Events   []Event // oldest first
}

// Device is how a device stands.
type Device struct {
	*device.Info
	// Reading is the last that the device gave, at ReadAt. While it is Absent
	// that reading is stale.
	Reading drivers.Reading
	ReadAt  time.Duration
	Absent  bool
	// StateSince is when the present state, or the absence, began.
	StateSince time.Duration

	Rate   float64 // samples a second
	Errors int

	// Extremes and Totals count from ResetAt.
	Extremes [drivers.QuantityCount]Range
	Totals   Totals
	ResetAt  time.Duration

	Spark []Range
	Lanes []Lane

	// Image is the chip's memory, as far as it is Known.
	Image drivers.Image
	Known drivers.AddrSet
}

// State is the device's state, which may be drivers.Absent.
func (d *Device) State() drivers.State {
	if d.Absent {
		return drivers.Absent
	}
	return d.Reading.State
}

// Plot is one device along a window.
type Plot struct {
	Device device.ID
	Window Window
	Series [drivers.QuantityCount][]Range
	Lanes  []Lane // along Window.Cells
}

// Find returns a device of the snapshot, or nil.
func (s *Snapshot) Find(id device.ID) *Device {
	for i := range s.Devices {
		if s.Devices[i].ID == id {
			return &s.Devices[i]
		}
	}
	return nil
}

// Plotted returns the device that a query means, or nil if there is none at all.
func (s *Snapshot) Plotted(q Query) *Device {
	if d := s.Find(q.Device); d != nil || len(s.Devices) == 0 {
		return d
	}
	return &s.Devices[0]
}

// Anchor ties an offset to the wall clock.
type Anchor struct {
	At   time.Duration
	Wall time.Time
}

// Calendar dates offsets. A recording has an anchor for each of its runs.
type Calendar []Anchor

// Wall is the wall-clock time of an offset.
func (c Calendar) Wall(at time.Duration) time.Time {
	var anchor Anchor
	for i, a := range c {
		if i == 0 || a.At <= at {
			anchor = a
		}
	}
	return anchor.Wall.Add(at - anchor.At)
}
