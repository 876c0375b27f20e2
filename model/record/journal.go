package record

import (
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/model/bench"
	"github.com/packscope/packscope/model/device"
	"github.com/packscope/packscope/model/history"
)

// Journal holds what has not been written yet: since the start if nothing is
// being recorded, or since the disk filled up. It is safe for concurrent use.
type Journal struct {
	now func() history.Anchor

	mu      sync.Mutex
	pending batch
	index   map[device.ID]int
}

// batch is a stretch of history. Its times are the session's, in milliseconds.
type batch struct {
	from     int64
	subjects []subject
	rows     []row
	changes  []change
	events   []history.Event
	// Before thinnedUntil, only the extremes of each thinnedTo are left.
	thinnedUntil, thinnedTo int64
}

// subject is a device, and how it last stood.
type subject struct {
	scale  scale
	latest bench.Sample // the last that it answered, or failing that its first
	readAt int64
	rate   float64
	// Totals count from base.
	totals, base history.Totals
	lastAt       int64
	condition    condition
}

type row struct {
	at      int64
	counts  counts
	subject uint16
	// isEdge marks a row at which the condition changed, or a quantity came or went.
	isEdge bool
}

// condition is all of a reading that is not a number.
type condition struct{ state, flags, faults, switches, moment, cause, dutySource string }

type change struct {
	at      int64
	subject int
	condition
	totals rawTotals
}

const mostChanges = 20_000

// NewJournal returns an empty journal on a history's clock.
func NewJournal(now func() history.Anchor) *Journal {
	return &Journal{now: now, index: map[device.ID]int{}}
}

func conditionOf(r *drivers.Reading) condition {
	var switches []string
	for _, s := range r.Switches {
		switches = append(switches, s.Key+map[bool]string{true: "=on", false: "=off"}[s.On])
	}
	return condition{
		string(r.State), strings.Join(r.Raised(), " "), r.Faults(), strings.Join(switches, " "), r.Moment.Label, r.Cause, string(r.DutySource),
	}
}

// Observe takes in a sample. One that read no measurement and changed nothing is left out.
func (j *Journal) Observe(sample bench.Sample, o history.Observed) {
	j.mu.Lock()
	defer j.mu.Unlock()
	b := &j.pending
	n, seen := j.index[sample.Device.ID]
	if !seen {
		n, j.index[sample.Device.ID] = len(b.subjects), len(b.subjects)
		b.subjects = append(b.subjects, subject{scale: scaleOf(sample.Device), latest: sample, lastAt: -1})
	}
	s := &b.subjects[n]
	r := row{at: max(o.At.Milliseconds(), s.lastAt+1, b.from), subject: uint16(n), counts: s.scale.counts(&sample.Reading)}
	before := s.scale.counts(&s.latest.Reading)
	r.isEdge = before.knownSet() != r.counts.knownSet()
	if s.totals, s.rate = o.Totals, o.Rate; sample.State != drivers.Absent {
		s.latest, s.readAt = sample, r.at
	}
	if c := conditionOf(&sample.Reading); c != s.condition {
		s.condition, r.isEdge = c, true
		b.changes = append(history.Trimmed(b.changes, mostChanges), change{r.at, n, c, s.scale.rawTotals(s.totals.Minus(s.base))})
	}
	if r.isEdge || slices.ContainsFunc(stored[:], func(q drivers.Quantity) bool { return sample.Fresh.Has(q) && sample.Measures[q].Known }) {
		s.lastAt = r.at
		b.add(r)
	}
	for _, e := range o.Events {
		b.log(e)
	}
}

// Log takes in an event.
func (j *Journal) Log(e history.Event) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.pending.log(e)
}

// log makes room by dropping the older changes of state, and never a note.
func (b *batch) log(e history.Event) {
	if len(b.events) >= history.MostEvents {
		limit := b.events[len(b.events)/4].At
		b.events = slices.DeleteFunc(b.events, func(e history.Event) bool { return e.At <= limit && e.Kind == history.StateEvent })
	}
	b.events = append(history.Trimmed(b.events, 2*history.MostEvents), e)
}

// IsEmpty reports whether no sample waits to be written.
func (j *Journal) IsEmpty() bool {
	j.mu.Lock()
	defer j.mu.Unlock()
	return len(j.pending.rows) == 0
}

// start is the time of the oldest thing that the journal could hold.
func (j *Journal) start() int64 {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.pending.from
}

// take empties the journal, and says up to when the batch is complete.
func (j *Journal) take() (batch, history.Anchor) {
	j.mu.Lock()
	defer j.mu.Unlock()
	taken := j.pending
	j.pending = batch{from: taken.from, subjects: slices.Clone(taken.subjects)}
	return taken, j.now()
}

// putBack returns a batch that could not be written.
func (j *Journal) putBack(b batch) {
	j.mu.Lock()
	defer j.mu.Unlock()
	newer := j.pending
	b.subjects, b.changes = newer.subjects, history.Trimmed(append(b.changes, newer.changes...), mostChanges)
	for _, r := range newer.rows {
		b.add(r)
	}
	for _, e := range newer.events {
		b.log(e)
	}
	j.pending = b
}

// restart makes what follows stand alone, once what went before is in a file of its own.
func (j *Journal) restart(at time.Duration) {
	j.mu.Lock()
	defer j.mu.Unlock()
	b := &j.pending
	b.from, b.rows, b.changes = at.Milliseconds(), nil, nil
	for i := range b.subjects {
		s := &b.subjects[i]
		s.base, s.condition = s.totals, condition{}
	}
}
