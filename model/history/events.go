package history

import (
	"fmt"
	"slices"
	"time"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/model/device"
)

// EventKind says what sort of thing happened. Recordings store these words.
type EventKind string

// The kinds of event.
const (
	StateEvent EventKind = "state"
	FaultEvent EventKind = "fault"
	LimitEvent EventKind = "limit"
	LinkEvent  EventKind = "link"
	WriteEvent EventKind = "write"
	NoteEvent  EventKind = "note"
	// FileEvent is about the recording itself, and has no device.
	FileEvent EventKind = "file"
)

// Event is something that happened to a device.
type Event struct {
	At     time.Duration
	Device device.ID
	Kind   EventKind
	Text   string
}

// MostEvents is how many events a screen can scroll through.
const MostEvents = 10_000

// eventsBetween says what has changed from one reading to the next. before is
// the last that the device gave, which may be from before a gap.
func eventsBetween(chip *drivers.Chip, before, after *drivers.Reading, wasAbsent bool) (events []Event) {
	add := func(kind EventKind, format string, args ...any) {
		events = append(events, Event{Kind: kind, Text: fmt.Sprintf(format, args...)})
	}
	name := func(s drivers.State) string { return Mark{string(s), chip.Describe(s)}.String() }
	switch {
	case after.State == drivers.Absent:
		add(LinkEvent, "does not answer")
		return events
	case before.State == "":
		add(LinkEvent, "found: %s", name(after.State))
	case wasAbsent:
		add(LinkEvent, "answers again: %s", name(after.State))
	case before.State != after.State && after.Cause != "":
		add(StateEvent, "%s → %s; likely cause: %s", name(before.State), name(after.State), after.Cause)
	case before.State != after.State && after.State == drivers.Fault:
		add(FaultEvent, "%s → %s", name(before.State), name(after.State))
	case before.State != after.State:
		add(StateEvent, "%s → %s", name(before.State), name(after.State))
	}
	for _, f := range after.Flags {
		was := slices.ContainsFunc(before.Flags, func(old drivers.Flag) bool { return old.Name == f.Name && old.Raised })
		switch {
		case f.Raised && !was && f.IsFault:
			add(FaultEvent, "%s: %s", f.Name, f.Meaning)
		case f.Raised && !was:
			add(StateEvent, "%s: %s", f.Name, f.Meaning)
		case was && !f.Raised:
			add(StateEvent, "%s is clear", f.Name)
		}
	}
	for i, s := range after.Switches {
		if i < len(before.Switches) && before.Switches[i] != s {
			add(StateEvent, "%s %s", s.Label, map[bool]string{true: "on", false: "off"}[s.On])
		}
	}
	if after.Moment.Text != "" {
		add(StateEvent, "%s", after.Moment.Text)
	}
	return events
}

// Log adds an event that has just happened, or with a time, one at that time.
func (s *Store) Log(e Event) Event {
	s.mu.Lock()
	defer s.mu.Unlock()
	if e.At == 0 {
		e.At = s.clock.Now().Sub(s.origin)
	}
	s.events = insertEvent(Trimmed(s.events, MostEvents), e)
	return e
}

// insertEvent keeps a list in order of time. Snapshots share the list, so it is
// copied rather than shifted.
func insertEvent(events []Event, e Event) []Event {
	at := len(events)
	for at > 0 && events[at-1].At > e.At {
		at--
	}
	if at == len(events) {
		return append(events, e)
	}
	return slices.Concat(events[:at], []Event{e}, events[at:])
}
