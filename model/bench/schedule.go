package bench

import (
	"time"

	"github.com/packscope/packscope/drivers"
)

// schedule shares a bus out. Whatever has waited longest goes first, so on a
// crowded bus every poll gets its turn. An urgent poll goes ahead of those, but
// never so many in a row that the rest starve.
type schedule struct {
	lookAt       time.Time
	urgentInARow int
	hasUrgent    bool
	pollTime     time.Duration // a running mean
}

const mostUrgentInARow = 4

// task is a poll of a device, a probe of an absent one or, with no device, a
// step of the sweep.
type task struct {
	device *tracked
	poll   int
	due    time.Time
}

func (s *schedule) pick(now time.Time, devices []*tracked) (next task, wait time.Duration) {
	next = task{due: s.lookAt}
	var urgent task
	for _, t := range devices {
		if t.meter == nil {
			continue
		}
		if !t.present {
			if t.probeAt.Before(next.due) {
				next = task{device: t, due: t.probeAt}
			}
			continue
		}
		for i, due := range t.due {
			_, isUrgent := t.polls[i].Period(t.state)
			if isUrgent && (urgent.device == nil || due.Before(urgent.due)) {
				urgent = task{t, i, due}
			} else if !isUrgent && due.Before(next.due) {
				next = task{t, i, due}
			}
		}
	}
	if s.hasUrgent = urgent.device != nil; s.hasUrgent && s.goesAhead(now, urgent, next) {
		if wait = urgent.due.Sub(now); wait > 0 && next.due.After(now) {
			return task{}, wait
		}
		s.urgentInARow++
		return widen(urgent, now), 0
	}
	if wait = next.due.Sub(now); wait > 0 {
		return task{}, wait
	}
	s.urgentInARow = 0
	return widen(next, now), 0
}

// overdue returns an urgent poll, of any device but one, that should not wait.
func overdue(now time.Time, devices []*tracked, except *tracked) (task, bool) {
	for _, t := range devices {
		for i, due := range t.due {
			if _, urgent := t.polls[i].Period(t.state); urgent && t != except && t.present && !due.After(now) {
				return task{t, i, due}, true
			}
		}
	}
	return task{}, false
}

// goesAhead decides between an urgent task and the most overdue other. Nothing
// can be interrupted, so the urgent one goes early rather than late.
func (s *schedule) goesAhead(now time.Time, urgent, other task) bool {
	if other.due.After(now) {
		return !urgent.due.After(other.due)
	}
	return s.urgentInARow < mostUrgentInARow && urgent.due.Before(now.Add(s.pollTime*3/4))
}

// widen swaps a poll for a wider one that is due too: addressing a chip costs
// more than reading a few further bytes.
func widen(t task, now time.Time) task {
	if t.device == nil || !t.device.present {
		return t
	}
	polls := t.device.polls
	for i, p := range polls {
		if !t.device.due[i].After(now) && p.Span.Covers(polls[t.poll].Span) {
			t.poll = i
		}
	}
	return t
}

// polled moves on every poll that a read of a span has served.
func (s *schedule) polled(t *tracked, span drivers.Span, start, end time.Time) {
	s.pollTime += (end.Sub(start) - s.pollTime) / 8
	for i, p := range t.polls {
		if !span.Covers(p.Span) {
			continue
		}
		every, urgent := p.Period(t.state)
		due := start.Add(every)
		// A poll that was a little late keeps its beat, so as not to fall behind the chip.
		if onBeat := t.due[i].Add(every); onBeat.Before(due) && (onBeat.After(end) || urgent && onBeat.After(start.Add(-every))) {
			due = onBeat
		}
		t.due[i] = due
	}
}
