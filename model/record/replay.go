package record

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/model/bench"
	"github.com/packscope/packscope/model/device"
	"github.com/packscope/packscope/model/history"
)

// Sample is a recorded sample. It has no details, note or image.
type Sample struct {
	bench.Sample
	// Elapsed counts from the start of the recording, and never steps.
	Elapsed time.Duration
}

// Replay visits the samples of some devices in order of time, until visit fails.
func (r *Reader) Replay(only device.Selector, visit func(*Sample) error) error {
	var failure error
	err := r.read(func(t *transaction) {
		type cursor struct {
			sample *Sample
			next   func() (*Sample, bool)
		}
		var cursors []cursor
		for _, k := range r.tracks {
			if k.Chip != nil && only.Matches(k.Info) {
				next, stop := iter.Pull(k.samples(t, r.calendar))
				defer stop()
				first, _ := next()
				cursors = append(cursors, cursor{first, next})
			}
		}
		for failure == nil {
			var earliest *cursor
			for i, c := range cursors {
				if c.sample != nil && (earliest == nil || c.sample.Elapsed < earliest.sample.Elapsed) {
					earliest = &cursors[i]
				}
			}
			if earliest == nil {
				return
			}
			failure = visit(earliest.sample)
			earliest.sample, _ = earliest.next()
		}
	})
	return cmp.Or(failure, err)
}

// samples yields one variable, which is valid until the next.
func (k *track) samples(t *transaction, calendar history.Calendar) iter.Seq[*Sample] {
	return func(yield func(*Sample) bool) {
		var scan sampleScan
		s, change := &Sample{Sample: bench.Sample{Device: k.Info}}, -1
		s.Fresh = ^drivers.QuantitySet(0)
		derives := k.Reading.Measures[drivers.StateOfCharge].Known && k.Chip.FieldFor(drivers.StateOfCharge) == nil
		for range t.rows(scan.targets(), "SELECT t_ms, "+sampleColumns+" FROM samples WHERE device = ? ORDER BY t_ms", k.number) {
			s.Elapsed = duration(scan.ms)
			s.At = calendar.Wall(s.Elapsed)
			if i := k.timeline.IndexAt(s.Elapsed); i != change || i < 0 {
				change, s.Reading = i, k.readingAt(i)
			}
			counts := scan.counts()
			if k.scale.restore(&s.Reading, counts); derives && s.State != drivers.Absent {
				s.Measures[drivers.StateOfCharge] = k.stateOfCharge(counts)
			}
			if !yield(s) {
				return
			}
		}
	}
}

func (k *track) readingAt(change int) drivers.Reading {
	if change < 0 {
		return drivers.Reading{State: drivers.Unknown}
	}
	c := k.conditions[change]
	r := drivers.Reading{State: drivers.State(c.state), Switches: k.timeline.Changes[change].Switches, Cause: c.cause, DutySource: drivers.DutySource(c.dutySource)}
	for name := range strings.FieldsSeq(c.flags) {
		r.Flags = append(r.Flags, drivers.Flag{Name: name, Raised: true, IsFault: slices.Contains(strings.Fields(c.faults), name)})
	}
	return r
}

// stateOfCharge is for a chip whose driver works that out from its accumulator.
func (k *track) stateOfCharge(c counts) drivers.Measure {
	im := k.Image
	for i, f := range k.scale.fields {
		if f != nil && isKnown(c[i]) {
			f.Put(&im, int(c[i]))
		}
	}
	r, _ := k.Chip.NewDecoder(k.Settings()).Decode(time.Time{}, &im)
	return r.Measures[drivers.StateOfCharge]
}

// Events visits every event in order of time, with its date.
func (r *Reader) Events(visit func(history.Event, time.Time) error) error {
	var failure error
	err := r.read(func(t *transaction) {
		var e history.Event
		var ms int64
		for range t.rows(to(&ms, &e.Device, &e.Kind, &e.Text), "SELECT t_ms, id, kind, text FROM events ORDER BY t_ms, event") {
			if failure = visit(plainEvent(ms, e), r.calendar.Wall(duration(ms))); failure != nil {
				return
			}
		}
	})
	return cmp.Or(failure, err)
}

// Cell finds the one device with a voltage that a selector means.
func (r *Reader) Cell(only device.Selector) (*device.Info, error) {
	devices := r.Devices()
	cells := slices.DeleteFunc(slices.Clone(devices), func(d *device.Info) bool { return d.Chip.FieldFor(drivers.Voltage) == nil })
	switch {
	case !only.IsAll():
		d, err := only.One(devices)
		if err == nil && !slices.Contains(cells, d) {
			return nil, fmt.Errorf("%v measures no voltage; its states are in the events, and in --json", d)
		}
		return d, err
	case len(cells) == 0:
		return nil, fmt.Errorf("%s holds no measurements", r.path)
	case len(cells) > 1:
		return nil, fmt.Errorf("%s holds several cells; name one after the file: %s", r.path, strings.Trim(fmt.Sprintf("%q", cells), "[]"))
	}
	return cells[0], nil
}
