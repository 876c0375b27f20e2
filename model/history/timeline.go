package history

import (
	"slices"
	"sort"
	"time"

	"github.com/packscope/packscope/drivers"
)

// Change is a device's condition from one moment until the next change.
type Change struct {
	At       time.Duration
	State    drivers.State
	Faults   string // the names of the raised fault flags
	Switches []drivers.Switch
	Moment   string // the label of something that happened just then
	Totals   Totals
}

func changeOf(at time.Duration, r *drivers.Reading, totals Totals) Change {
	return Change{at, r.State, r.Faults(), r.Switches, r.Moment.Label, totals}
}

func (c Change) same(other Change) bool {
	return c.State == other.State && c.Faults == other.Faults && c.Moment == other.Moment && slices.Equal(c.Switches, other.Switches)
}

// Mark is what a lane shows at one time. The zero value is nothing.
type Mark struct {
	Label string
	drivers.StateInfo
}

// String is the label, with ~ before what is inferred and not read.
func (m Mark) String() string {
	if m.Inferred {
		return "~" + m.Label
	}
	return m.Label
}

// Lane is one aspect of a device's condition along a window.
type Lane struct {
	Name  string
	Marks []Mark // one for each column
	// Cursor is the span under the cursor, if there is one.
	Cursor *Span
}

// Span is a stretch in which a lane does not change.
type Span struct {
	Mark
	Start, Length time.Duration
	Totals        Totals
	Ongoing       bool
}

// Timeline is a device's changes in order, and how far they are known.
type Timeline struct {
	Chip    *drivers.Chip
	Changes []Change
	End     time.Duration
	Totals  Totals // at the end
}

// Lanes draws the state, in which gaps in the link are "absent", and where the
// chip has them, its switches, faults and moments.
func (t *Timeline) Lanes(w Window, cursor time.Duration, r *drivers.Reading) []Lane {
	lanes := []Lane{t.lane("state", w, cursor, func(c *Change) Mark { return Mark{string(c.State), t.Chip.Describe(c.State)} })}
	for i, s := range r.Switches {
		lanes = append(lanes, t.lane(s.Short, w, cursor, func(c *Change) Mark {
			switch {
			case i >= len(c.Switches):
				return Mark{}
			case c.Switches[i].On:
				return Mark{Label: "on"}
			}
			return Mark{"off", drivers.StateInfo{Tone: drivers.Stalled}}
		}))
	}
	if slices.ContainsFunc(r.Flags, func(f drivers.Flag) bool { return f.IsFault }) {
		lanes = append(lanes, t.lane("faults", w, cursor, func(c *Change) Mark {
			switch {
			case c.State == drivers.Absent:
				return Mark{}
			case c.Faults == "":
				return Mark{Label: "none"}
			}
			return Mark{c.Faults, drivers.StateInfo{Tone: drivers.Alarming}}
		}))
	}
	if t.Chip != nil && t.Chip.MomentLane != "" {
		lanes = append(lanes, t.lane(t.Chip.MomentLane, w, cursor, func(c *Change) Mark {
			return Mark{c.Moment, drivers.StateInfo{Tone: drivers.Notable}}
		}))
	}
	return lanes
}

// IndexAt finds the change in force at a time; -1 is before the first.
func (t *Timeline) IndexAt(at time.Duration) int {
	return sort.Search(len(t.Changes), func(i int) bool { return t.Changes[i].At > at }) - 1
}

// endOf is when a change gave way to the next, and the totals then.
func (t *Timeline) endOf(i int) (time.Duration, Totals) {
	if i+1 < len(t.Changes) {
		return t.Changes[i+1].At, t.Changes[i+1].Totals
	}
	return t.End, t.Totals
}

// lane gives a column that several spans share to the one most worth
// noticing, so a fault of one sample stays visible at any zoom.
func (t *Timeline) lane(name string, w Window, cursor time.Duration, mark func(*Change) Mark) Lane {
	lane := Lane{Name: name, Marks: make([]Mark, w.Columns)}
	cursorColumn, underCursor := w.Column(cursor), -1
	for i := max(t.IndexAt(w.Start), 0); i < len(t.Changes) && t.Changes[i].At < w.End(); i++ {
		m, start := mark(&t.Changes[i]), t.Changes[i].At
		end, _ := t.endOf(i)
		for column := max(w.Column(start), 0); m.Label != "" && column <= min(w.Column(max(end-1, start)), w.Columns-1); column++ {
			if lane.Marks[column].Label == "" || m.Tone > lane.Marks[column].Tone {
				if lane.Marks[column] = m; column == cursorColumn {
					underCursor = i
				}
			}
		}
	}
	if underCursor >= 0 {
		lane.Cursor = t.span(underCursor, mark)
	}
	return lane
}

// span extends a change over its neighbours with the same mark.
func (t *Timeline) span(i int, mark func(*Change) Mark) *Span {
	m, first, last := mark(&t.Changes[i]), i, i
	for first > 0 && mark(&t.Changes[first-1]) == m {
		first--
	}
	for last+1 < len(t.Changes) && mark(&t.Changes[last+1]) == m {
		last++
	}
	start := t.Changes[first]
	end, totals := t.endOf(last)
	return &Span{m, start.At, end - start.At, totals.Minus(start.Totals), last == len(t.Changes)-1}
}
