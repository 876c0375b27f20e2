package record_test

import (
	"database/sql"
	"errors"
	"net/url"
	"path/filepath"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/adapters/sim"
	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/model/bench"
	"github.com/packscope/packscope/model/connect"
	"github.com/packscope/packscope/model/device"
	"github.com/packscope/packscope/model/history"
	"github.com/packscope/packscope/model/internal/rig"
	"github.com/packscope/packscope/model/record"
)

// lab is a DS2761 that gives 0.5 A, polled into a history and a journal.
type lab struct {
	*rig.Rig
	t       *testing.T
	pack    *sim.DS2761
	path    string
	store   *history.Store
	journal *record.Journal
	polling *bench.Bench
	// wallStep is how far the wall clock has been set.
	wallStep atomic.Int64
}

func inLab(t *testing.T, test func(*lab)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		l := &lab{Rig: rig.New(t, 1), t: t, path: filepath.Join(t.TempDir(), "a run?#%41.db")}
		l.pack = l.AddDS2761(1, sim.GradeB, rig.Draining(0.5))
		time.Sleep(time.Second)
		l.boot(nil)
		t.Cleanup(func() { _ = l.polling.Close() })
		test(l)
	})
}

func (l *lab) must(err error) {
	l.t.Helper()
	if err != nil {
		l.t.Fatal(err)
	}
}

// boot starts the program afresh.
func (l *lab) boot(given drivers.Given) {
	if l.polling != nil {
		l.must(l.polling.Close())
		l.Port = l.Bench.Port()
	}
	store := history.NewStore(l.Clock)
	journal := record.NewJournal(func() history.Anchor {
		now := store.Now()
		now.Wall = now.Wall.Add(time.Duration(l.wallStep.Load()))
		return now
	})
	l.store, l.journal = store, journal
	l.polling = bench.Start(l.Links(l.t, connect.Config{}), bench.Options{Clock: l.Clock, Profiles: device.Profiles{{Given: given}}, Observe: func(s bench.Sample) {
		journal.Observe(s, store.Observe(s))
		l.Observe(s)
	}})
}

func (l *lab) record() *record.Recorder {
	l.t.Helper()
	r, err := record.Start(l.path, l.journal, l.Clock)
	l.must(err)
	return r
}

func (l *lab) recordFor(length time.Duration) {
	l.t.Helper()
	r := l.record()
	time.Sleep(length)
	l.must(l.polling.Close())
	l.must(r.Close())
}

func open(tb testing.TB, path string, given drivers.Given) *record.Reader {
	tb.Helper()
	r, err := record.Open(path, device.Profiles{{Given: given}}, clock.Real{})
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = r.Close() })
	return r
}

func replay(tb testing.TB, r *record.Reader) (samples []record.Sample) {
	tb.Helper()
	if err := r.Replay(device.Selector{}, func(s *record.Sample) error { samples = append(samples, *s); return nil }); err != nil {
		tb.Fatal(err)
	}
	return samples
}

func look(tb testing.TB, r *record.Reader, q history.Query) history.Snapshot {
	tb.Helper()
	snap, err := r.Look(q)
	if err != nil {
		tb.Fatal(err)
	}
	return snap
}

// query runs SQL as a user would, and returns the first value.
func query[T any](t *testing.T, path, text string) (value T) {
	t.Helper()
	db, err := sql.Open("sqlite", (&url.URL{Scheme: "file", Path: path}).String())
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	if err := db.QueryRow(text).Scan(&value); err != nil && !errors.Is(err, sql.ErrNoRows) {
		t.Fatal(err)
	}
	return value
}
