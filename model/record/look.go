package record

import (
	"slices"
	"time"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/model/bench"
	"github.com/packscope/packscope/model/history"
)

// Look answers a screen's query.
func (r *Reader) Look(q history.Query) (snap history.Snapshot, err error) {
	err = r.read(func(t *transaction) {
		snap = history.Snapshot{Calendar: r.calendar, Now: r.end, Events: r.events}
		for _, k := range r.tracks {
			d := k.Device
			if q.SparkColumns > 0 {
				d.Spark = k.series(t, q.SparkWindow(r.end))[drivers.Voltage]
			}
			if q.AllLanes {
				d.Lanes = k.timeline.Lanes(q.Window(r.end).Cells(), q.Cursor, &d.Reading)
			}
			snap.Devices, snap.Links = append(snap.Devices, d), withLinkOf(snap.Links, &d)
		}
		if d := snap.Plotted(q); d != nil && q.Columns > 0 {
			w := q.Window(r.end)
			k := r.tracks[slices.IndexFunc(r.tracks, func(k *track) bool { return k.ID == d.ID })]
			snap.Plot = history.Plot{Device: d.ID, Window: w, Series: k.series(t, w), Lanes: k.timeline.Lanes(w.Cells(), q.Cursor, &d.Reading)}
		}
	})
	return snap, err
}

func withLinkOf(links []bench.LinkStatus, d *history.Device) []bench.LinkStatus {
	i := slices.IndexFunc(links, func(l bench.LinkStatus) bool { return l.Name == d.Link })
	if i < 0 {
		i, links = len(links), append(links, bench.LinkStatus{Name: d.Link, Swept: true})
	}
	links[i].Errors, links[i].Simulated = links[i].Errors+d.Errors, links[i].Simulated || d.Simulated
	return links
}

// Status says whether the file is still growing. A recorder that was killed has
// not said that it ended, so only a write that is seen counts.
func (r *Reader) Status() history.Status {
	err := r.read(func(*transaction) {})
	r.mu.Lock()
	defer r.mu.Unlock()
	file := history.FileStatus{Use: history.Viewing, Path: r.path, Problem: err}
	if !r.ended && r.pace.Now().Sub(r.movedAt) < 10*writeEvery {
		file.Use = history.Following
	}
	return history.Status{File: file}
}

func (s *scale) ranges(raw [len(stored)]history.Range) (ranges [drivers.QuantityCount]history.Range) {
	for i, q := range stored {
		if ranges[q] = history.Nothing; !raw[i].IsEmpty() {
			ranges[q] = history.Range{Min: float32(float64(raw[i].Min) * s.perCount[i]), Max: float32(float64(raw[i].Max) * s.perCount[i])}
		}
	}
	return ranges
}

// series draws each quantity along a window. A value stands until the next, as
// it does in its register, or until a gap.
func (k *track) series(t *transaction, w history.Window) (series [drivers.QuantityCount][]history.Range) {
	for q := range drivers.Quantities {
		series[q] = w.Blank()
	}
	paint := func(from, to time.Duration, s *summary) {
		ranges := k.scale.ranges(s.ranges)
		for q := range drivers.Quantities {
			if to >= from && !ranges[q].IsEmpty() {
				w.Paint(series[q], from, to, ranges[q])
			}
		}
	}
	held, heldFrom := emptySummary(), time.Duration(0)
	for at, s := range k.summaries(t, w) {
		paint(heldFrom, at-1, &held)
		paint(at, at, &s)
		held, heldFrom = emptySummary(), at
		held.add(s.last)
	}
	paint(heldFrom, k.timeline.End, &held)
	return series
}

// summaries yields the coarsest steps that resolve a window, from the last one
// before it. Below a second each sample is a step of its own.
func (k *track) summaries(t *transaction, w history.Window) func(yield func(time.Duration, summary) bool) {
	var step int64
	for _, s := range summarySteps {
		if w.Step.Milliseconds()%s == 0 {
			step = s
		}
	}
	from, until := w.Start.Milliseconds(), w.End().Milliseconds()
	return func(yield func(time.Duration, summary) bool) {
		var scan sampleScan
		var blob []byte
		rows := t.rows(to(&scan.ms, &blob), `SELECT t_ms, extremes FROM summaries WHERE device = ?1 AND step_ms = ?4 AND t_ms < ?3
			AND t_ms >= coalesce((SELECT max(t_ms) FROM summaries WHERE device = ?1 AND step_ms = ?4 AND t_ms < ?2), ?2) ORDER BY t_ms`, k.number, from, until, step)
		if step == 0 {
			rows = t.rows(scan.targets(), "SELECT t_ms, "+sampleColumns+` FROM samples WHERE device = ?1 AND t_ms < ?3
				AND t_ms >= coalesce((SELECT max(t_ms) FROM samples WHERE device = ?1 AND t_ms < ?2), ?2) ORDER BY t_ms`, k.number, from, until)
		}
		for range rows {
			s := decodeSummary(blob)
			if step == 0 {
				s.add(scan.counts())
			}
			if !yield(duration(scan.ms), s) {
				return
			}
		}
	}
}
