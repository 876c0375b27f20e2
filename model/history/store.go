package history

import (
	"math"
	"slices"
	"sync"
	"time"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/model/bench"
	"github.com/packscope/packscope/model/device"
)

// Store is the history in memory. It is safe for concurrent use.
type Store struct {
	clock  clock.Clock
	origin time.Time

	mu     sync.Mutex
	tracks map[device.ID]*track
	order  []*track
	events []Event
}

// track is all that is kept of one device.
type track struct {
	Device
	series        [drivers.QuantityCount]series
	timeline      Timeline
	counter       Counter
	totalsAtReset Totals
	rate          rateMeter
}

const mostChanges = 20_000

// NewStore returns a history that starts now.
func NewStore(c clock.Clock) *Store {
	return &Store{clock: c, origin: c.Now(), tracks: map[device.ID]*track{}}
}

// Observed is what the history has made of a sample.
type Observed struct {
	// At is the sample's offset; for an absence, when that began.
	At     time.Duration
	Totals Totals
	Rate   float64
	Events []Event
}

// Now is the present offset, and what the wall clock says.
func (s *Store) Now() Anchor {
	now := s.clock.Now()
	return Anchor{now.Sub(s.origin), now}
}

// Observe takes in a sample.
func (s *Store) Observe(sample bench.Sample) Observed {
	s.mu.Lock()
	defer s.mu.Unlock()
	at := sample.At.Sub(s.origin)
	t := s.tracks[sample.Device.ID]
	if t == nil {
		t = newTrack(sample.Device, at)
		s.tracks[t.ID] = t
		s.order = append(s.order, t)
		// Chips that packscope does not know go last.
		slices.SortStableFunc(s.order, func(a, b *track) int { return a.rank() - b.rank() })
	}
	events := eventsBetween(t.Chip, &t.Reading, &sample.Reading, t.Absent)
	if t.observe(at, &sample); t.Absent {
		at = t.StateSince
	}
	for i := range events {
		events[i].At, events[i].Device = at, t.ID
		s.events = insertEvent(Trimmed(s.events, MostEvents), events[i])
	}
	return Observed{at, t.counter.Totals, t.rate.perSecond, events}
}

func (t *track) rank() int {
	if t.Chip == nil {
		return 1
	}
	return 0
}

func newTrack(info *device.Info, at time.Duration) *track {
	t := &track{Device: Device{Info: info}, timeline: Timeline{Chip: info.Chip}, counter: NewCounter(info)}
	t.reset(at)
	return t
}

func (t *track) reset(at time.Duration) {
	t.ResetAt, t.totalsAtReset = at, t.counter.Totals
	for q := range drivers.Quantities {
		if t.Extremes[q] = Nothing; t.Reading.Measures[q].Known && !t.Absent {
			t.Extremes[q] = pointAt(t.Reading.Measures[q].Amount)
		}
	}
}

func (t *track) observe(at time.Duration, s *bench.Sample) {
	for q := range drivers.Quantities {
		if m := s.Measures[q]; !m.Known {
			t.series[q].breakOff()
		} else if s.Fresh.Has(q) {
			t.series[q].add(at, m.Amount)
			t.Extremes[q] = t.Extremes[q].Join(pointAt(m.Amount))
		}
	}
	t.counter.Add(at, &s.Sample)
	t.Info, t.Errors = s.Device, s.Errors
	stateChanged := len(t.timeline.Changes) == 0 || s.State != t.State()
	if t.Absent = s.State == drivers.Absent; !t.Absent {
		t.Reading, t.ReadAt, t.Image, t.Known = s.Reading, at, s.Image, s.Known
		t.rate.count(at)
	} else if t.ReadAt > 0 && t.Chip != nil {
		at = t.ReadAt + 1 // nothing has been known since the last good read
	}
	if stateChanged {
		t.StateSince = at
	}
	changes := t.timeline.Changes
	if change := changeOf(at, &s.Reading, t.counter.Totals); stateChanged || !change.same(changes[len(changes)-1]) {
		t.timeline.Changes = append(Trimmed(changes, mostChanges), change)
	}
}

// Trimmed drops the oldest quarter of a list that is full.
func Trimmed[T any](list []T, limit int) []T {
	if len(list) < limit {
		return list
	}
	return slices.Clone(list[limit/4:])
}

// Reset starts a device's extremes and totals again.
func (s *Store) Reset(id device.ID) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if t := s.tracks[id]; t != nil {
		t.reset(s.clock.Now().Sub(s.origin))
	}
}

// Look answers a query.
func (s *Store) Look(q Query) Snapshot {
	s.mu.Lock()
	defer s.mu.Unlock()
	now := s.Now()
	snap := Snapshot{Now: now.At, Calendar: Calendar{now}, Events: slices.Clip(s.events)}
	for _, t := range s.order {
		d := t.Device
		d.Totals = t.counter.Minus(t.totalsAtReset)
		if !d.Absent {
			d.Rate = t.rate.perSecond
		}
		if q.SparkColumns > 0 {
			d.Spark = t.series[drivers.Voltage].columns(q.SparkWindow(snap.Now))
		}
		t.timeline.End, t.timeline.Totals = snap.Now, t.counter.Totals
		if q.AllLanes {
			d.Lanes = t.timeline.Lanes(q.Window(snap.Now).Cells(), q.Cursor, &d.Reading)
		}
		snap.Devices = append(snap.Devices, d)
	}
	if d := snap.Plotted(q); d != nil && q.Columns > 0 {
		t := s.tracks[d.ID]
		w := q.Window(snap.Now)
		snap.Plot = Plot{Device: d.ID, Window: w, Lanes: t.timeline.Lanes(w.Cells(), q.Cursor, &d.Reading)}
		for quantity := range drivers.Quantities {
			snap.Plot.Series[quantity] = t.series[quantity].columns(w)
		}
	}
	return snap
}

// rateMeter counts samples a second. It ignores small changes, so that the
// figure on the screen stands still.
type rateMeter struct {
	perSecond float64
	since     time.Duration
	samples   int
}

func (r *rateMeter) count(at time.Duration) {
	const window, longestPause = 2 * time.Second, time.Minute
	elapsed := at - r.since
	if r.samples++; r.since > 0 && elapsed < window {
		return
	}
	if rate := float64(r.samples) / elapsed.Seconds(); r.since > 0 && elapsed < longestPause && math.Abs(rate-r.perSecond) > 0.15*rate {
		r.perSecond = rate
	}
	r.since, r.samples = at, 0
}
